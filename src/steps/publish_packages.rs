//! `PublishPackages`: uploads the versions of a release that the registries lack.

use super::publishing::{self, Origin, Run};
use super::{Input, InputKind, Inputs, Session, Step};
use crate::diagnostic::{Diagnostics, Result};
use crate::publish::{self, Mode, Status};
use crate::tags::{self, Guarded, Stores};

pub(super) const STEP: Step = Step {
    name: "PublishPackages",
    about: "Upload the released packages that their registries lack",
    inputs: || {
        vec![
            Input::format(),
            publishing::package_input(),
            Input::list("group", "Only the members of this group").never_empty(),
            Input::list("ecosystem", "Only the packages of this ecosystem").never_empty(),
            publishing::all_input(),
            Input::text("tag", "The dist-tag, in place of the channel or `latest`").never_empty(),
            publishing::otp_input(),
            publishing::output_input(),
            Input::new("resume", InputKind::Path, "Skip what this earlier report has as published"),
            Input::flag("no_git_tag", "Make no tags in a Changesets repository"),
        ]
    },
    after: &["PrepareRelease", "CommitRelease"],
    defines: &["publish", "publish_rate_limits"],
    run,
};

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (origin, mut run) = start(session, inputs).map_err(|mut problems| {
        // An earlier report in this place would pass for this run's, unless it is being resumed.
        if inputs.text("output") != inputs.text("resume") {
            let (dry_run, error) = (session.dry_run, Some(publish::in_words(&problems)));
            let report = publish::Report { mode: Mode::Release, dry_run, packages: vec![], error };
            problems.ok(publishing::save(session, inputs, &report));
        }
        problems
    })?;
    if matches!(origin, Origin::Manifests) && !session.dry_run && !inputs.flag("no_git_tag") {
        let tagged = tag_as_changesets_does(session, &run.package_publish, &run.problems);
        run.problems.ok(tagged);
    }
    run.finish(session)
}

fn start(session: &mut Session, inputs: &Inputs) -> Result<(Origin, Run)> {
    let (origin, config) = (Origin::find(session, inputs)?, session.sound_config()?);
    // Snapshots and dry runs are for branches that are not merged yet.
    if config.forge.is_some() && !session.dry_run && origin.snapshot().is_none() {
        tags::enforce_release_branch(&session.repository()?, &config, Guarded::Publish, "HEAD")?;
    }
    Run::new(session, inputs, &origin).map(|run| (origin, run))
}

/// Tags, in this clone, what was uploaded and, if all went well, the private packages.
fn tag_as_changesets_does(
    session: &mut Session,
    report: &publish::Report,
    problems: &Diagnostics,
) -> Result<()> {
    let workspace = session.packages()?;
    let Some(repository) = &workspace.repository else { return Ok(()) };
    if !publishing::goes_by_manifests(&workspace.config, workspace.root()) {
        return Ok(());
    }
    let packages = workspace.packages().filter(|package| {
        let has = |status| report.with(status).any(|outcome| outcome.package == package.id);
        has(Status::Published)
            || package.manifest.private && has(Status::SkippedExternal) && !problems.has_errors()
    });
    let stores = Stores::read(repository, false)?;
    let found = tags::untagged(&workspace, &stores, packages)?;
    for tag in tags::create(&stores, &found, false, false, |_| ())?.tag_results {
        session.output.page.0.push(super::Block::Line(format!("New tag: {}", tag.tag_name)));
    }
    Ok(())
}
