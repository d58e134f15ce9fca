//! Packages near a workspace that are not its members: fuzzers, examples, test projects.
//!
//! Nothing lists them, so this looks where they usually are, and not through the whole tree.

use std::collections::{HashMap, HashSet};

use ignore::gitignore::Gitignore;
use rayon::prelude::*;
use relative_path::{RelativePath, RelativePathBuf};

use super::listing::in_order;
use super::reading::ancestors;
use super::{Adapter, Resolves};
use crate::glob::GENERATED_FOLDERS;
use crate::text::Files;

/// How far to look below each start.
const DEPTH: usize = 2;

/// Folders that hold a package's own modules, or other people's packages.
const SKIPPED: [&str; 2] = ["src", "vendor"];

/// The packages near `root` and `members` that depend on one of those by its path.
pub(super) fn dependents(
    adapter: &dyn Adapter,
    files: &Files,
    root: &RelativePath,
    members: &[RelativePathBuf],
) -> Vec<RelativePathBuf> {
    let own: HashSet<_> = members.iter().map(AsRef::as_ref).chain([root]).collect();
    let mut found = folders_with(files, adapter.manifest_names()[0], own.iter().copied());
    let leads_back = |folder: &RelativePath| {
        let Ok(Some(manifest)) = adapter.read(files, folder) else { return false };
        let mut places = manifest.dependencies.iter().map(|dependency| &dependency.resolves);
        places.any(|place| matches!(place, Resolves::Folder(to) if own.contains(&**to)))
    };
    found.retain(|folder| !own.contains(&**folder) && leads_back(folder));
    in_order(not_ignored(files, found))
}

/// The folders at or near `starts` that hold a file called `manifest`.
pub(super) fn folders_with<'a>(
    files: &Files,
    manifest: &str,
    starts: impl Iterator<Item = &'a RelativePath>,
) -> Vec<RelativePathBuf> {
    let starts: HashSet<_> = starts.map(RelativePath::as_str).collect();
    let near = |start: &&str| below(files, manifest, RelativePath::new(start), DEPTH, &starts);
    starts.par_iter().flat_map_iter(near).collect()
}

pub(super) fn not_ignored(
    files: &Files,
    mut folders: Vec<RelativePathBuf>,
) -> Vec<RelativePathBuf> {
    let mut rules = HashMap::new();
    folders.retain(|folder| !is_ignored(files, folder, &mut rules));
    folders
}

/// The packages in `folder` and up to `depth` levels below it, short of the other `starts`.
fn below(
    files: &Files,
    manifest: &str,
    folder: &RelativePath,
    depth: usize,
    starts: &HashSet<&str>,
) -> Vec<RelativePathBuf> {
    let listed = files.list(folder).unwrap_or_default();
    let holds = |name| listed.iter().any(|entry| entry.name == name);
    // A submodule's files belong to another repository.
    if holds(".git") && !folder.as_str().is_empty() {
        return Vec::new();
    }
    let mut found = Vec::from_iter(holds(manifest).then(|| folder.to_owned()));
    let Some(depth) = depth.checked_sub(1) else { return found };
    for entry in listed.iter().filter(|entry| entry.is_dir && !entry.is_link) {
        let (name, inner) = (entry.name.as_str(), folder.join(&entry.name));
        let skipped =
            name.starts_with('.') || SKIPPED.contains(&name) || GENERATED_FOLDERS.contains(&name);
        if !skipped && !starts.contains(inner.as_str()) {
            found.extend(below(files, manifest, &inner, depth, starts));
        }
    }
    found
}

/// Whether the nearest `.gitignore` that speaks of `folder` ignores it. `rules` keeps those read.
fn is_ignored(
    files: &Files,
    folder: &RelativePath,
    rules: &mut HashMap<RelativePathBuf, Gitignore>,
) -> bool {
    let verdict = ancestors(folder).skip(1).find_map(|above| {
        let read = || Gitignore::new(above.join(".gitignore").to_path(files.root())).0;
        let rules = rules.entry(above.to_owned()).or_insert_with(read);
        let found = rules.matched_path_or_any_parents(above.relative(folder).as_str(), true);
        (!found.is_none()).then(|| found.is_ignore())
    });
    verdict.unwrap_or(false)
}
