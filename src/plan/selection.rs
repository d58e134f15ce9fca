//! `mc release --package`: the changes that must ship for some packages to be released.

use std::collections::HashSet;

use super::Release;
use crate::ecosystem::DependencyKind;
use crate::workspace::{Change, ChangeIndex, PackageIndex, Target, Workspace};

struct Selection<'a> {
    workspace: &'a Workspace,
    /// By package index, the changes that name it and are not chosen yet.
    waiting: Vec<Vec<&'a Change>>,
    /// The packages whose dependencies have been brought in.
    wanted: HashSet<PackageIndex>,
    chosen: HashSet<ChangeIndex>,
}

/// Those of `changes` that ship with `targets`. `solve` says what a set of changes would move.
pub(super) fn select<'a>(
    workspace: &'a Workspace,
    targets: &[Target],
    changes: &[&'a Change],
    solve: impl Fn(&[&'a Change]) -> Vec<Option<Release<'a>>>,
) -> HashSet<ChangeIndex> {
    let mut selection = Selection {
        workspace,
        waiting: vec![Vec::new(); workspace.packages.len()],
        wanted: HashSet::new(),
        chosen: HashSet::new(),
    };
    for change in changes {
        named_by(workspace, change).for_each(|package| selection.waiting[package.0].push(change));
    }
    selection.want(targets.iter().flat_map(|target| workspace.members(*target)).copied().collect());
    loop {
        let chosen: Vec<_> = changes
            .iter()
            .copied()
            .filter(|change| selection.chosen.contains(&change.index))
            .collect();
        // A dependent ships its code as it stands, so its own changes cannot stay behind.
        for release in solve(&chosen).into_iter().flatten() {
            let sharers = selection.choose_changes_of(release.package.index);
            selection.want(sharers);
        }
        if selection.chosen.len() == chosen.len() {
            return selection.chosen;
        }
    }
}

fn named_by<'a>(
    workspace: &'a Workspace,
    change: &'a Change,
) -> impl Iterator<Item = PackageIndex> {
    change.aims.iter().flat_map(|aim| workspace.members(aim.target)).copied()
}

impl Selection<'_> {
    /// Chooses the changes of `packages`, of their groups, and of all that they depend on.
    fn want(&mut self, mut packages: Vec<PackageIndex>) {
        let workspace = self.workspace;
        while let Some(index) = packages.pop() {
            if self.wanted.insert(index) {
                let package = &workspace[index];
                let uses = package
                    .uses
                    .iter()
                    .filter(|edge| package.entry(**edge).kind != DependencyKind::Shared);
                packages.extend(uses.map(|edge| edge.to));
                packages.extend(package.group.iter().flat_map(|group| &workspace[*group].members));
                packages.extend(self.choose_changes_of(index));
            }
        }
    }

    /// Returns the other packages that those changes name.
    fn choose_changes_of(&mut self, package: PackageIndex) -> Vec<PackageIndex> {
        let fresh = std::mem::take(&mut self.waiting[package.0])
            .into_iter()
            .filter(|change| self.chosen.insert(change.index));
        fresh
            .flat_map(|change| named_by(self.workspace, change))
            .filter(|named| *named != package)
            .collect()
    }
}
