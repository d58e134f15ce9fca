//! Makes internal ranges follow the packages that they name.

use super::versioned_files::Claimed;
use crate::config::Preset;
use crate::diagnostic::{Diagnostics, Problem};
use crate::ecosystem::{Constraint, RangeChange};
use crate::plan::{Plan, Updates};
use crate::text::Draft;
use crate::version::{Dialect, Version};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{name}` moves to {version}, and the range `{range}` cannot be rewritten to allow that")]
#[diagnostic(help("widen the range by hand, or write it as {example}"))]
struct Stuck {
    name: String,
    range: String,
    example: String,
    version: Version,
}

/// Rewrites the ranges of every manifest, managed or not, and returns what it changed.
pub(super) fn rewrite<'a>(
    plan: &Plan<'a>,
    claimed: &Claimed,
    draft: &mut Draft,
    problems: &mut Diagnostics,
) -> Vec<RangeChange<'a>> {
    let mut changes = Vec::new();
    let (updates, policy) = (Updates::of(plan), &plan.workspace.config.policy);
    for package in &plan.workspace.packages {
        let Some((current, next)) = package.version().zip(updates.version(package.index)) else {
            continue;
        };
        // Generation 2 also edits the ranges of a package that takes part without a bump.
        if policy.preset == Preset::Changesets3 && plan.release(package.index).is_none() {
            continue;
        }
        for &edge in &package.used_by {
            let dependent = &plan.workspace[edge.from];
            let dependency = dependent.entry(edge);
            let Constraint::Range(requirement) = &dependency.constraint else { continue };
            let mut note =
                |new| changes.push(RangeChange { manifest: &dependent.manifest, dependency, new });
            if let Some(value) = claimed.value(&requirement.field) {
                note(value.to_owned());
                continue;
            }
            let is_due = updates.includes(edge) && policy.covers(requirement);
            let must_follow =
                requirement.dialect.names_one_version() && plan.release(edge.to).is_some();
            if !is_due && !must_follow {
                continue;
            }
            // Snapshots have no order, so any wider range could find someone else's.
            let range = if plan.kind.is_snapshot() && plan.release(package.index).is_some() {
                Some(requirement.dialect.exactly(next))
            } else {
                requirement.dialect.follow(requirement.range(), next)
            };
            match range {
                Some(range) if range != requirement.range() => {
                    let new = requirement.with_range(&range);
                    draft.set(&requirement.field, &new);
                    note(new);
                }
                None if requirement.allows(next) != Some(true) => {
                    problems.push(requirement.field.report(Stuck {
                        name: dependency.name.clone(),
                        range: requirement.range().into(),
                        example: if requirement.dialect == Dialect::Pep440 {
                            format!("`>={}`", package.spell(current))
                        } else {
                            let floor =
                                Version { build: semver::BuildMetadata::EMPTY, ..current.clone() };
                            format!("a caret range such as `^{floor}`")
                        },
                        version: next.clone(),
                    }))
                }
                Some(_) | None => {}
            }
        }
    }
    changes
}
