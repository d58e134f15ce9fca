//! What one dependency entry asks of its owner when the package that it names moves.

use super::may_move;
use crate::config::{Dependents, PeerDependents, Policy, Propagation};
use crate::ecosystem::{Constraint, Dependency, DependencyKind, Ecosystem, is_from_catalog};
use crate::version::{Bump, Dialect, Version};
use crate::workspace::{Edge, Role, Workspace};

/// One entry that leads to a package of the workspace, as the policy reads it.
pub(super) struct Link<'a> {
    policy: &'a Policy,
    entry: &'a Dependency,
    current: Option<&'a Version>,
    /// What `workspace:*` stands for: the current version, unless a group starts from a higher one.
    base: Option<&'a Version>,
}

impl<'a> Link<'a> {
    pub(super) fn new(workspace: &'a Workspace, edge: Edge) -> Self {
        let (entry, current) = (workspace[edge.from].entry(edge), workspace[edge.to].version());
        Self { policy: &workspace.config.policy, entry, current, base: current }
    }

    pub(super) fn based_on(self, base: Option<&'a Version>) -> Self {
        Self { base: base.or(self.base), ..self }
    }

    pub(super) fn kind(&self) -> DependencyKind {
        self.entry.kind
    }

    pub(super) fn allows(&self, version: &Version) -> bool {
        match &self.entry.constraint {
            Constraint::Any => true,
            Constraint::Current(operator) => self.base.is_some_and(|base| {
                Dialect::Npm.allows(&format!("{operator}{base}"), version) == Some(true)
            }),
            Constraint::Range(requirement) => requirement.allows(version) == Some(true),
        }
    }

    /// Whether the entry ties its owner to the package, and not to some published version of it.
    pub(super) fn holds(&self) -> bool {
        let follows_stale = self.policy.follows_stale_ranges();
        match &self.entry.constraint {
            Constraint::Any => follows_stale,
            Constraint::Current(_) => true,
            Constraint::Range(requirement) => {
                self.policy.covers(requirement)
                    && (follows_stale || self.current.is_some_and(|current| self.allows(current)))
            }
        }
    }
}

/// Whether the owner of `edge` takes part, with a bump or without, because its dependency does.
/// That one makes a `step` from its base to its next version, unless it has no bump.
pub(super) fn draws_in(
    workspace: &Workspace,
    edge: Edge,
    step: Option<(&Version, &Version)>,
) -> bool {
    let (dependent, link) = (&workspace[edge.from], Link::new(workspace, edge));
    if !link.holds() || matches!(dependent.role, Role::Bystander) {
        return false;
    }
    let always = workspace.config.policy.dependents == Dependents::Always;
    !may_move(workspace, dependent)
        || step.is_some_and(|(base, next)| always || !link.based_on(Some(base)).allows(next))
}

/// The bump that the owner of `edge` needs when its dependency moves by `bump` from `base` to `next`.
pub(super) fn bump_for(
    workspace: &Workspace,
    edge: Edge,
    bump: Bump,
    base: &Version,
    next: &Version,
) -> Bump {
    let policy = &workspace.config.policy;
    let dependency = &workspace[edge.to];
    let link = Link::new(workspace, edge).based_on(Some(base));
    let counts = match link.kind() {
        DependencyKind::Shared => false,
        DependencyKind::Development => policy.dev_dependents,
        DependencyKind::Runtime | DependencyKind::Build | DependencyKind::Peer => true,
    };
    if !counts || edge.from == edge.to || !link.holds() {
        return Bump::None;
    }
    // Changesets sees through neither an alias nor a catalog.
    let owner = &workspace[edge.from].manifest;
    let is_alias = owner.ecosystem == Ecosystem::Npm && link.entry.key != link.entry.name;
    if policy.is_changesets() && (is_alias || is_from_catalog(owner, link.entry)) {
        return Bump::None;
    }

    let breaks_peer = match policy.peer_dependents {
        _ if link.kind() != DependencyKind::Peer || bump < Bump::Minor => false,
        PeerDependents::AsOthers => false,
        PeerDependents::Major => true,
        PeerDependents::MajorOutOfRange => !link.allows(next),
    };
    if breaks_peer {
        return Bump::Major;
    }
    if policy.dependents == Dependents::OutOfRange && link.allows(next) {
        return Bump::None;
    }
    let unmanaged = Propagation::Fixed(workspace.config.defaults.parent_bump);
    dependency.settings().map_or(unmanaged, |settings| settings.propagation).after(bump)
}
