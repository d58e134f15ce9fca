//! `CommitRelease`: one commit with the prepared release and its record.

use super::{Input, Inputs, Pace, Page, Report, Session, Step, count};
use crate::diagnostic::{Problem, Result};
use crate::release::{CommitOptions, CommitStatus, Prepared, ReleaseCommit};

pub(super) const STEP: Step = Step {
    name: "CommitRelease",
    about: "Commit the prepared release, with its record",
    inputs: || {
        vec![
            Input::format(),
            Input::flag("no_verify", "Skip git's pre-commit and commit-msg hooks"),
            Input::flag("stage_all", "Also commit every other change in the workspace"),
            Input::flag("update_release_json", "Replace a record of these versions that differs"),
            super::prepare_release::state_input(),
        ]
    },
    after: &["PrepareRelease"],
    defines: &["release_commit"],
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("there is no prepared release to commit")]
#[diagnostic(help("run `mc release` first, or `mc commit-release` to do both"))]
struct NothingPrepared;

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    session.repository()?;
    session.writer()?;
    session.keep_prepared_at(inputs);
    let prepared = session.prepared()?.ok_or(NothingPrepared)?;
    commit(session, inputs, &prepared)
}

/// Commits on the branch that is checked out.
pub(super) fn commit(session: &mut Session, inputs: &Inputs, prepared: &Prepared) -> Result<()> {
    let (repository, writer) = (session.repository()?, session.writer()?);
    let workspace = session.packages()?;
    let options = CommitOptions {
        no_verify: inputs.flag("no_verify"),
        stage_all: inputs.flag("stage_all"),
        update_release_json: inputs.flag("update_release_json"),
    };
    session.host.working("Committing the release", Pace::Slow);
    let (commit, warnings) =
        prepared.commit(&repository, &workspace, &session.site, writer.as_deref(), options)?;
    session.warn(&warnings);
    if writer.is_some() {
        // A hook may have edited files.
        session.files_changed();
    }
    session.variables.define("release_commit", &commit);
    session.output.add("release_commit", &commit);
    Ok(())
}

impl Report for ReleaseCommit {
    fn page(&self) -> Page {
        let (files, subject) = (count(self.tracked_paths.len(), "file"), &self.subject);
        let sha = self.commit.as_ref().and_then(|sha| sha.get(..7)).unwrap_or_default();
        Page::default().line(match self.status {
            CommitStatus::Completed => format!("Committed {files} as {sha}: {subject}"),
            CommitStatus::DryRun => format!("Dry run: would commit {files}: {subject}"),
            CommitStatus::NothingToCommit => "Nothing to commit.".into(),
        })
    }
}
