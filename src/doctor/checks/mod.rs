//! The checks: one file and one row each.

mod already_released;
mod group_drift;
mod interrupted_release;
mod invalid_workspace;
mod ledger_conflict;
mod publish_alignment;
mod revived_changeset;
mod shallow_history;
mod stale_range;
mod tag_conflict;
mod unmerged_release_branch;

use super::History;
use crate::changeset::Changeset;
use crate::diagnostic::{Diagnostic, Diagnostics, Result};
use crate::git::Archive;
use crate::ledger::Ledger;
use crate::plan::{Options, Plan};
use crate::text::{Draft, Edits};
use crate::workspace::Workspace;

type Check = fn(&mut Examination) -> Result<Diagnostics>;

const CHECKS: &[(&str, Check)] = &[
    (super::CHECK_NAME_ALREADY_RELEASED, |exam| Ok(already_released::check(exam))),
    (super::CHECK_NAME_GROUP_DRIFT, |exam| Ok(group_drift::check(exam))),
    (super::CHECK_NAME_INTERRUPTED_RELEASE, |exam| Ok(interrupted_release::check(exam))),
    (super::CHECK_NAME_INVALID_WORKSPACE, |exam| Ok(invalid_workspace::check(exam))),
    (super::CHECK_NAME_LEDGER_CONFLICT, |exam| Ok(ledger_conflict::check(exam))),
    (super::CHECK_NAME_PUBLISH_ALIGNMENT, |exam| Ok(publish_alignment::check(exam))),
    (super::CHECK_NAME_REVIVED_CHANGESET, revived_changeset::check),
    (super::CHECK_NAME_STALE_RANGE, |exam| Ok(stale_range::check(exam))),
    (super::CHECK_NAME_TAG_CONFLICT, tag_conflict::check),
    (super::CHECK_NAME_UNMERGED_RELEASE_BRANCH, unmerged_release_branch::check),
    // Last, since it reports what the others could not read.
    (super::CHECK_NAME_SHALLOW_HISTORY, |exam| Ok(shallow_history::check(exam))),
];

/// What the checks share.
struct Examination<'a, 'history> {
    workspace: &'a Workspace,
    plan: Result<Plan<'a>>,
    /// What marks the message of a release commit.
    marker: &'a str,
    /// The caller's stand-in for git's history.
    history: Option<Box<dyn History + 'history>>,
    archive: Option<Archive<'a>>,
    /// The changesets that are known to have shipped, but are not in the ledger.
    revived: Vec<&'a Changeset>,
}

/// What the checks found.
pub(crate) struct Diagnosis<'a> {
    /// Sorted by check, then by path. Each has its check's name as its code.
    pub(crate) findings: Vec<Diagnostic>,
    workspace: &'a Workspace,
    revived: Vec<&'a Changeset>,
}

/// Runs every check. An empty `marker` leaves the choice to the config.
pub(crate) fn examine<'a>(
    workspace: &'a Workspace,
    marker: &'a str,
    history: Option<Box<dyn History + '_>>,
) -> Result<Diagnosis<'a>> {
    let mut markers = [marker, &workspace.config.doctor.release_commit_grep].into_iter();
    let mut exam = Examination {
        workspace,
        plan: Plan::with(workspace, &Options::preview()),
        marker: markers.find(|text| !text.is_empty()).unwrap_or(super::DEFAULT_RELEASE_COMMIT_GREP),
        history,
        archive: workspace.repository.as_ref().map(Archive::open),
        revived: Vec::new(),
    };
    let mut findings = Vec::new();
    for (name, check) in CHECKS {
        findings
            .extend(check(&mut exam)?.distinct().into_iter().map(|found| found.with_code(*name)));
    }
    findings.sort_by(|a, b| (a.code(), a.path()).cmp(&(b.code(), b.path())));
    Ok(Diagnosis { findings, workspace, revived: exam.revived })
}

impl Diagnosis<'_> {
    /// The pending files whose very text has shipped.
    pub(crate) fn copies(&self) -> impl Iterator<Item = &Changeset> {
        let released = self.workspace.pending.released.iter().map(|shipped| &shipped.changeset);
        self.revived.iter().copied().chain(released)
    }

    /// Deletes those files, and records under `branch` the ones that the ledger lacks.
    pub(crate) fn fix(&self, branch: &str) -> Result<Edits> {
        let mut draft = Draft::default();
        self.copies().for_each(|copy| draft.delete(&copy.source));
        if self.workspace.config.ledger.enabled {
            Ledger::record(&self.workspace.files, branch, &self.revived, &mut draft)?;
        }
        let edits = draft.finish()?;
        if !edits.is_empty() {
            self.workspace.check_sparse(&edits).into_warnings()?;
        }
        Ok(edits)
    }
}
