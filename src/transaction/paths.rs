//! Where a path really leads, and whether that is inside the workspace.

use std::collections::HashMap;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use relative_path::{RelativePath, RelativePathBuf};
use rustc_hash::FxHashMap;

use super::disk::{if_present, unwritable};
use crate::diagnostic::{Diagnostic, Problem, slashed};
use crate::text::locate;

/// As many as Linux follows.
const MOST_LINKS: u32 = 40;

#[derive(Debug, Problem, thiserror::Error)]
enum PathError {
    #[error("`{path}` leads outside the workspace, to `{}`", slashed(real))]
    #[diagnostic(help("point the path, or the symlink on it, at a file inside the workspace"))]
    Outside { path: RelativePathBuf, real: PathBuf },
    #[error("`{path}` leads into the git directory")]
    #[diagnostic(help("point the path, or the symlink on it, at a file of the project"))]
    InGit { path: RelativePathBuf },
}

/// What to do with a symlink at the very end of a path.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum LastLink {
    Follow,
    Keep,
}

/// The end of a path.
pub(super) struct Target {
    /// From the workspace root, through no symlink.
    pub(super) path: RelativePathBuf,
    /// `None` if nothing is there yet.
    pub(super) metadata: Option<Metadata>,
}

/// Follows symlinks, also dangling ones and below folders that do not exist yet.
#[derive(Debug)]
pub(super) struct Resolver {
    root: PathBuf,
    git_dir: Option<PathBuf>,
    folders: Mutex<HashMap<PathBuf, PathBuf>>,
    /// Whether each folder is just where its path says, as nearly all are.
    direct: Mutex<FxHashMap<String, bool>>,
}

impl Resolver {
    pub(super) fn new(root: &Path, git_dir: Option<&Path>) -> Self {
        let folders = Mutex::new(HashMap::from([(root.into(), root.into())]));
        Self {
            root: root.into(),
            git_dir: git_dir.map(Into::into),
            folders,
            direct: Mutex::default(),
        }
    }

    pub(super) fn resolve(
        &self,
        path: &RelativePath,
        last: LastLink,
    ) -> Result<Target, Diagnostic> {
        if let Some(metadata) = self.direct(path.as_str()) {
            return Ok(Target { path: path.into(), metadata: Some(metadata) });
        }
        let fail = |error| Diagnostic::new(error).in_file(path);
        let (real, metadata) = self
            .walk(&path.to_path(&self.root), last, 0)
            .map_err(|error| unwritable(path, error))?;
        let Ok(inside) = real.strip_prefix(&self.root) else {
            return Err(fail(PathError::Outside { path: path.into(), real }));
        };
        if inside.iter().any(|name| name.eq_ignore_ascii_case(".git"))
            || self.git_dir.as_ref().is_some_and(|git_dir| real.starts_with(git_dir))
        {
            return Err(fail(PathError::InGit { path: path.into() }));
        }
        let inside = RelativePathBuf::from_path(inside);
        Ok(Target {
            path: inside.map_err(|error| unwritable(path, io::Error::other(error)))?,
            metadata,
        })
    }

    /// What is at `path`, if something is, and no link, `..` or git directory is on the way.
    fn direct(&self, path: &str) -> Option<Metadata> {
        let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
        let is_odd = matches!(name, "" | "." | "..")
            || name.eq_ignore_ascii_case(".git")
            || name.contains(['\\', ':'])
            || path.starts_with('/');
        if is_odd || !self.is_direct_folder(folder) {
            return None;
        }
        let real = locate(&self.root, path);
        let is_git = |git_dir: &PathBuf| git_dir.as_os_str() == real.as_os_str();
        let found = fs::symlink_metadata(&real).ok()?;
        (!found.is_symlink() && !self.git_dir.as_ref().is_some_and(is_git)).then_some(found)
    }

    fn is_direct_folder(&self, folder: &str) -> bool {
        let known = || self.direct.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&is_direct) = known().get(folder) {
            return is_direct;
        }
        let is_direct = match folder {
            "" => !self.git_dir.as_ref().is_some_and(|git_dir| self.root.starts_with(git_dir)),
            _ => self.direct(folder).is_some_and(|found| found.is_dir()),
        };
        known().insert(folder.into(), is_direct);
        is_direct
    }

    fn walk(
        &self,
        path: &Path,
        last: LastLink,
        links: u32,
    ) -> io::Result<(PathBuf, Option<Metadata>)> {
        let folder = self.folder(path.parent().unwrap_or(path), links)?;
        let real = match path.file_name() {
            Some(name) => folder.join(name),
            None => folder.parent().unwrap_or(&folder).into(),
        };
        let metadata = if_present(fs::symlink_metadata(&real))?;
        if last == LastLink::Keep || !metadata.as_ref().is_some_and(Metadata::is_symlink) {
            return Ok((real, metadata));
        }
        if links == MOST_LINKS {
            return Err(io::Error::other("its symlinks form a loop"));
        }
        self.walk(&folder.join(fs::read_link(real)?), last, links + 1)
    }

    fn folder(&self, path: &Path, links: u32) -> io::Result<PathBuf> {
        let folders = || self.folders.lock().unwrap_or_else(PoisonError::into_inner);
        if path.parent().is_none() {
            return dunce::canonicalize(path);
        }
        if let Some(real) = folders().get(path) {
            return Ok(real.clone());
        }
        let (real, _) = self.walk(path, LastLink::Follow, links)?;
        folders().insert(path.into(), real.clone());
        Ok(real)
    }
}
