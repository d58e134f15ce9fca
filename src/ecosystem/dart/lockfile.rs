//! `pubspec.lock`, which holds the version of each path dependency and none of a workspace's members.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rayon::prelude::*;
use relative_path::RelativePath;

use super::LOCKFILE;
use crate::diagnostic::{Diagnostics, Result};
use crate::ecosystem::reading::{follow, text};
use crate::ecosystem::{Changes, Mentions, Resolves};
use crate::text::{Document, Draft, Entry, Files, Format, Limit, Node};

pub(super) fn update(files: &Files, changes: &Changes, draft: &mut Draft) -> Result<()> {
    let released: HashMap<_, _> =
        changes.versions.iter().map(|change| (&change.manifest.folder, change.new)).collect();
    let folders: BTreeSet<_> = changes
        .manifests
        .iter()
        .flat_map(|manifest| [manifest.folder.as_str(), manifest.workspace_root.as_str()])
        .collect();
    let load = |folder: &RelativePath| {
        files.document(&folder.join(LOCKFILE), Format::Yaml, Limit::Generated)
    };
    let lockfiles: Vec<_> =
        folders.into_par_iter().map(RelativePath::new).map(|at| (at, load(at))).collect();
    let mut problems = Diagnostics::default();
    for (folder, lockfile) in lockfiles {
        let Some(lockfile) = problems.ok(lockfile).flatten() else { continue };
        for Entry { node, .. } in path_entries(&lockfile) {
            if let Some(path) = node.at(&["description", "path"]).and_then(Node::as_str)
                && let Resolves::Folder(target) = follow(files, folder, path)
                && let Some(new) = released.get(&target)
                && let Some(version) = node.get("version").and_then(|node| lockfile.field(node))
            {
                draft.set(&version, &new.to_string());
            }
        }
    }
    problems.into_warnings().map(drop)
}

pub(super) fn mentions(lockfile: &Arc<Document>) -> Mentions {
    Mentions::of_tables(lockfile, path_entries(lockfile).map(|entry| (&entry.key, &entry.node)))
}

fn path_entries(lockfile: &Document) -> impl Iterator<Item = &Entry> {
    let packages = lockfile.root.get("packages").into_iter().flat_map(Node::entries);
    packages.filter(|entry| text(&entry.node, "source") == Some("path"))
}
