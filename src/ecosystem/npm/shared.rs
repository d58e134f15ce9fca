//! The ranges that a workspace's root keeps for all its members: catalogs and overrides.

use std::sync::Arc;

use super::specifier::Origin;
use super::{MANIFEST, TABLES, dependency};
use crate::diagnostic::{Diagnostic, Problem};
use crate::ecosystem::{Dependency, DependencyKind, Ecosystem, Manifest, Resolves, SharedEntry};
use crate::text::{Document, Field, Files, Format, Limit, Node};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{specifier}` leads nowhere: that catalog has no entry for `{key}`")]
#[diagnostic(severity(Warning), help("add `{key}` to the catalog, or write a range here"))]
struct NotCataloged {
    specifier: String,
    key: String,
}

/// The `table` of a catalog's own entry.
pub(super) const CATALOGS: &str = "catalogs";
/// The `table` of an override, which Yarn calls a resolution.
pub(super) const OVERRIDES: &str = "overrides";

/// The files that hold the catalogs of pnpm, Bun and Yarn.
const FILES: [(&str, Format); 3] = [
    ("pnpm-workspace.yaml", Format::Yaml),
    (MANIFEST, Format::Json),
    (".yarnrc.yml", Format::Yaml),
];

pub(super) fn entries(manifest: &Manifest) -> Vec<SharedEntry<'_>> {
    let tables = TABLES.iter().filter_map(|(table, _)| manifest.document.root.get(table));
    let mut entries = Vec::new();
    for entry in tables.flat_map(Node::entries) {
        let specifier = entry.node.as_str().unwrap_or_default();
        let Some(catalog) = specifier.strip_prefix("catalog:") else { continue };
        entries.extend(FILES.map(|(file, format)| SharedEntry {
            file: manifest.workspace_root.join(file),
            format,
            places: places(catalog.trim(), &entry.key),
        }));
    }
    entries
}

/// Whether `dependency` is written as `catalog:` in `manifest`.
pub(crate) fn is_from_catalog(manifest: &Manifest, dependency: &Dependency) -> bool {
    let written = || manifest.document.root.at(&[dependency.table, &dependency.key])?.as_str();
    manifest.ecosystem == Ecosystem::Npm && written().is_some_and(|it| it.starts_with("catalog:"))
}

/// The `catalog:` specifiers of `manifest` that no catalog answers, and that so make no dependency.
pub(crate) fn check_catalogs<'a>(
    files: &'a Files,
    manifest: &'a Manifest,
) -> impl Iterator<Item = Diagnostic> + 'a {
    let Manifest { document, folder, workspace_root, dependencies, .. } = manifest;
    let origin = Origin { files, folder, workspace_root };
    let foreign = dependencies.iter().filter(|it| matches!(it.resolves, Resolves::Elsewhere));
    foreign.filter(|it| is_from_catalog(manifest, it)).filter_map(move |entry| {
        let field = resolve(document.field_at(&[entry.table, &entry.key])?, &entry.key, &origin);
        field.value.starts_with("catalog:").then(|| {
            let problem = NotCataloged { specifier: field.value, key: entry.key.clone() };
            field.document.source.report(field.span, problem)
        })
    })
}

/// The catalog's entry for `key` if `field` refers to one that exists, or else `field`.
pub(super) fn resolve(field: Field, key: &str, origin: &Origin) -> Field {
    let entry = field.value.strip_prefix("catalog:").and_then(|catalog| {
        let places = places(catalog.trim(), key);
        documents(origin).find_map(|file| places.iter().find_map(|keys| file.field_at(keys)))
    });
    entry.unwrap_or(field)
}

/// The entries of the root's catalogs, and the overrides that lead into the workspace.
pub(super) fn dependencies(origin: &Origin) -> Vec<Dependency> {
    let mut found = Vec::new();
    for document in documents(origin) {
        let root = &document.root;
        let catalogs = root.get("workspaces").into_iter().chain([root]).flat_map(catalogs_in);
        let overrides = [&[OVERRIDES][..], &["pnpm", OVERRIDES], &["resolutions"]];
        let overrides = overrides.into_iter().filter_map(|keys| root.at(keys));
        let tables = catalogs.map(|it| (CATALOGS, it)).chain(overrides.map(|it| (OVERRIDES, it)));
        for (table, node) in tables {
            for entry in node.entries() {
                let Some(field) = document.field(&entry.node) else { continue };
                // Any other override may well be there to hold a published copy back.
                if table == CATALOGS || field.value.starts_with("workspace:") {
                    found.push(dependency(entry, field, (table, DependencyKind::Shared), origin));
                }
            }
        }
    }
    found
}

/// The default catalog and the named ones that `table` holds.
pub(super) fn catalogs_in(table: &Node) -> impl Iterator<Item = &Node> {
    let named = table.get(CATALOGS).into_iter().flat_map(Node::entries);
    table.get("catalog").into_iter().chain(named.map(|catalog| &catalog.node))
}

/// A file that does not parse has no catalogs. Its package manager will not run either.
fn documents(origin: &Origin) -> impl Iterator<Item = Arc<Document>> {
    FILES.into_iter().filter_map(|(file, format)| {
        origin.files.document(&origin.workspace_root.join(file), format, Limit::Manifest).ok()?
    })
}

/// The default catalog has two spellings, and Bun also reads catalogs inside `workspaces`.
fn places<'a>(catalog: &'a str, name: &'a str) -> Vec<Vec<&'a str>> {
    let top = match catalog {
        "" | "default" => vec![vec!["catalog", name], vec!["catalogs", "default", name]],
        _ => vec![vec!["catalogs", catalog, name]],
    };
    top.into_iter().flat_map(|keys| [[&["workspaces"], &keys[..]].concat(), keys]).collect()
}
