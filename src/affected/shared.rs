//! Dependencies that a package takes from a file of the workspace, such as a catalog.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::paths::Sorted;
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::ecosystem::SharedEntry;
use crate::plan::may_move;
use crate::text::{Document, Format, Limit, Node, Source};
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
#[error(
    "cannot tell which dependencies changed in `{0}`, so it counts for all that take one from it"
)]
#[diagnostic(severity(Warning), help("pass `--from` with a branch where the file is sound"))]
struct Incomparable(RelativePathBuf);

/// A file before and after the change; `None` where it does not exist.
type Sides = [Option<Arc<Document>>; 2];

/// Counts a changed file for each package whose entry in it differs from the one at `fork`.
/// With no `fork`, that is where the branch left the default one.
pub(super) fn add_users(
    workspace: &Workspace,
    fork: Option<String>,
    sorted: &mut Sorted,
    problems: &mut Diagnostics,
) {
    let fork =
        LazyCell::new(|| fork.or_else(|| workspace.repository.as_ref()?.fork_point(None).ok()));
    let mut files = HashMap::new();
    for package in workspace.packages().filter(|package| may_move(workspace, package)) {
        for entry in package.ecosystem().adapter().shared_entries(&package.manifest) {
            let Some(&path) = sorted.eligible.get(entry.file.as_relative_path()) else { continue };
            let sides = files.entry(path).or_insert_with(|| {
                let sides = read(workspace, fork.as_deref(), path, entry.format);
                if sides.is_none() {
                    problems.push(Incomparable(path.into()));
                }
                sides
            });
            if sides.as_ref().is_none_or(|sides| differs(&entry, sides)) {
                sorted.count(path, package);
            }
        }
    }
}

fn read(
    workspace: &Workspace,
    fork: Option<&str>,
    path: &RelativePath,
    format: Format,
) -> Option<Sides> {
    let parse = |bytes| -> Result<_> {
        Ok(Arc::new(Document::parse(Arc::new(Source::decode(path, bytes)?), format)?))
    };
    let before = workspace.repository.as_ref()?.blobs().file(fork?, path).ok()?;
    let now = workspace.files.document(path, format, Limit::Manifest).ok()?;
    Some([before.map(parse).transpose().ok()?, now])
}

fn differs(entry: &SharedEntry, sides: &Sides) -> bool {
    let values = sides.each_ref().map(|document| -> Option<&Node> {
        entry.places.iter().find_map(|keys| document.as_ref()?.root.at(keys))
    });
    match values {
        [Some(before), Some(now)] => !before.says_the_same_as(now),
        [before, now] => before.is_some() != now.is_some(),
    }
}
