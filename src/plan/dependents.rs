//! What one dependency entry asks of its owner when the package that it names moves.

use crate::config::{Dependents, PeerDependents, Propagation};
use crate::ecosystem::{Constraint, DependencyKind};
use crate::version::{Bump, Dialect, Version};
use crate::workspace::{Edge, Workspace};

/// The bump that the owner of `edge` needs when its dependency moves by `bump` from `base` to `next`.
pub(super) fn bump_for(
    workspace: &Workspace,
    edge: Edge,
    bump: Bump,
    base: &Version,
    next: &Version,
) -> Bump {
    let policy = &workspace.config.policy;
    let (entry, dependency) = (workspace[edge.from].entry(edge), &workspace[edge.to]);
    let allows = |version| match &entry.constraint {
        Constraint::Any => true,
        Constraint::Current(operator) => {
            Dialect::Npm.allows(&format!("{operator}{base}"), version) == Some(true)
        }
        Constraint::Range(requirement) => requirement.allows(version) == Some(true),
    };
    let is_stale = || {
        matches!(entry.constraint, Constraint::Range(_))
            && !dependency.version().is_some_and(allows)
    };
    let counts = match entry.kind {
        DependencyKind::Shared => false,
        DependencyKind::Development => policy.dev_dependents,
        DependencyKind::Runtime | DependencyKind::Build | DependencyKind::Peer => true,
    };
    if !counts || edge.from == edge.to || !policy.follows_stale_ranges() && is_stale() {
        return Bump::None;
    }

    let breaks_peer = match policy.peer_dependents {
        _ if entry.kind != DependencyKind::Peer || bump < Bump::Minor => false,
        PeerDependents::AsOthers => false,
        PeerDependents::Major => true,
        PeerDependents::MajorOutOfRange => !allows(next),
    };
    if breaks_peer {
        return Bump::Major;
    }
    if policy.dependents == Dependents::OutOfRange && allows(next) {
        return Bump::None;
    }
    let unmanaged = Propagation::Fixed(workspace.config.defaults.parent_bump);
    dependency.settings().map_or(unmanaged, |settings| settings.propagation).after(bump)
}
