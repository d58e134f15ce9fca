//! Everything about a workspace that would stop a release, found before any work is done.

use super::versioned_files;
use crate::diagnostic::{Diagnostics, Result, Severity};
use crate::ecosystem::check_catalogs;
use crate::plan::{Options, Plan};
use crate::text::Edits;
use crate::workspace::Workspace;
use crate::{changelog, lint, screenshots};

/// Plans the release of a workspace whose inputs are all sound. The plan's warnings cover the inputs too.
pub(crate) fn validate<'a>(workspace: &'a Workspace, options: &Options) -> Result<Plan<'a>> {
    let mut found = lint::changeset_errors(workspace);
    found.extend(workspace.pending.unfilled());
    checked_plan(workspace, options, found)
}

/// The same for a look at the plan, which a template that is not yet filled in does not hinder.
pub(crate) fn preview(workspace: &Workspace) -> Result<Plan<'_>> {
    let mut found = lint::changeset_errors(workspace);
    let changes = workspace.pending.changes.iter();
    let first_of_each = changes.filter_map(|change| change.changeset.unfilled().into_iter().next());
    found.extend(first_of_each.map(|first| first.with_severity(Severity::Warning)));
    found.extend(workspace.check_sparse(&Edits::default()).with_severity(Severity::Warning));
    checked_plan(workspace, &Options::preview(), found)
}

/// [`validate`] without the changeset rules, for a caller that runs the linter itself. Every image
/// must be there, though a release minds only those that it uploads.
pub(crate) fn validate_inputs<'a>(workspace: &'a Workspace, options: &Options) -> Result<Plan<'a>> {
    let mut found = workspace.pending.unfilled();
    found.extend(screenshots::check(workspace));
    checked_plan(workspace, options, found)
}

fn checked_plan<'a>(
    workspace: &'a Workspace,
    options: &Options,
    found: Diagnostics,
) -> Result<Plan<'a>> {
    let mut problems = workspace.all_problems();
    problems.extend(found);
    problems.extend(versioned_files::check(workspace));
    problems.extend(changelog::check(workspace));
    let manifests = workspace.packages().map(|package| &package.manifest);
    problems.extend(manifests.flat_map(|manifest| check_catalogs(&workspace.files, manifest)));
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
