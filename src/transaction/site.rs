//! A workspace as a place to write in.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use relative_path::{PathExt, RelativePath, RelativePathBuf};

use super::paths::{LastLink, Resolver};
use super::{Writer, check, disk, journal, recovery};
use crate::diagnostic::{Diagnostic, Diagnostics, Result, slashed};
use crate::text::Edits;

const STATE_WITHOUT_GIT: &str = ".monochange/local";

/// Where a workspace's files and its private state are.
#[derive(Debug)]
pub(crate) struct Site {
    pub(crate) root: PathBuf,
    pub(crate) git_dir: Option<PathBuf>,
    resolver: Resolver,
}

impl Clone for Site {
    fn clone(&self) -> Self {
        Self::new(&self.root, self.git_dir.as_deref())
    }
}

impl Site {
    /// `git_dir` is that of this worktree, not the common one.
    pub(crate) fn new(root: &Path, git_dir: Option<&Path>) -> Self {
        let canonical = |path: &Path| dunce::canonicalize(path).unwrap_or_else(|_| path.into());
        let (root, git_dir) = (canonical(root), git_dir.map(canonical));
        Self { resolver: Resolver::new(&root, git_dir.as_deref()), root, git_dir }
    }

    /// A folder for this workspace alone that git does not see. It exists once a writer has run.
    pub(crate) fn state_dir(&self) -> PathBuf {
        let Some(git_dir) = &self.git_dir else { return self.root.join(STATE_WITHOUT_GIT) };
        // Named after the way down from the top, which stays when the repository moves.
        let top = self.root.ancestors().find(|folder| folder.join(".git").exists());
        let below = top.and_then(|top| self.root.strip_prefix(top).ok()).unwrap_or(&self.root);
        let name = crc32fast::hash(below.as_os_str().as_encoded_bytes());
        git_dir.join("mc").join(format!("{name:08x}"))
    }

    /// Becomes the only writer, and recovers from a killed one. The warnings say what that did.
    pub(crate) fn lock(&self) -> Result<(Writer, Diagnostics)> {
        let writer = Writer::lock(self)?;
        Ok((writer, recovery::recover(self)?))
    }

    /// Whether a writer died and nobody has recovered yet.
    pub(crate) fn interrupted(&self) -> bool {
        journal::is_abandoned(&self.journal_path())
    }

    /// Reports everything that would stop `edits`, and writes nothing.
    pub(crate) fn check(&self, edits: &Edits) -> Result<()> {
        check::targets(&self.fresh_resolver(), edits).map(drop)
    }

    /// The path with its symlinks followed, if that stays inside the workspace.
    pub(crate) fn resolve(&self, path: &RelativePath) -> Result<RelativePathBuf, Diagnostic> {
        Ok(self.resolver.resolve(path, LastLink::Follow)?.path)
    }

    /// Makes a new file appear whole, without the lock. Returns `false` if the name is taken.
    pub(crate) fn create(&self, path: &RelativePath, text: &str) -> Result<bool> {
        let real = self.fresh_resolver().resolve(path, LastLink::Keep)?.path.to_path(&self.root);
        let create = || {
            disk::create_parent(&real)?;
            let mut draft = disk::create_draft(real.parent().unwrap_or(&self.root))?;
            draft.write_all(text.as_bytes())?;
            match draft.persist_noclobber(&real) {
                Ok(_) => Ok(true),
                Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
                Err(failed) => Err(failed.error),
            }
        };
        Ok(create().map_err(|error| disk::unwritable(path, error))?)
    }

    /// Writing never trusts remembered folders: a command may have changed them since.
    pub(super) fn fresh_resolver(&self) -> Resolver {
        Resolver::new(&self.root, self.git_dir.as_deref())
    }

    pub(super) fn journal_path(&self) -> PathBuf {
        self.state_dir().join("journal")
    }

    pub(super) fn create_state_dir(&self) -> Result<PathBuf, Diagnostic> {
        let folder = self.state_dir();
        let fail = |error| self.unwritable(&folder, error);
        if self.git_dir.is_some() {
            fs::create_dir_all(&folder).map_err(fail)?;
        } else {
            let ignore = self.resolve(&RelativePath::new(STATE_WITHOUT_GIT).join(".gitignore"))?;
            let ignore = ignore.to_path(&self.root);
            if !fs::metadata(&ignore).is_ok_and(|found| found.len() > 0) {
                disk::put(&ignore, b"*\n", None).map_err(fail)?;
            }
        }
        Ok(folder)
    }

    /// A file of the state folder as messages name it.
    pub(super) fn shown(&self, path: &Path) -> RelativePathBuf {
        path.relative_to(&self.root).unwrap_or_else(|_| slashed(path).into())
    }

    pub(super) fn unwritable(&self, path: &Path, error: io::Error) -> Diagnostic {
        disk::unwritable(self.shown(path), error)
    }
}
