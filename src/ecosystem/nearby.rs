//! Crates near a workspace that are not its members: fuzzers, examples, test projects.
//!
//! Nothing lists them, so this looks where they usually are, and not through the whole tree.

use std::collections::{HashMap, HashSet};

use ignore::gitignore::Gitignore;
use rayon::prelude::*;
use relative_path::{RelativePath, RelativePathBuf};

use super::MANIFEST;
use super::workspace::Workspace;
use crate::diagnostic::Diagnostics;
use crate::ecosystem::listing::in_order;
use crate::ecosystem::reading::ancestors;
use crate::glob::GENERATED_FOLDERS;
use crate::text::Files;

/// How far to look below the root, each member and each excluded folder.
const DEPTH: usize = 2;

/// Folders that hold a crate's own modules, or other people's crates.
const SKIPPED: [&str; 2] = ["src", "vendor"];

pub(super) fn find(
    files: &Files,
    root: &RelativePath,
    members: &[RelativePathBuf],
) -> Vec<RelativePathBuf> {
    let workspace = |folder: &RelativePath| Workspace::at(files, folder).ok().flatten();
    let excluded = workspace(root).map(|root| root.excluded.clone()).unwrap_or_default();
    let starts = members.iter().chain(&excluded).map(|folder| folder.as_str());
    let starts: HashSet<_> = starts.chain([root.as_str()]).collect();
    let mut found: Vec<_> = starts
        .par_iter()
        .flat_map_iter(|start| crates_in(files, RelativePath::new(start), DEPTH, &starts))
        .collect();
    let members: HashSet<_> = members.iter().map(|member| member.as_str()).collect();
    let is_satellite = |folder: &RelativePathBuf| {
        folder.as_str() != root.as_str() && !members.contains(folder.as_str())
    };
    found.retain(is_satellite);
    // What is wrong with a workspace that is not being released is not ours to report.
    let nested = found.iter().filter_map(|folder| workspace(folder));
    let nested: Vec<_> =
        nested.flat_map(|nested| nested.members(files, &mut Diagnostics::default())).collect();
    found.extend(nested.into_iter().filter(is_satellite));
    let mut rules = HashMap::new();
    found.retain(|folder| !is_ignored(files, folder, &mut rules));
    in_order(found)
}

/// The crates in `folder` and up to `depth` levels below it, short of the other `starts`.
fn crates_in(
    files: &Files,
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
    let mut found = Vec::from_iter(holds(MANIFEST).then(|| folder.to_owned()));
    let Some(depth) = depth.checked_sub(1) else { return found };
    for entry in listed.iter().filter(|entry| entry.is_dir && !entry.is_link) {
        let (name, below) = (entry.name.as_str(), folder.join(&entry.name));
        let skipped =
            name.starts_with('.') || SKIPPED.contains(&name) || GENERATED_FOLDERS.contains(&name);
        if !skipped && !starts.contains(below.as_str()) {
            found.extend(crates_in(files, &below, depth, starts));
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
