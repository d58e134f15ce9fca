//! `stale-range`: an internal range that misses the current version of its package.

use super::Examination;
use crate::diagnostic::{Diagnostics, Problem};
use crate::ecosystem::Constraint;
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
#[error(
    "`{name}` is at {version}, so an install with the range `{range}` fails or takes another copy"
)]
#[diagnostic(severity(Warning), help("change the range to allow {version}"))]
struct StaleRange {
    name: String,
    range: String,
    version: Version,
}

pub(super) fn check(&Examination { workspace, .. }: &Examination) -> Diagnostics {
    let edges = workspace.packages.iter().flat_map(|package| &package.uses);
    let stale = edges.filter_map(|&edge| {
        let dependency = workspace[edge.from].entry(edge);
        let Constraint::Range(requirement) = &dependency.constraint else { return None };
        let version = workspace[edge.to].version()?;
        if workspace.unwritten_prerelease(&workspace[edge.to]).is_some() {
            return None;
        }
        (!requirement.allows(version)?).then(|| {
            requirement.field.report(StaleRange {
                name: dependency.name.clone(),
                range: requirement.range().into(),
                version: version.clone(),
            })
        })
    });
    stale.collect()
}
