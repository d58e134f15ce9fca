//! `TagRelease`: tags a release commit, and pushes the tags.

use super::{Input, Inputs, Pace, Page, Report, Session, Step};
use crate::diagnostic::{Problem, Result};
use crate::record::{self, Search};
use crate::tags::{self, Guarded, Status, Stores, Tagging};

pub(super) const STEP: Step = Step {
    name: "TagRelease",
    about: "Tag a release commit, and push the tags",
    inputs: || {
        vec![
            Input::text("from", "The release commit").or("HEAD"),
            Input::flag("push", "Push the tags").or(true),
            Input::format(),
        ]
    },
    after: &[],
    defines: &[],
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the release is not committed, so its tags would point at the commit before it")]
#[diagnostic(help("commit it, and run this again"))]
struct Uncommitted;

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (repository, config) = (session.repository()?, session.sound_config()?);
    let (from, push) = (inputs.text("from").unwrap_or("HEAD"), inputs.flag("push"));
    // Without records, only the checked-out manifests can tell the versions.
    let by_manifests = super::publishing::goes_by_manifests(&config, session.root())
        && repository.commit_named(from)? == repository.commit_named("HEAD")?;
    let recorded = (!by_manifests).then(|| record::find(&repository, from, Search::Exact));
    let recorded = recorded.transpose()?;
    tags::enforce_release_branch(&repository, &config, Guarded::Tags, from)?;

    session.host.working("Reading the tags", Pace::Slow);
    let has_tags = (recorded.as_ref())
        .is_none_or(|found| found.record.release_targets.iter().any(|target| target.tag));
    let stores = Stores::read(&repository, push && has_tags)?;
    let found = match recorded {
        Some(found) => found,
        None if session.prepared()?.is_some() => return Err(Uncommitted.into()),
        None => {
            let workspace = session.packages()?;
            tags::untagged(&workspace, &stores, workspace.packages())?
        }
    };
    session.warn(&stores.warnings);
    let mut tagging = tags::create(&stores, &found, push, session.dry_run, |tag| {
        session.host.working(&format!("Tagging {tag}"), Pace::Slow);
    })?;
    if by_manifests && tagging.tag_results.is_empty() {
        tagging.status = Status::AlreadyUpToDate;
    }
    session.output.add("tag_release", &tagging);
    Ok(())
}

impl Report for Tagging {
    fn page(&self) -> Page {
        let rows = self.tag_results.iter().chain(&self.floating_tag_results).map(|tag| {
            let commit = format!("{:.7}", tag.target_commit);
            [tag.tag_name.clone(), commit, tag.operation.words().into()]
        });
        Page::default()
            .table(["Tag", "Release", "Result"], rows)
            .line(conclusion(self.status, self.remote.as_deref()))
    }
}

pub(super) fn conclusion(status: Status, remote: Option<&str>) -> String {
    match (status, remote) {
        (Status::NoTagsDeclared, _) => "Nothing in this release has `tag = true`.".into(),
        (Status::DryRun, _) => "Dry run: no tag changed.".into(),
        (Status::AlreadyUpToDate, _) => "Nothing to do.".into(),
        (Status::Completed, Some(remote)) => {
            format!("The tags are in place, here and on {remote}.")
        }
        (Status::Completed, None) => "The tags are in place, and were not pushed.".into(),
    }
}
