//! Which folders a pub workspace or a Melos one consists of.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;
use relative_path::{RelativePath, RelativePathBuf};

use super::{MANIFEST, is_private, pubspec};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ecosystem::listing::{Listing, in_order};
use crate::ecosystem::reading::{ancestors, load, text};
use crate::text::{Document, Files, Format};

fn melos(files: &Files, folder: &RelativePath) -> Result<Option<Arc<Document>>, Diagnostic> {
    let document = load(files, &folder.join("melos.yaml"), Format::Yaml)?;
    Ok(document.filter(|document| document.root.get("packages").is_some()))
}

/// The pubspec in `folder`, if it lists members. Whoever reads it as a package reports its faults.
fn pub_workspace(files: &Files, folder: &RelativePath) -> Option<Arc<Document>> {
    pubspec(files, folder).ok()?.filter(|pubspec| pubspec.root.get("workspace").is_some())
}

/// The nearest folder at or above `folder` with a workspace that is not nested, or else `folder`.
pub(super) fn root_of<'a>(files: &Files, folder: &'a RelativePath) -> &'a RelativePath {
    let is_root = |above: &&RelativePath| match pub_workspace(files, above) {
        Some(pubspec) => text(&pubspec.root, "resolution") != Some("workspace"),
        None => matches!(melos(files, above), Ok(Some(_))),
    };
    ancestors(folder).find(is_root).unwrap_or(folder)
}

pub(super) fn list(
    files: &Files,
    folder: &RelativePath,
    problems: &mut Diagnostics,
) -> Option<Vec<RelativePathBuf>> {
    let root = problems.ok(pubspec(files, folder)).flatten();
    let melos = problems.ok(melos(files, folder)).flatten();
    if melos.is_none() && pub_workspace(files, folder).is_none() {
        return None;
    }
    let mut members = pub_members(files, folder, problems);
    if let Some(melos) = melos {
        let mut listing = Listing { files, folder, manifest: MANIFEST, problems };
        let [packages, ignored] =
            ["packages", "ignore"].map(|key| listing.patterns(&melos, &[key]));
        members.extend(listing.expand(&packages, &ignored));
    }
    if root.is_some_and(|root| text(&root.root, "version").is_some() && !is_private(&root)) {
        members.push(folder.to_owned());
    }
    Some(in_order(members))
}

/// The members that the pubspec in `root` lists, those that they list, and so on.
fn pub_members(
    files: &Files,
    root: &RelativePath,
    problems: &mut Diagnostics,
) -> Vec<RelativePathBuf> {
    let mut members = Vec::new();
    let mut seen = HashSet::from([root.to_owned()]);
    let mut level = vec![root.to_owned()];
    while !level.is_empty() {
        let nested: Vec<_> = level
            .into_par_iter()
            .filter_map(|folder| Some((pub_workspace(files, &folder)?, folder)))
            .collect();
        level = Vec::new();
        for (pubspec, folder) in nested {
            let mut listing = Listing { files, folder: &folder, manifest: MANIFEST, problems };
            let patterns = listing.patterns(&pubspec, &["workspace"]);
            level.extend(listing.expand(&patterns, &[]));
        }
        level.retain(|member| seen.insert(member.clone()));
        members.extend_from_slice(&level);
    }
    members
}
