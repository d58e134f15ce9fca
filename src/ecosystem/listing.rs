//! From the patterns that declare a workspace to the folders of its members.

use std::sync::Arc;

use rayon::prelude::*;
use relative_path::{RelativePath, RelativePathBuf};

use super::reading::misshapen;
use crate::diagnostic::{Diagnostics, Problem};
use crate::glob::Glob;
use crate::text::{Document, Field, Files, Node, Value};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the workspace lists `{member}`, but there is no `{manifest}`")]
#[diagnostic(severity(Warning), help("correct the path, or remove it from the list"))]
struct MissingMember {
    member: String,
    manifest: RelativePathBuf,
}

/// Reads the member patterns of the workspace in `folder`.
pub(super) struct Listing<'a> {
    pub(super) files: &'a Files,
    pub(super) folder: &'a RelativePath,
    /// The name of the file that makes a folder a package.
    pub(super) manifest: &'static str,
    pub(super) problems: &'a mut Diagnostics,
}

impl Listing<'_> {
    /// The list of strings at `keys`, which may be absent.
    pub(super) fn patterns(&mut self, document: &Arc<Document>, keys: &[&str]) -> Vec<Field> {
        let mut refuse = |node| {
            self.problems.push(misshapen(document, node, &keys.join("."), "a list of paths"));
            None
        };
        match document.root.at(keys) {
            None | Some(Node { value: Value::Null, .. }) => Vec::new(),
            Some(Node { value: Value::List(items), .. }) => items
                .iter()
                .filter_map(|item| document.field(item).or_else(|| refuse(item)))
                .collect(),
            Some(other) => refuse(other).into_iter().collect(),
        }
    }

    /// The folders with a manifest that one of `included` matches and none of `excluded` does.
    pub(super) fn expand(
        &mut self,
        included: &[Field],
        excluded: &[Field],
    ) -> Vec<RelativePathBuf> {
        // Matching the manifest rather than its folder lets `**/test/**` cover `test` itself.
        let excluded: Vec<_> = excluded
            .iter()
            .filter_map(|field| self.glob(field, &format!("{}/{}", field.value, self.manifest)))
            .collect();
        let mut members = Vec::new();
        for pattern in included {
            let Some(glob) = self.glob(pattern, &pattern.value) else { continue };
            let folders = self.problems.ok(glob.folders(self.files, self.folder));
            let (files, base, name) = (self.files, self.folder, self.manifest);
            let look = |folder: RelativePathBuf| {
                let manifest = folder.join(name);
                let is_excluded =
                    excluded.iter().any(|glob| glob.matches(base.relative(&manifest)));
                (!is_excluded).then(|| (files.is_file(&manifest), folder, manifest))
            };
            let found: Vec<_> =
                folders.unwrap_or_default().into_par_iter().filter_map(look).collect();
            for (exists, folder, manifest) in found {
                if exists {
                    members.push(folder);
                } else if glob.is_literal() {
                    let member = pattern.value.clone();
                    self.problems.push(pattern.report(MissingMember { member, manifest }));
                }
            }
        }
        members
    }

    /// Parses `pattern`, which stems from `field`.
    pub(super) fn glob(&mut self, field: &Field, pattern: &str) -> Option<Glob> {
        self.problems.ok(Glob::new(pattern).map_err(|error| field.report(error)))
    }
}

/// Sorts `folders`, and names each once.
pub(super) fn in_order(mut folders: Vec<RelativePathBuf>) -> Vec<RelativePathBuf> {
    folders.sort_by(|a, b| a.as_str().cmp(b.as_str()));
    folders.dedup_by(|a, b| a.as_str() == b.as_str());
    folders
}
