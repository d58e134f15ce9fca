//! Which dependencies an entry lists as updated, and in what order.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use indexmap::IndexSet;

use crate::changelog::contents::Contents;
use crate::ecosystem::{Constraint, DependencyKind};
use crate::plan::{Cause, Plan, Updates};
use crate::version::{Bump, Version};
use crate::workspace::{Edge, Package, PackageIndex, Target};

/// What takes a look at the whole plan: worked out once, and only for a changelog that needs it.
#[derive(Default)]
pub(in crate::changelog) struct Survey<'a>(OnceLock<(Updates<'a>, IndexSet<PackageIndex>)>);

impl<'a> Survey<'a> {
    /// Each dependency with its version after the release.
    pub(super) fn updated(&self, contents: &Contents<'a>) -> Vec<(&'a Package, &'a Version)> {
        let owner = contents.owner;
        let (plan, workspace) = (owner.context.plan, owner.workspace);
        let (updates, order) = self.0.get_or_init(|| {
            let updates = Updates::of(plan);
            let order = order_found(plan, &updates);
            (updates, order)
        });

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
        let causes =
            contents.dependencies.iter().filter(|_| !workspace.config.policy.is_changesets());
        let listed = edges.filter(is_listed).map(|edge| edge.to);
        let ranked: BTreeMap<_, _> = listed
            .chain(causes.map(|release| release.package.index))
            .filter_map(|package| {
                let rank = (order.get_index_of(&package).unwrap_or(usize::MAX), package.0);
                Some((rank, (&workspace[package], updates.version(package)?)))
            })
            .collect();
        ranked.into_values().collect()
    }
}

/// The order in which Changesets comes upon packages: those that changesets name, then, round by
/// round, dependents and fixed groups.
fn order_found(plan: &Plan, updates: &Updates) -> IndexSet<PackageIndex> {
    let workspace = plan.workspace;
    // One that is first found without a bump keeps that place, but passes nothing on until it moves.
    let (mut found, mut moved) = (IndexSet::new(), IndexSet::<PackageIndex>::new());
    let aims = || plan.consumed.iter().flat_map(|change| &workspace[*change].aims);
    found.extend(aims().flat_map(|aim| workspace.members(aim.target)));
    moved.extend(
        aims().filter(|aim| aim.bump != Bump::None).flat_map(|aim| workspace.members(aim.target)),
    );
    moved.sort_by_key(|package| found.get_index_of(package));
    let mut visited = 0;
    while visited < moved.len() {
        while let Some(&package) = moved.get_index(visited) {
            for &edge in &workspace[package].used_by {
                let mut causes = plan.release(edge.from).into_iter().flat_map(|to| &to.causes);
                if causes.any(|(cause, _)| *cause == Cause::Dependency(package)) {
                    moved.insert(edge.from);
                }
                if moved.contains(&edge.from) || updates.draws_in(edge) {
                    found.insert(edge.from);
                }
            }
            visited += 1;
        }
        for group in workspace.groups.iter().filter(|group| !group.linked) {
            if group.members.iter().any(|member| moved.contains(member)) {
                found.extend(&group.members);
                moved.extend(&group.members);
            }
        }
    }
    found
}
