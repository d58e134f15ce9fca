//! Finds what would stop a set of edits, before anything is written.

use rayon::prelude::*;
use relative_path::{RelativePath, RelativePathBuf};
use rustc_hash::FxHashMap;

use super::paths::{LastLink, Resolver, Target};
use super::{FILES_PER_THREAD, disk};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::text::{Edit, Edits};

#[derive(Debug, Problem, thiserror::Error)]
pub(super) enum CheckError {
    #[error("`{0}` is not a regular file")]
    #[diagnostic(help("move it out of the way, or configure another path"))]
    NotAFile(RelativePathBuf),
    #[error("`{0}` already exists")]
    #[diagnostic(help("move it out of the way, then run the command again"))]
    Exists(RelativePathBuf),
    #[error("`{0}` is read-only")]
    #[diagnostic(help("make it writable, such as with `chmod u+w`"))]
    ReadOnly(RelativePathBuf),
    #[error("`{0}` changed while this command was running")]
    #[diagnostic(help("run the command again"))]
    Stale(RelativePathBuf),
    #[error("`{0}` and `{1}` are the same file, and both would be edited")]
    #[diagnostic(help("replace the link between them with a file of its own"))]
    SameFile(RelativePathBuf, RelativePathBuf),
}

/// Each edit with the file that it reaches, or every problem.
pub(super) fn targets<'a>(
    resolver: &Resolver,
    edits: &'a Edits,
) -> Result<Vec<(&'a Edit, Target)>> {
    let edits: Vec<_> = edits.iter().collect();
    let found: Vec<_> = (edits.par_iter().with_min_len(FILES_PER_THREAD))
        .map(|&(path, edit)| target(resolver, path, edit))
        .collect();

    let mut problems = Diagnostics::default();
    let mut targets = Vec::with_capacity(edits.len());
    let (mut by_path, mut by_id) = (FxHashMap::default(), FxHashMap::default());
    for ((path, edit), found) in edits.into_iter().zip(found) {
        let Some(target) = problems.ok(found) else { continue };
        // Deleting one name of a file leaves its other names alone.
        let changed = target.metadata.as_ref().filter(|_| matches!(edit, Edit::Change(..)));
        let first = by_path
            .insert(target.path.as_str().to_owned(), path)
            .or_else(|| by_id.insert(disk::hard_link_id(changed?)?, path));
        if let Some(first) = first {
            problems.push(
                Diagnostic::new(CheckError::SameFile(first.into(), path.into())).in_file(path),
            );
        }
        targets.push((edit, target));
    }
    problems.into_warnings().map(|_| targets)
}

fn target(resolver: &Resolver, path: &RelativePath, edit: &Edit) -> Result<Target, Diagnostic> {
    let last = if matches!(edit, Edit::Delete(_)) { LastLink::Keep } else { LastLink::Follow };
    let target = resolver.resolve(path, last)?;
    let problem = match (edit, &target.metadata) {
        (_, Some(found)) if !found.is_file() && !found.is_symlink() => CheckError::NotAFile,
        (Edit::Create(_), Some(_)) => CheckError::Exists,
        (Edit::Change(..) | Edit::Delete(_), None) => CheckError::Stale,
        (Edit::Change(..), Some(found)) if found.permissions().readonly() => CheckError::ReadOnly,
        _ => return Ok(target),
    };
    Err(Diagnostic::new(problem(path.into())).in_file(path))
}
