//! Which folders a uv workspace consists of.

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::{MANIFEST, is_private, pyproject};
use crate::diagnostic::Diagnostics;
use crate::ecosystem::listing::{Listing, in_order};
use crate::ecosystem::reading::ancestors;
use crate::glob::Glob;
use crate::text::{Document, Files, Node};

pub(super) const WORKSPACE: &[&str] = &["tool", "uv", "workspace"];

/// The manifest in `folder`, if it declares a workspace. Whoever reads it as a package reports its faults.
pub(super) fn workspace(files: &Files, folder: &RelativePath) -> Option<Arc<Document>> {
    pyproject(files, folder).ok()?.filter(|document| document.root.at(WORKSPACE).is_some())
}

/// The folder of the nearest workspace, if that has `folder` as a member, or else `folder`.
pub(super) fn root_of<'a>(files: &Files, folder: &'a RelativePath) -> &'a RelativePath {
    let nearest = ancestors(folder).find_map(|above| Some((above, workspace(files, above)?)));
    let Some((root, document)) = nearest else { return folder };
    let is_in = |key| {
        let patterns = document.root.at(WORKSPACE).and_then(|table| table.get(key));
        let patterns = patterns.into_iter().flat_map(Node::items).filter_map(Node::as_str);
        patterns.flat_map(Glob::new).any(|glob| glob.matches(root.relative(folder)))
    };
    if is_in("members") && !is_in("exclude") { root } else { folder }
}

pub(super) fn list(
    files: &Files,
    folder: &RelativePath,
    problems: &mut Diagnostics,
) -> Option<Vec<RelativePathBuf>> {
    let root = workspace(files, folder)?;
    let mut listing = Listing { files, folder, manifest: MANIFEST, problems };
    let [included, excluded] =
        ["members", "exclude"].map(|key| listing.patterns(&root, &[WORKSPACE, &[key]].concat()));
    let mut members = listing.expand(&included, &excluded);
    if root.root.get("project").is_some() && !is_private(&root.root) {
        members.push(folder.to_owned());
    }
    Some(in_order(members))
}
