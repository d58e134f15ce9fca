//! `PrepareRelease`: versions, ranges, lockfiles and changelogs, in one transaction.

use super::{Block, Input, Inputs, Pace, Page, Report, Session, Step, count};
use crate::clock;
use crate::diagnostic::{Problem, Result};
use crate::plan::Options;
use crate::release::{self, Described, Outline, Summary};
use crate::text::FileDiff;
use crate::version::Bump;

pub(super) const STEP: Step = Step {
    name: "PrepareRelease",
    about: "Turn the pending changesets into versions, ranges, lockfiles and changelogs",
    inputs: || {
        vec![
            Input::format(),
            Input::flag("diff", "Show the patch"),
            Input::flag("allow_empty", "Succeed when there is nothing to release"),
            Input::choice(
                "allow_bump",
                &Bump::NAMES[1..],
                "Let this run exceed `[policy] max_bump`, up to this bump",
            ),
        ]
    },
    after: &[],
    defines: &[],
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("there is nothing to release{}", if *held == 0 { String::new() } else { format!(", apart from {} that `mc status` lists as held", count(*held, "changeset")) })]
#[diagnostic(help("write a changeset with `mc change`, or pass `--allow-empty`"))]
struct NothingToRelease {
    held: usize,
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let writer = session.writer()?;
    let workspace = session.workspace();
    let options =
        Options { allow_bump: inputs.text("allow_bump").and_then(Bump::parse), preview: false };
    let plan = release::validate(&workspace, &options)?;
    session.warn(&plan.warnings);
    if plan.is_empty() && !inputs.flag("allow_empty") {
        return Err(NothingToRelease { held: plan.held.len() }.into());
    }

    session.host.working("Preparing the release", Pace::Quick);
    let mut release = Described::new(&plan, &session.site, clock::now()?)?;
    session.warn(&release.warnings);
    if let Some(writer) = writer.filter(|_| !release.edits.is_empty()) {
        session.host.working("Writing the release", Pace::Quick);
        session.files_changed();
        release.apply(&writer, |command| {
            session.host.working(&format!("Running `{command}`"), Pace::Slow)
        })?;
    }

    release.summary.command.clone_from(&session.command);
    release.summary.dry_run = session.dry_run;
    session.output.add("manifest", &release.summary);
    if inputs.flag("diff") {
        session.output.add("file_diffs", &release.edits.diffs());
    }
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
        Page::default().table(["Package", "Current", "Next", "Why"], rows).list(skipped.chain(held))
    }

    /// `2 packages from 3 changesets`, unless no changeset is used up.
    fn extent(&self) -> Option<String> {
        let changesets = self.consumed_changesets.len();
        (changesets > 0).then(|| {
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
        self.outline.table().line(match (self.outline.extent(), self.dry_run) {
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
