//! Which dependencies an entry lists as updated, and in what order.

use std::sync::OnceLock;

use indexmap::IndexSet;

use crate::changelog::contents::Contents;
use crate::ecosystem::{Constraint, DependencyKind};
use crate::plan::{Cause, Plan, Release};
use crate::version::Dialect;
use crate::workspace::{Edge, PackageIndex, Target};

/// The released packages in the order in which Changesets comes upon them, once that is asked for.
#[derive(Default)]
pub(in crate::changelog) struct Order(OnceLock<IndexSet<PackageIndex>>);

pub(super) fn updated<'a>(contents: &Contents<'a>, order: &Order) -> Vec<&'a Release<'a>> {
    let owner = contents.owner;
    let plan = owner.context.plan;
    let edges = owner.releases().flat_map(|release| &release.package.uses);
    let mut updated: Vec<_> = edges
        .filter(|edge| !owner.is_meant_by(Target::Package(edge.to)))
        .filter_map(|&edge| plan.release(edge.to).filter(|release| is_listed(plan, edge, release)))
        .collect();
    if !owner.workspace.config.policy.is_changesets() {
        // Under these rules any kind of dependency may be why the owner is released.
        updated.extend(&contents.dependencies);
    }
    if updated.len() > 1 {
        let order = order.0.get_or_init(|| order_found(plan));
        updated.sort_by_key(|release| order.get_index_of(&release.package.index));
        updated.dedup_by_key(|release| release.package.index);
    }
    updated
}

fn is_listed(plan: &Plan, edge: Edge, release: &Release) -> bool {
    let policy = &plan.workspace.config.policy;
    let entry = plan.workspace[edge.from].entry(edge);
    let follows = match entry.kind {
        DependencyKind::Runtime if entry.table != "optionalDependencies" => true,
        DependencyKind::Peer => policy.update_peer_ranges,
        _ => return false,
    };
    let holds = match &entry.constraint {
        Constraint::Any => Some(true),
        Constraint::Current(operator) => {
            Dialect::Npm.allows(&format!("{operator}{}", release.current), &release.next)
        }
        Constraint::Range(requirement) => requirement.allows(&release.next),
    };
    holds != Some(true) || follows && release.bump >= policy.update_ranges
}

/// Those that changesets name come first; then, round by round, dependents and fixed groups.
fn order_found(plan: &Plan) -> IndexSet<PackageIndex> {
    let workspace = plan.workspace;
    let aims = plan.consumed.iter().flat_map(|change| &workspace[*change].aims);
    let mut found: IndexSet<_> =
        aims.flat_map(|aim| workspace.members(aim.target)).copied().collect();
    let mut visited = 0;
    while visited < found.len() {
        while let Some(&package) = found.get_index(visited) {
            let is_moved = |dependent: &PackageIndex| {
                let mut causes = plan.release(*dependent).into_iter().flat_map(|to| &to.causes);
                causes.any(|(cause, _)| *cause == Cause::Dependency(package))
            };
            found.extend(workspace[package].used_by.iter().map(|edge| edge.from).filter(is_moved));
            visited += 1;
        }
        for group in workspace.groups.iter().filter(|group| !group.linked) {
            if group.members.iter().any(|member| found.contains(member)) {
                found.extend(&group.members);
            }
        }
    }
    found.extend(plan.moves().map(|release| release.package.index));
    found
}
