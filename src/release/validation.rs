//! Everything about a workspace that would stop a release, found before any work is done.

use super::versioned_files;
use crate::changelog;
use crate::diagnostic::{Diagnostics, Result};
use crate::plan::{Options, Plan};
use crate::workspace::Workspace;

/// Plans the release of a workspace whose inputs are all sound. The plan's warnings cover the inputs too.
pub(crate) fn validate<'a>(workspace: &'a Workspace, options: &Options) -> Result<Plan<'a>> {
    let mut problems: Diagnostics = workspace.all_problems();
    problems.extend(versioned_files::check(workspace));
    problems.extend(changelog::check(workspace));
    // The sound changesets are planned even so: what is wrong with them belongs in the same report.
    match Plan::with(workspace, options) {
        Ok(mut plan) => {
            problems.extend(plan.warnings);
            plan.warnings = problems.into_warnings()?;
            Ok(plan)
        }
        Err(more) => {
            problems.extend(more);
            Err(problems.distinct())
        }
    }
}
