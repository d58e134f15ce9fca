//! From any folder to the root of its workspace.

use std::io;
use std::path::{Path, PathBuf};

use relative_path::RelativePath;

use crate::diagnostic::{Diagnostics, Problem, Result, slashed};
use crate::ecosystem::Ecosystem;
use crate::text::Files;
use crate::{changeset, config};

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot work in `{}`", slashed(folder))]
#[diagnostic(help("give a folder that exists"))]
struct NoFolder {
    folder: PathBuf,
    source: io::Error,
}

/// The nearest folder with a config, else with `.changeset/`, else the one that a package manager
/// would take for the root. The search ends at the top of the git repository.
pub(crate) fn find_root(start: &Path) -> Result<PathBuf> {
    let start =
        canonical_folder(start).map_err(|source| NoFolder { folder: start.into(), source })?;
    let top = start.ancestors().position(|folder| folder.join(".git").exists());
    let mut candidates: Vec<_> =
        start.ancestors().take(top.map_or(usize::MAX, |top| top + 1)).collect();

    let nearest_with = |names: &[&str]| {
        candidates.iter().find(|folder| names.iter().any(|name| folder.join(name).exists()))
    };
    if let Some(root) = nearest_with(&[config::FILE, ".changeset/config.json"])
        .or_else(|| nearest_with(&[changeset::FOLDER]))
    {
        return Ok(root.into());
    }
    // Inside a repository the outermost wins. Outside, a stray manifest far above must not.
    if top.is_some() {
        candidates.reverse();
    }
    let root = candidates.iter().find(|folder| declares_workspace(folder));
    let root = root.or_else(|| candidates.iter().find(|folder| has_manifest(folder)));
    Ok(root.unwrap_or(&candidates[0]).into())
}

fn canonical_folder(path: &Path) -> io::Result<PathBuf> {
    let path = dunce::canonicalize(path)?;
    if path.is_dir() { Ok(path) } else { Err(io::ErrorKind::NotADirectory.into()) }
}

fn declares_workspace(folder: &Path) -> bool {
    let files = Files::new(folder);
    let declares = |ecosystem: Ecosystem| {
        // Whatever is wrong here is reported when the workspace is read.
        ecosystem
            .adapter()
            .members(&files, RelativePath::new(""), &mut Diagnostics::default())
            .is_some()
    };
    Ecosystem::ALL.into_iter().any(declares)
}

fn has_manifest(folder: &Path) -> bool {
    let (files, here) = (Files::new(folder), RelativePath::new(""));
    Ecosystem::ALL.into_iter().any(|ecosystem| ecosystem.adapter().has_package(&files, here))
}
