//! `PrepareRelease`: versions, ranges, lockfiles and changelogs, in one transaction.

use std::sync::Arc;

use super::{
    Block, Input, InputKind, Inputs, Pace, Page, Report, Session, Step, count, release_variables,
};
use crate::clock;
use crate::diagnostic::{Problem, Result, Severity};
use crate::plan::Options;
use crate::prerelease::Snapshot;
use crate::release::{self, Described, Outline, Prepared, Stage, Summary};
use crate::text::{Edits, FileDiff};
use crate::version::Bump;
use crate::workspace::Workspace;

pub(super) const STEP: Step = Step {
    name: "PrepareRelease",
    about: "Turn the pending changesets into versions, ranges, lockfiles and changelogs",
    inputs: || {
        vec![
            Input::format(),
            Input::flag("diff", "Show the patch"),
            Input::list("package", "Release only this package or group, and what must go with it")
                .short('p'),
            Input::flag("allow_empty", "Succeed when there is nothing to release"),
            Input::choice(
                "allow_bump",
                &Bump::NAMES[1..],
                "Let this run exceed `[policy] max_bump`, up to this bump",
            ),
            // `--snapshot "$UNSET"` must not make a real release.
            Input::text("snapshot", "Write throwaway versions with this tag, such as `canary`")
                .never_empty(),
            state_input(),
        ]
    },
    after: &[],
    defines: release_variables::NAMES,
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("there is nothing to release{}", if *held == 0 { String::new() } else { format!(", apart from {} that `mc status` lists as held", count(*held, "changeset")) })]
#[diagnostic(help("write a changeset with `mc change`, or pass `--allow-empty`"))]
struct NothingToRelease {
    held: usize,
}

#[derive(Debug, Problem, thiserror::Error)]
#[error("a snapshot is never committed")]
#[diagnostic(help("write it with `mc release --snapshot`, and throw the changes away afterwards"))]
struct CommittedSnapshot;

pub(super) fn state_input() -> Input {
    Input::new("prepared_release", InputKind::Path, "Where the prepared release is saved and read")
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let writer = session.writer()?;
    let workspace = session.workspace();
    session.keep_prepared_at(inputs);
    let (config, repository) = (&workspace.config, workspace.repository.as_ref());
    let now = clock::now()?;
    let (snapshot, earlier) = match inputs.text("snapshot") {
        Some(_) if session.commits_later => return Err(CommittedSnapshot.into()),
        Some(tag) => (Some(Snapshot::new(tag, config, repository, now)?), Prepared::default()),
        None => (None, uncommitted(session, &workspace)?),
    };
    if session.commits_later && !earlier.is_empty() {
        return resume(session, &workspace, earlier);
    }
    Prepared::check_undone(&session.prepared_path(), &workspace)?;
    let options = Options {
        allow_bump: inputs.text("allow_bump").and_then(Bump::parse),
        packages: inputs.list("package").to_vec(),
        preview: false,
        snapshot,
    };
    let plan = release::validate(&workspace, &options)?;
    session.warn(&plan.warnings);
    release::refuse_over_snapshot(&plan, &session.site)?;
    if plan.is_empty() && !inputs.flag("allow_empty") {
        return Err(NothingToRelease { held: plan.held.len() }.into());
    }

    session.host.working("Preparing the release", Pace::Quick);
    let mut release = Described::new(&plan, &session.site, now)?;
    session.warn(&release.warnings);
    release.summary.command.clone_from(&session.command);
    release.summary.dry_run = session.dry_run;
    if let Some(writer) = writer.filter(|_| !release.edits.is_empty()) {
        release.upload(&session.site, &|what| session.host.working(what, Pace::Slow))?;
        session.host.working("Writing the release", Pace::Quick);
        session.files_changed();
        release::note_snapshot(&plan, &session.site)?;
        release.apply(&writer, &earlier, &session.prepared_path(), |command| {
            session.host.working(&format!("Running `{command}`"), Pace::Slow)
        })?;
    } else {
        session.site.check(&release.edits)?;
    }

    session.output.add("manifest", &release.summary);
    if inputs.flag("diff") {
        session.output.add("file_diffs", &release.edits.diffs());
    }
    let defined = release_variables::define(
        session,
        &release.summary,
        || release.summary.record(),
        &release.edits,
    );
    session.prepared = Some(Arc::new(release.join(earlier)));
    defined
}

/// The earlier releases that await a commit.
fn uncommitted(session: &mut Session, workspace: &Workspace) -> Result<Prepared> {
    let path = session.prepared_path();
    if session.commits_later {
        session.packages()?;
        release::may_commit(&session.repository()?, workspace)?;
        return Prepared::load(&path, workspace);
    }
    // With a manifest unread nothing can be judged, and without git nothing is ever committed.
    if workspace.repository.is_none() || workspace.problems.has_errors() {
        return Ok(Prepared::default());
    }
    Ok(Prepared::load(&path, workspace).unwrap_or_else(|problems| {
        session.warn(&problems.with_severity(Severity::Warning));
        Prepared::default()
    }))
}

/// Goes on with releases that are written already. Changesets that came since wait for the next.
fn resume(session: &mut Session, workspace: &Workspace, prepared: Prepared) -> Result<()> {
    session.host.note("Using the release that is already prepared.");
    for summary in prepared.summaries() {
        session.output.add("manifest", summary);
    }
    if let Some(latest) = prepared.summaries().next_back() {
        release_variables::define(
            session,
            latest,
            || prepared.record(workspace),
            &Edits::default(),
        )?;
    }
    session.prepared = Some(Arc::new(prepared));
    Ok(())
}

impl Outline {
    fn table(&self) -> Page {
        let rows = self.packages.iter().map(|package| {
            [
                package.id.clone(),
                package.current_version.to_string(),
                package.next_version.to_string(),
                package.why.clone(),
            ]
        });
        let skipped = self
            .skipped_changesets
            .iter()
            .map(|aside| format!("Skipped: {} {}", aside.id, aside.reason));
        let held =
            self.held_changesets.iter().map(|aside| format!("Held: {} {}", aside.id, aside.reason));
        let stage = self.prerelease.iter().map(|stage| match stage {
            Stage::Pre(channel) => {
                format!("The {channel} series is on: releases are prereleases until `mc pre exit`.")
            }
            Stage::Exit(channel) => format!("This release ends the {channel} series."),
            Stage::Snapshot(_) => "This is a snapshot: do not commit it.".into(),
        });
        let page = Page::default().table(["Package", "Current", "Next", "Why"], rows);
        stage.fold(page.list(skipped.chain(held)), Page::line)
    }

    /// `2 packages from 3 changesets`, unless no changeset is used up and no series ends.
    fn extent(&self) -> Option<String> {
        let changesets = self.consumed_changesets.len();
        (changesets > 0 || matches!(self.prerelease, Some(Stage::Exit(_)))).then(|| {
            format!(
                "{} from {}",
                count(self.packages.len(), "package"),
                count(changesets, "changeset")
            )
        })
    }
}

impl Report for Outline {
    fn page(&self) -> Page {
        self.table().line(self.extent().map_or_else(
            || "Nothing to release.".into(),
            |extent| format!("`mc release` will release {extent}."),
        ))
    }
}

impl Report for Summary {
    fn page(&self) -> Page {
        let (written, deleted) = (
            count(self.changed_files.len(), "file"),
            count(self.deleted_changesets.len(), "changeset"),
        );
        let verb = if self.dry_run { "Would upload" } else { "Uploaded" };
        let uploads = self.screenshots.iter().map(|it| format!("{verb} {} to {}", it.path, it.url));
        self.outline.table().list(uploads).line(match (self.outline.extent(), self.dry_run) {
            (Some(extent), false) => format!("Released {extent}, and wrote {written}."),
            (Some(extent), true) => {
                format!("Dry run: would release {extent}, and write {written}.")
            }
            (None, _) if self.deleted_changesets.is_empty() => "Nothing to release.".into(),
            (None, false) => format!("No version moves. Deleted {deleted}."),
            (None, true) => format!("Dry run: no version moves. Would delete {deleted}."),
        })
    }
}

impl Report for Vec<FileDiff> {
    fn page(&self) -> Page {
        Page::default().block(Block::Diff(self.iter().map(|file| file.diff.as_str()).collect()))
    }
}
