//! Crates near a workspace that are not its members: fuzzers, examples, test projects.

use std::collections::HashSet;

use relative_path::{RelativePath, RelativePathBuf};

use super::MANIFEST;
use super::workspace::Workspace;
use crate::diagnostic::Diagnostics;
use crate::ecosystem::listing::in_order;
use crate::ecosystem::nearby;
use crate::text::Files;

pub(super) fn find(
    files: &Files,
    root: &RelativePath,
    members: &[RelativePathBuf],
) -> Vec<RelativePathBuf> {
    let workspace = |folder: &RelativePath| Workspace::at(files, folder).ok().flatten();
    let excluded = workspace(root).map(|root| root.excluded.clone()).unwrap_or_default();
    let starts = members.iter().chain(&excluded).map(AsRef::as_ref).chain([root]);
    let mut found = nearby::folders_with(files, MANIFEST, starts);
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
    in_order(nearby::not_ignored(files, found))
}
