//! Rules for `Cargo.toml`.

mod dependency_field_order;
mod internal_dependency_workspace;
mod layout;
mod manifest_repository;
mod publishable_dependencies;
mod required_package_fields;
mod shared_dependencies;
mod sorted_dependencies;
#[cfg(test)]
mod tests;
mod unlisted_package_private;

use std::sync::Arc;

use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::text::{Document, Entry, Format, Limit, Node};

pub(super) const RULES: &[&Rule] = &[
    &dependency_field_order::RULE,
    &internal_dependency_workspace::RULE,
    &manifest_repository::RULE,
    &publishable_dependencies::RULE,
    &required_package_fields::RULE,
    &sorted_dependencies::RULE,
    &unlisted_package_private::RULE,
];

/// The tables of what the package itself depends on, for every target.
fn used_tables(root: &Node) -> impl Iterator<Item = &Entry> {
    let targets = root.get("target").into_iter().flat_map(Node::entries);
    root.entries().iter().chain(targets.flat_map(|target| target.node.entries())).filter(|table| {
        let kind = table.key.strip_suffix("dependencies");
        matches!(kind, Some("" | "dev-" | "dev_" | "build-" | "build_"))
    })
}

/// Those, and `[workspace.dependencies]`.
fn dependency_tables(root: &Node) -> impl Iterator<Item = &Entry> {
    used_tables(root).chain(root.get("workspace").and_then(|table| table.entry("dependencies")))
}

/// Whether a value is `{ workspace = true }`.
fn inherits(node: &Node) -> bool {
    node.get("workspace").and_then(Node::as_bool) == Some(true)
}

/// The manifest that declares the package's workspace, if it is in one.
fn workspace_manifest(context: &ManifestContext) -> Option<Arc<Document>> {
    let path = context.package.manifest.workspace_root.join("Cargo.toml");
    let document =
        context.workspace.files.document(&path, Format::Toml, Limit::Manifest).ok()??;
    document.root.get("workspace").is_some().then_some(document)
}

/// The value of `key` in `[package]`, or the one that it inherits from `workspace`.
fn package_field<'a>(
    root: &'a Node,
    workspace: Option<&'a Document>,
    key: &str,
) -> Option<&'a Node> {
    let own = root.at(&["package", key])?;
    if inherits(own) { workspace?.root.at(&["workspace", "package", key]) } else { Some(own) }
}
