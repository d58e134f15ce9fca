//! Keeps a real release from building on a snapshot that is still in the working tree.
//!
//! A version does not show that it is a snapshot's, so each snapshot notes what it writes: a line
//! `MANIFEST VERSION` for each package. The note counts only while a manifest bears it out.

use std::collections::HashSet;
use std::path::PathBuf;
use std::{fs, io};

use crate::diagnostic::{Diagnostic, Problem, Result};
use crate::git::Uncommitted;
use crate::plan::Plan;
use crate::transaction::{Site, replace_scratch};

#[derive(Debug, Problem, thiserror::Error)]
enum SnapshotError {
    #[error("cannot note the snapshot in `{}`", path.display())]
    #[diagnostic(help("check its folder's permissions and the free disk space, then try again"))]
    Unwritable { path: PathBuf, source: io::Error },
    #[error("`{id}` is at {version}, which is the throwaway version of a snapshot")]
    #[diagnostic(help(
        "undo the snapshot first: restore the files that it changed, and delete the changelogs that it made (see `git status`)"
    ))]
    InTheWay { id: String, version: String },
}

fn path(site: &Site) -> PathBuf {
    site.state_dir().join("snapshot")
}

/// Notes the versions that `plan` is about to write, if it is a snapshot.
pub(crate) fn note_snapshot(plan: &Plan, site: &Site) -> Result<()> {
    if !plan.kind.is_snapshot() {
        return Ok(());
    }
    let lines = plan.moves().filter_map(|release| {
        let (manifest, ..) = release.package.version_text()?;
        Some(format!("{manifest} {}\n", release.package.spell(&release.next)))
    });
    let (path, text) = (path(site), lines.collect::<String>());
    replace_scratch(&path, |file| file.write_all(text.as_bytes()))
        .map_err(|source| SnapshotError::Unwritable { path, source }.into())
}

/// Refuses a real release while an uncommitted manifest has the version of the last snapshot.
pub(crate) fn refuse_over_snapshot(plan: &Plan, site: &Site) -> Result<()> {
    if plan.kind.is_snapshot() || plan.is_empty() {
        return Ok(());
    }
    let Ok(text) = fs::read_to_string(path(site)) else { return Ok(()) };
    let noted: HashSet<_> = text.lines().filter_map(|line| line.rsplit_once(' ')).collect();
    let mut left: Vec<_> = (plan.workspace.packages())
        .filter_map(|package| Some((&package.id, package.version_text()?)))
        .filter(|(_, (manifest, _, version))| noted.contains(&(manifest.as_str(), *version)))
        .collect();
    if let Some(repository) = plan.workspace.repository.as_ref().filter(|_| !left.is_empty()) {
        let changed: HashSet<_> = repository.uncommitted()?.iter().map(Uncommitted::path).collect();
        left.retain(|(_, (manifest, ..))| changed.contains(*manifest));
    }
    left.first().map_or(Ok(()), |&(id, (manifest, _, version))| {
        let error = SnapshotError::InTheWay { id: id.clone(), version: version.into() };
        Err(Diagnostic::new(error).in_file(manifest).into())
    })
}
