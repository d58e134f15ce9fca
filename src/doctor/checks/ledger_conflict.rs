//! `ledger-conflict`: conflict markers in the ledger.

use super::Examination;
use crate::diagnostic::Diagnostics;

pub(super) fn check(exam: &Examination) -> Diagnostics {
    exam.workspace.pending.ledger.conflicts.clone()
}
