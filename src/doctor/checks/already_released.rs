//! `already-released`: a pending changeset whose name is in the ledger.

use relative_path::RelativePathBuf;

use super::Examination;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::workspace::Shipped;

#[derive(Debug, Problem, thiserror::Error)]
#[error("this changeset was already released, as `{0}` records, so the next release will skip it")]
#[diagnostic(severity(Warning), help("delete it, or run `mc doctor --fix`"))]
struct AlreadyReleased(RelativePathBuf);

pub(super) fn check(exam: &Examination) -> Diagnostics {
    let pending = &exam.workspace.pending;
    let copies = pending.released.iter().map(|Shipped { changeset, list }| {
        Diagnostic::new(AlreadyReleased(list.clone())).in_file(changeset.path())
    });
    copies.chain(pending.reused.iter().map(Shipped::report_reuse)).collect()
}
