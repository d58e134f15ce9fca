//! Which dependency entries a release brings up to date. Manifests and changelogs both go by this.

use super::dependents::Link;
use super::{Plan, may_move};
use crate::config::{Dependents, Preset};
use crate::ecosystem::DependencyKind;
use crate::version::{Bump, Version};
use crate::workspace::{Edge, PackageIndex, Role};

pub(crate) struct Updates<'a> {
    plan: &'a Plan<'a>,
    /// By package index: whether it is released, or takes part in the release without a bump.
    involved: Vec<bool>,
}

impl<'a> Updates<'a> {
    pub(crate) fn of(plan: &'a Plan<'a>) -> Self {
        let workspace = plan.workspace;
        let mut this = Self { plan, involved: vec![false; workspace.packages.len()] };
        let mut unseen: Vec<_> = plan.moves().map(|release| release.package.index).collect();
        let involves_others = workspace.config.policy.is_changesets();
        if involves_others {
            let aims = plan.consumed.iter().flat_map(|change| &workspace[*change].aims);
            unseen.extend(aims.flat_map(|aim| workspace.members(aim.target)));
        }
        while let Some(package) = unseen.pop() {
            if !std::mem::replace(&mut this.involved[package.0], true) && involves_others {
                let edges = workspace[package].used_by.iter();
                unseen.extend(edges.filter(|edge| this.draws_in(**edge)).map(|edge| edge.from));
            }
        }
        this
    }

    /// The version that `package` has after the release, if it takes part, with a bump or without.
    pub(crate) fn version(&self, package: PackageIndex) -> Option<&'a Version> {
        match self.plan.release(package) {
            Some(release) => Some(&release.next),
            None => self.plan.workspace[package].version().filter(|_| self.involved[package.0]),
        }
    }

    /// Whether the entry counts as updated, although its text may stay, as `workspace:*` does.
    pub(crate) fn includes(&self, edge: Edge) -> bool {
        let Some(next) = self.version(edge.to) else { return false };
        let policy = &self.plan.workspace.config.policy;
        let link = Link::new(self.plan.workspace, edge);
        // Generation 2 never edits a workspace's root, and generation 3 always does.
        let is_root = matches!(self.plan.workspace[edge.from].role, Role::Bystander);
        let is_involved = self.involved[edge.from.0] || is_root && policy.is_changesets();
        let bump = self.plan.release(edge.to).map_or(Bump::None, |release| release.bump);
        match link.kind() {
            DependencyKind::Shared => self.plan.release(edge.to).is_some(),
            _ if is_root && policy.preset == Preset::Changesets2 => false,
            _ if !is_involved => link.holds() && !link.allows(next),
            _ if !link.allows(next) => true,
            DependencyKind::Peer => policy.update_peer_ranges,
            _ => bump >= policy.update_ranges,
        }
    }

    /// Whether the owner of `edge` takes part because its dependency does.
    pub(crate) fn draws_in(&self, edge: Edge) -> bool {
        let workspace = self.plan.workspace;
        let (dependent, link) = (&workspace[edge.from], Link::new(workspace, edge));
        if !link.holds() || matches!(dependent.role, Role::Bystander) {
            return false;
        }
        let always = workspace.config.policy.dependents == Dependents::Always;
        !may_move(workspace, dependent)
            || self.plan.release(edge.to).is_some_and(|moved| always || !link.allows(&moved.next))
    }
}
