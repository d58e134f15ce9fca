//! Which modules belong together: those that `go.work` uses, or else a module and those inside it.

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::MANIFEST;
use crate::diagnostic::Diagnostics;
use crate::ecosystem::listing::{Listing, in_order};
use crate::ecosystem::reading::{ancestors, follow, load};
use crate::ecosystem::{NOT_PACKAGES, Resolves, search};
use crate::text::{Document, Files, Format, Node};

const WORK_FILE: &str = "go.work";

pub(super) fn list(
    files: &Files,
    folder: &RelativePath,
    problems: &mut Diagnostics,
) -> Option<Vec<RelativePathBuf>> {
    if let Some(work) = problems.ok(load(files, &folder.join(WORK_FILE), Format::GoMod))? {
        let mut listing = Listing { files, folder, manifest: MANIFEST, problems };
        let used = listing.patterns(&work, &["use"]);
        return Some(in_order(listing.expand(&used, &[])));
    }
    if !files.is_file(&folder.join(MANIFEST)) {
        return None;
    }
    let mut nested = below(files, folder);
    nested
        .retain(|module| !folder.relative(module).iter().any(|part| NOT_PACKAGES.contains(&part)));
    (!nested.is_empty()).then(|| in_order([vec![folder.to_owned()], nested].concat()))
}

/// The modules inside `folder`, but for those in the folders that Go itself passes over.
pub(super) fn below(files: &Files, folder: &RelativePath) -> Vec<RelativePathBuf> {
    let is_skipped = |name: &str| matches!(name, "testdata" | "vendor") || name.starts_with('_');
    search(files, folder, move |name, _| is_skipped(name))
        .filter(|inside| files.is_file(&inside.join(MANIFEST)))
        .collect()
}

/// The nearest `go.work`, if it uses the module in `folder`.
pub(super) fn work_file_of(files: &Files, folder: &RelativePath) -> Option<Arc<Document>> {
    let (root, work) = ancestors(folder).find_map(|above| {
        Some((above, load(files, &above.join(WORK_FILE), Format::GoMod).ok()??))
    })?;
    let here = Resolves::Folder(folder.to_owned());
    let mut used = work.root.get("use")?.items().iter().filter_map(Node::as_str);
    used.any(|path| follow(files, root, path) == here).then(|| Arc::clone(&work))
}
