//! Registry dependencies that `[patch]` sends to a crate of the workspace.
//!
//! Without a `path` such an entry is not internal, so its range does not follow the crate.

use std::collections::HashMap;

use relative_path::RelativePath;

use super::folder_of;
use super::workspace::Workspace;
use crate::diagnostic::{Diagnostics, Problem};
use crate::ecosystem::reading::{follow, text};
use crate::ecosystem::{Changes, Constraint, Resolves};
use crate::text::{Files, Node};
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{name}` moves to {version}, so `[patch]` no longer applies to this range")]
#[diagnostic(
    severity(Warning),
    help("raise the range and run `cargo update --workspace`; with a `path` it would follow")
)]
struct Unpatched {
    name: String,
    version: Version,
}

/// A warning for each range that a patched crate leaves.
pub(super) fn outgrown(files: &Files, changes: &Changes) -> Diagnostics {
    let released: HashMap<_, _> =
        changes.versions.iter().map(|change| (change.manifest.name.as_deref(), change)).collect();
    let mut warnings = Diagnostics::default();
    for manifest in &changes.manifests {
        for dependency in &manifest.dependencies {
            if dependency.resolves == Resolves::Elsewhere
                && let Some(change) = released.get(&Some(&*dependency.name))
                && let Constraint::Range(range) = &dependency.constraint
                && (range.allows(change.old), range.allows(change.new)) == (Some(true), Some(false))
                && patches_to(files, &manifest.workspace_root, &change.manifest.folder)
            {
                let (name, version) = (dependency.name.clone(), change.new.clone());
                warnings.push(range.field.report(Unpatched { name, version }));
            }
        }
    }
    warnings.distinct()
}

fn patches_to(files: &Files, root: &RelativePath, folder: &RelativePath) -> bool {
    let Ok(Some(workspace)) = Workspace::at(files, root) else { return false };
    let registries = workspace.document.root.get("patch").into_iter().flat_map(Node::entries);
    let entries = registries.flat_map(|registry| registry.node.entries());
    entries.filter_map(|entry| text(&entry.node, "path")).any(|path| {
        follow(files, folder_of(&workspace.document), path) == Resolves::Folder(folder.into())
    })
}
