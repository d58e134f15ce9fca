//! Which folders a JavaScript workspace consists of.

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::{MANIFEST, is_private};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ecosystem::listing::{Listing, in_order};
use crate::ecosystem::reading::{ancestors, load};
use crate::text::{Document, Field, Files, Format, Limit};

/// What Lerna takes when its file lists nothing.
const LERNA_DEFAULT: &str = "packages/*";

/// The file that declares a workspace, and the keys of its patterns.
struct Declaration {
    document: Arc<Document>,
    keys: &'static [&'static str],
}

impl Declaration {
    fn find(files: &Files, folder: &RelativePath) -> Result<Option<Self>, Diagnostic> {
        let at = |document: Arc<Document>, keys| {
            document.root.at(keys).is_some().then_some(Self { document, keys })
        };
        // This file may hold only settings, or nothing at all.
        let pnpm = folder.join("pnpm-workspace.yaml");
        if let Some(document) = files.document(&pnpm, Format::Yaml, Limit::Manifest)? {
            return Ok(at(document, &["packages"]));
        }
        let manifest = load(files, &folder.join(MANIFEST), Format::Json)?;
        let declared = manifest.and_then(|document| {
            let nested = document.root.get("workspaces")?.is_table();
            at(document, if nested { &["workspaces", "packages"] } else { &["workspaces"] })
        });
        if declared.is_some() {
            return Ok(declared);
        }
        let lerna = load(files, &folder.join("lerna.json"), Format::Jsonc)?;
        Ok(lerna.map(|document| Self { document, keys: &["packages"] }))
    }

    fn patterns(&self, listing: &mut Listing) -> Vec<Field> {
        if self.document.root.at(self.keys).is_some() {
            return listing.patterns(&self.document, self.keys);
        }
        let document = Arc::clone(&self.document);
        vec![Field { document, span: 0..0, value: LERNA_DEFAULT.to_owned() }]
    }
}

/// The nearest folder at or above `folder` that declares a workspace, or else `folder`.
pub(super) fn root_of<'a>(files: &Files, folder: &'a RelativePath) -> &'a RelativePath {
    ancestors(folder)
        .find(|above| matches!(Declaration::find(files, above), Ok(Some(_))))
        .unwrap_or(folder)
}

pub(super) fn list(
    files: &Files,
    folder: &RelativePath,
    problems: &mut Diagnostics,
) -> Option<Vec<RelativePathBuf>> {
    let declaration = problems.ok(Declaration::find(files, folder))??;
    let mut listing = Listing { files, folder, manifest: MANIFEST, problems };
    // npm lets a later pattern cancel a negation that matches it. pnpm does not.
    let is_ordered = declaration.document.path().file_name() == Some(MANIFEST);
    let (mut included, mut excluded) = (Vec::new(), Vec::new());
    for pattern in declaration.patterns(&mut listing) {
        if let Some(negated) = pattern.value.strip_prefix('!') {
            let glob = listing.glob(&pattern, negated);
            let field = Field { value: negated.to_owned(), ..pattern };
            excluded.extend(glob.map(|glob| (glob, field)));
        } else {
            let path = RelativePath::new(&pattern.value).normalize();
            excluded.retain(|(glob, _)| !(is_ordered && glob.matches(&path)));
            included.push(pattern);
        }
    }
    let excluded: Vec<_> = excluded.into_iter().map(|(_, field)| field).collect();
    Some(in_order(listing.expand(&included, &excluded)))
}

/// Those that are listed, and the root if it could be published.
pub(super) fn with_root(
    files: &Files,
    folder: &RelativePath,
    problems: &mut Diagnostics,
) -> Option<Vec<RelativePathBuf>> {
    let mut members = list(files, folder, problems)?;
    let root = problems.ok(load(files, &folder.join(MANIFEST), Format::Json)).flatten();
    if root.is_some_and(|root| root.root.get("version").is_some() && !is_private(&root)) {
        members.push(folder.to_owned());
    }
    Some(in_order(members))
}
