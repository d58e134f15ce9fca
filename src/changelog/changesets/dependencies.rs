//! Which dependencies an entry lists as updated, and in what order.

use std::collections::BTreeMap;

use crate::changelog::contents::Contents;
use crate::ecosystem::{Constraint, DependencyKind};
use crate::plan::Updates;
use crate::version::Version;
use crate::workspace::{Edge, Package, Target};

/// Each dependency with its version after the release, in the order in which planning found them.
pub(super) fn updated<'a>(contents: &Contents<'a>) -> Vec<(&'a Package, &'a Version)> {
    let owner = contents.owner;
    let (plan, workspace) = (owner.context.plan, owner.workspace);
    let updates = Updates::of(plan);
    let is_listed = |edge: &Edge| {
        let entry = workspace[edge.from].entry(*edge);
        // Changesets lists `workspace:*` even for a package that takes part without a bump.
        let is_exact = matches!(entry.constraint, Constraint::Current(""));
        matches!(entry.kind, DependencyKind::Runtime | DependencyKind::Peer)
            && entry.table != "optionalDependencies"
            && !owner.is_meant_by(Target::Package(edge.to))
            && (is_exact || updates.includes(*edge))
    };
    let edges = owner.releases().flat_map(|release| &release.package.uses).copied();
    // Under other rules than Changesets', any kind of dependency may be why the owner moves.
    let causes = contents.dependencies.iter().filter(|_| !workspace.config.policy.is_changesets());
    let listed = edges.filter(is_listed).map(|edge| edge.to);
    let ranked: BTreeMap<_, _> = listed
        .chain(causes.map(|release| release.package.index))
        .filter_map(|package| {
            let rank = (plan.found.get_index_of(&package).unwrap_or(usize::MAX), package.0);
            Some((rank, (&workspace[package], updates.version(package)?)))
        })
        .collect();
    ranked.into_values().collect()
}
