//! Which dependency entries a release brings up to date. Manifests and changelogs both go by this.

use super::Plan;
use super::dependents::Link;
use crate::config::Preset;
use crate::ecosystem::DependencyKind;
use crate::version::{Bump, Version};
use crate::workspace::{Edge, PackageIndex, Role};

pub(crate) struct Updates<'a> {
    plan: &'a Plan<'a>,
}

impl<'a> Updates<'a> {
    pub(crate) fn of(plan: &'a Plan<'a>) -> Self {
        Self { plan }
    }

    /// Whether `package` is released, or takes part in the release without a bump.
    fn involves(&self, package: PackageIndex) -> bool {
        self.plan.release(package).is_some()
            || self.plan.workspace.config.policy.is_changesets()
                && self.plan.found.contains(&package)
    }

    /// The version that `package` has after the release, if it takes part, with a bump or without.
    pub(crate) fn version(&self, package: PackageIndex) -> Option<&'a Version> {
        match self.plan.release(package) {
            Some(release) => Some(&release.next),
            None => self.plan.workspace[package].version().filter(|_| self.involves(package)),
        }
    }

    /// Whether the entry counts as updated, although its text may stay, as `workspace:*` does.
    pub(crate) fn includes(&self, edge: Edge) -> bool {
        let Some(next) = self.version(edge.to) else { return false };
        let policy = &self.plan.workspace.config.policy;
        let base = self.plan.release(edge.to).map(|release| release.base);
        let link = Link::new(self.plan.workspace, edge).based_on(base);
        // Generation 2 never edits a workspace's root, and generation 3 always does.
        let is_root = matches!(self.plan.workspace[edge.from].role, Role::Bystander);
        let is_involved = self.involves(edge.from) || is_root && policy.is_changesets();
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
}
