//! `TagRelease`: tags a release commit, and pushes the tags.

use super::{Input, Inputs, Pace, Page, Report, Session, Step};
use crate::diagnostic::Result;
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

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (repository, config) = (session.repository()?, session.sound_config()?);
    let found = record::find(&repository, inputs.text("from").unwrap_or("HEAD"), Search::Exact)?;
    tags::enforce_release_branch(&repository, &config, Guarded::Tags, &found.resolved_commit)?;

    session.host.working("Reading the tags", Pace::Slow);
    let push = inputs.flag("push");
    let has_tags = found.record.release_targets.iter().any(|target| target.tag);
    let stores = Stores::read(&repository, push && has_tags)?;
    session.warn(&stores.warnings);
    let tagging = tags::create(&stores, &found, push, session.dry_run, |tag| {
        session.host.working(&format!("Tagging {tag}"), Pace::Slow);
    })?;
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
