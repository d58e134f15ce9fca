//! Which folders a Deno workspace consists of.

use relative_path::{RelativePath, RelativePathBuf};

use super::{MANIFESTS, config};
use crate::diagnostic::Diagnostics;
use crate::ecosystem::listing::{Listing, in_order};
use crate::ecosystem::reading::ancestors;
use crate::text::{Field, Files};

/// The nearest folder at or above `folder` that declares a workspace, or else `folder`.
pub(super) fn root_of<'a>(files: &Files, folder: &'a RelativePath) -> &'a RelativePath {
    let declares = |above: &&RelativePath| matches!(config(files, above), Ok(Some(config)) if config.root.get("workspace").is_some());
    ancestors(folder).find(declares).unwrap_or(folder)
}

pub(super) fn list(
    files: &Files,
    folder: &RelativePath,
    problems: &mut Diagnostics,
) -> Option<Vec<RelativePathBuf>> {
    // A broken config is reported when it is read.
    let root = config(files, folder).ok()??;
    let nested = root.root.get("workspace")?.is_table();
    let keys: &[_] = if nested { &["workspace", "members"] } else { &["workspace"] };
    let mut listing = Listing { files, folder, manifest: MANIFESTS[0], problems };
    let (mut included, mut excluded) = (Vec::new(), Vec::new());
    for pattern in listing.patterns(&root, keys) {
        match pattern.value.strip_prefix('!').map(str::to_owned) {
            Some(value) => excluded.push(Field { value, ..pattern }),
            None => included.push(pattern),
        }
    }
    let mut members = Vec::new();
    for pattern in included.chunks(1) {
        let with = |manifest| {
            let problems = &mut Diagnostics::default();
            Listing { files, folder, manifest, problems }.expand(pattern, &excluded)
        };
        let found = MANIFESTS.map(with).concat();
        // A member is missing only if it has none of the manifests that Deno takes.
        if found.is_empty() && with("package.json").is_empty() {
            listing.expand(pattern, &excluded);
        }
        members.extend(found);
    }
    members.extend(root.root.get("name").map(|_| folder.to_owned()));
    Some(in_order(members))
}
