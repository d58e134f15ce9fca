//! `interrupted-release`: a run was killed, and left its journal behind.

use super::Examination;
use crate::diagnostic::{Diagnostics, Problem};
use crate::git::Repository;
use crate::transaction::Site;

#[derive(Debug, Problem, thiserror::Error)]
#[error("a release was interrupted, so a commit now could hold half of it")]
#[diagnostic(help(
    "run `mc doctor --fix`, which recovers first, as every command that writes does"
))]
struct Interrupted;

pub(super) fn check(&Examination { workspace, .. }: &Examination) -> Diagnostics {
    let site = Site::new(workspace.root(), workspace.repository.as_ref().map(Repository::git_dir));
    if site.interrupted() { Interrupted.into() } else { Diagnostics::default() }
}
