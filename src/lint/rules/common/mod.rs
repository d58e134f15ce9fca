//! What the rules of several ecosystems have in common. Each rule adds its own way to read and fix.

pub(super) mod repository;
pub(super) mod required_fields;
pub(super) mod unlisted;

use crate::ecosystem::{Constraint, Dependency, DependencyKind, Ecosystem};
use crate::lint::context::ManifestContext;
use crate::text::Span;
use crate::workspace::Package;

/// Where a finding about the whole package points: at its name.
pub(super) fn name_span(context: &ManifestContext) -> Span {
    let root = context.root();
    let name = root.at(&["package", "name"]).or_else(|| root.get("name"));
    name.map_or(0..0, |name| name.span.clone())
}

/// Whether the manifest is that of a package which a registry would take.
pub(super) fn is_publishable(context: &ManifestContext) -> bool {
    let manifest = &context.package.manifest;
    manifest.name.is_some() && !manifest.private
}

/// Whether a registry must have `dependency` for the package that names it to be published and used.
pub(super) fn is_published(package: &Package, dependency: &Dependency) -> bool {
    match dependency.kind {
        DependencyKind::Runtime | DependencyKind::Build | DependencyKind::Peer => true,
        // Cargo drops such an entry when it publishes, but only if it has no version.
        DependencyKind::Development => {
            package.ecosystem() == Ecosystem::Cargo
                && matches!(dependency.constraint, Constraint::Range(_))
        }
        DependencyKind::Shared => false,
    }
}
