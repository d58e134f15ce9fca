//! One changeset, held against the code that it describes.

use serde::Serialize;

use super::{Comparison, Request, verify};
use crate::diagnostic::{Diagnostics, Result, Severity};
use crate::plan::{Options, Plan};
use crate::workspace::{Change, Workspace};

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Lifecycle {
    Current,
    /// It says less than it must.
    Incomplete,
    /// It tells of something that is gone, or has shipped.
    Stale,
}

/// How `change` stands, and why. What cannot be analysed is a warning.
pub(crate) fn review(workspace: &Workspace, change: &Change) -> (Lifecycle, Diagnostics) {
    let attempt = || -> Result<_> {
        let Some(repository) = workspace.repository.as_ref().filter(|_| !change.aims.is_empty())
        else {
            return Ok((Lifecycle::Current, Diagnostics::default()));
        };
        let packages = change.aims.iter().map(|aim| workspace.id(aim.target).into()).collect();
        let comparison =
            Comparison::new(workspace, repository, &Request { packages, ..Request::default() })?;
        let mut lapses = verify(&Plan::with(workspace, &Options::preview())?, &comparison.run()?);
        lapses.retain(|lapse| lapse.stale.is_none_or(|stale| stale == change.index));
        let stages = lapses
            .iter()
            .map(|lapse| lapse.stale.map_or(Lifecycle::Incomplete, |_| Lifecycle::Stale));
        let stage = stages.max().unwrap_or(Lifecycle::Current);
        let found = lapses.into_iter().map(|lapse| lapse.diagnostic);
        Ok((stage, found.chain(comparison.warnings).collect()))
    };
    attempt()
        .unwrap_or_else(|problems| (Lifecycle::Current, problems.with_severity(Severity::Warning)))
}
