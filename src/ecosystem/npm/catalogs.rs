//! Where a `catalog:` specifier gets its range from.

use super::{MANIFEST, TABLES};
use crate::ecosystem::{Manifest, SharedEntry};
use crate::text::{Format, Node};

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

/// The default catalog has two spellings, and Bun also reads catalogs inside `workspaces`.
fn places<'a>(catalog: &'a str, name: &'a str) -> Vec<Vec<&'a str>> {
    let top = match catalog {
        "" | "default" => vec![vec!["catalog", name], vec!["catalogs", "default", name]],
        _ => vec![vec!["catalogs", catalog, name]],
    };
    top.into_iter().flat_map(|keys| [[&["workspaces"], &keys[..]].concat(), keys]).collect()
}
