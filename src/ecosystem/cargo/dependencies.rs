//! The entries of a `Cargo.toml`'s dependency tables.

use std::sync::Arc;

use super::workspace::Workspace;
use super::{CargoError, MANIFEST, folder_of, inherits};
use crate::diagnostic::Diagnostics;
use crate::ecosystem::reading::{follow, text};
use crate::ecosystem::{
    Constraint, Dependency, DependencyKind, Manifest, Requirement, Resolves, SharedEntry,
};
use crate::text::{Document, Entry, Files, Format, Node};
use crate::version::Dialect;

/// A dependency table's usual name, and what its entries are for.
type Table = (&'static str, DependencyKind);

/// Every dependency of `manifest`, with what it inherits filled in.
pub(super) fn all(
    files: &Files,
    manifest: &Arc<Document>,
    workspace: Option<&Workspace>,
    problems: &mut Diagnostics,
) -> Vec<Dependency> {
    let resolve = |(table, entry): (Table, &Entry)| {
        if !inherits(&entry.node) {
            return Some(dependency(files, table, entry, manifest, &entry.node));
        }
        let shared = workspace.and_then(|root| Some((root, root.dependency(&entry.key)?)));
        if shared.is_none() {
            let problem = CargoError::not_inherited(workspace, "dependencies", &entry.key);
            problems.push(manifest.source.report(entry.key_span.clone(), problem));
        }
        shared.map(|(root, value)| dependency(files, table, entry, &root.document, value))
    };
    entries(&manifest.root).filter_map(resolve).collect()
}

/// The dependencies of `manifest` as it writes them, so that an inherited one has no range.
pub(super) fn written(files: &Files, manifest: &Arc<Document>) -> impl Iterator<Item = Dependency> {
    entries(&manifest.root)
        .map(|(table, entry)| dependency(files, table, entry, manifest, &entry.node))
}

/// The entries of `[workspace.dependencies]` that `manifest` inherits.
pub(super) fn shared(manifest: &Manifest) -> Vec<SharedEntry<'_>> {
    entries(&manifest.document.root)
        .filter(|(_, entry)| inherits(&entry.node))
        .map(|(_, entry)| SharedEntry {
            file: manifest.workspace_root.join(MANIFEST),
            format: Format::Toml,
            places: vec![vec!["workspace", "dependencies", &entry.key]],
        })
        .collect()
}

fn entries(root: &Node) -> impl Iterator<Item = (Table, &Entry)> {
    let inside = |keys| root.at(keys).into_iter().flat_map(Node::entries);
    let targets = inside(&["target"]).flat_map(|target| target.node.entries());
    let used = root
        .entries()
        .iter()
        .chain(targets)
        .filter_map(|entry| Some((table_named(&entry.key)?, entry.node.entries())))
        .flat_map(|(table, entries)| entries.iter().map(move |entry| (table, entry)));
    let shared = inside(&["workspace", "dependencies"])
        .map(|entry| (("workspace.dependencies", DependencyKind::Shared), entry));
    let patches = inside(&["patch"])
        .flat_map(|registry| registry.node.entries())
        .filter(|entry| entry.node.get("path").and(entry.node.get("version")).is_some())
        .map(|entry| (("patch", DependencyKind::Shared), entry));
    used.chain(shared).chain(patches)
}

fn table_named(key: &str) -> Option<Table> {
    Some(match key {
        "dependencies" => ("dependencies", DependencyKind::Runtime),
        "dev-dependencies" | "dev_dependencies" => {
            ("dev-dependencies", DependencyKind::Development)
        }
        "build-dependencies" | "build_dependencies" => {
            ("build-dependencies", DependencyKind::Build)
        }
        _ => return None,
    })
}

/// Describes `entry` by its `value`, which is written in `origin`.
fn dependency(
    files: &Files,
    (table, kind): Table,
    entry: &Entry,
    origin: &Arc<Document>,
    value: &Node,
) -> Dependency {
    Dependency {
        name: text(value, "package").unwrap_or(&entry.key).to_owned(),
        key: entry.key.clone(),
        key_span: entry.key_span.clone(),
        table,
        kind,
        resolves: text(value, "path")
            .map_or(Resolves::Elsewhere, |path| follow(files, folder_of(origin), path)),
        constraint: origin
            .field(value.get("version").unwrap_or(value))
            .map_or(Constraint::Any, |field| {
                Constraint::Range(Requirement::whole(field, Dialect::Cargo))
            }),
    }
}
