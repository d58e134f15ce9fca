//! `publish-alignment`: a workflow that cannot publish a package in the way that its registry trusts.

use super::Examination;
use crate::diagnostic::Diagnostics;
use crate::publish::trust;

pub(super) fn check(exam: &Examination) -> Diagnostics {
    trust::misalignments(exam.workspace)
}
