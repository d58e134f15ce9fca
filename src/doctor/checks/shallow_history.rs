//! `shallow-history`: the history checks could not see everything.

use super::Examination;
use crate::diagnostic::{Diagnostics, Problem};
use crate::git::Archive;

#[derive(Debug, Problem, thiserror::Error)]
enum Unseen {
    #[error(
        "this clone is shallow, so a changeset that an older release shipped would go unnoticed"
    )]
    #[diagnostic(
        severity(Warning),
        help("run `git fetch --unshallow`, or check out with `fetch-depth: 0`")
    )]
    Shallow,
    #[error("this partial clone lacks files of past releases, so the history checks may be wrong")]
    #[diagnostic(
        severity(Warning),
        help("clone without `--filter`; until then, `--fix` deletes no revived changeset")
    )]
    Partial,
    #[error("this is no git repository, so a changeset that has shipped before would go unnoticed")]
    #[diagnostic(severity(Warning), help("run this in a clone"))]
    NoRepository,
}

pub(super) fn check(exam: &Examination) -> Diagnostics {
    let needs_git = exam.history.is_none();
    match &exam.workspace.repository {
        Some(repository) if needs_git && repository.is_shallow() => Unseen::Shallow.into(),
        Some(_) if exam.archive.as_ref().is_some_and(Archive::has_gaps) => Unseen::Partial.into(),
        None if needs_git && !exam.workspace.pending.changes.is_empty() => {
            Unseen::NoRepository.into()
        }
        _ => Diagnostics::default(),
    }
}
