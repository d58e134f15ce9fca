//! `invalid-workspace`: a config, manifest or changeset that does not load, or cannot be planned.

use super::Examination;
use crate::diagnostic::{Diagnostics, Severity};

pub(super) fn check(Examination { workspace, plan, .. }: &Examination) -> Diagnostics {
    let problems = workspace.problems.iter().chain(&workspace.pending.problems);
    let problems = problems.chain(plan.as_ref().err().into_iter().flatten());
    problems.filter(|problem| problem.severity() == Severity::Error).cloned().collect()
}
