//! Steps from commit to commit, watching one folder.

use std::collections::HashSet;

use relative_path::{RelativePath, RelativePathBuf};

use super::commit::RawCommit;
use super::objects::{ObjectId, Objects};
use super::tree::{Change, Tree};
use super::{Commit, Repository};
use crate::diagnostic::{Problem, Result};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` names no commit")]
#[diagnostic(help("name a commit, branch or tag; `git fetch --tags` gets the remote's"))]
pub(super) struct NoSuchCommit(pub(super) String);

pub(crate) struct History<'a> {
    repository: &'a Repository,
    objects: Objects<'a>,
    boundary: HashSet<ObjectId>,
    /// From the top of the work tree.
    folder: RelativePathBuf,
}

/// A commit, and the watched folder as it has it.
pub(crate) struct Snapshot {
    commit: RawCommit,
    folder: Tree,
}

/// The contents of a file, yet to be read.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) struct Blob(pub(super) ObjectId);

/// A file of the watched folder that differs between two commits.
pub(crate) struct Difference {
    /// From the watched folder.
    pub(crate) path: RelativePathBuf,
    pub(crate) old: Option<Blob>,
    pub(crate) new: Option<Blob>,
}

impl Difference {
    pub(super) fn of(Change { path, old, new }: Change) -> Self {
        Self { path, old: old.map(Blob), new: new.map(Blob) }
    }
}

impl Snapshot {
    pub(crate) fn sha(&self) -> String {
        self.commit.id.to_string()
    }

    pub(crate) fn commit(&self) -> Commit {
        self.commit.decode()
    }

    /// Known even where a shallow clone lacks that commit.
    pub(crate) fn first_parent_sha(&self) -> Option<String> {
        self.commit.parents.first().map(ToString::to_string)
    }
}

impl<'a> History<'a> {
    pub(crate) fn open(repository: &'a Repository, folder: &RelativePath) -> Result<Self> {
        let objects = Objects::open(repository);
        let boundary = objects.shallow_boundary()?;
        Ok(Self { repository, objects, boundary, folder: repository.prefix.join(folder) })
    }

    /// The commit that a revision names. A tag stands for its commit.
    pub(crate) fn at(&mut self, revision: &str) -> Result<Snapshot> {
        let id = self.resolve(revision)?.ok_or_else(|| NoSuchCommit(revision.into()))?;
        self.snapshot(id, &Tree::default())
    }

    /// Whether a shallow clone left out this commit's parents.
    pub(crate) fn is_cut_off(&self, at: &Snapshot) -> bool {
        !at.commit.parents.is_empty() && self.boundary.contains(&at.commit.id)
    }

    /// The parents that this clone has, the first one first.
    pub(crate) fn parents(&mut self, at: &Snapshot) -> Result<Vec<Snapshot>> {
        if self.is_cut_off(at) {
            return Ok(Vec::new());
        }
        at.commit.parents.iter().map(|&parent| self.snapshot(parent, &at.folder)).collect()
    }

    /// How the folder at `new` differs from that at `old`, or from an empty one.
    pub(crate) fn compare(
        &mut self,
        old: Option<&Snapshot>,
        new: &Snapshot,
    ) -> Result<Vec<Difference>> {
        let old = old.map(|old| old.folder.clone()).unwrap_or_default();
        let changes = new.folder.changes_since(&old, &mut self.objects)?.into_iter();
        Ok(changes.map(Difference::of).collect())
    }

    /// The contents of a file of the watched folder, if `at` has it.
    pub(crate) fn file(&mut self, at: &Snapshot, path: &RelativePath) -> Result<Option<Vec<u8>>> {
        let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else { return Ok(None) };
        let folder = self.folder.join_normalized(parent);
        let tree = Tree::at(&mut self.objects, at.commit.tree, &folder, &at.folder)?;
        tree.file(name)?.map(|id| self.objects.read(id)).transpose()
    }

    pub(crate) fn read(&mut self, blob: Blob) -> Result<Vec<u8>> {
        self.objects.read(blob.0)
    }

    /// Whether `merge` takes `parent` from the default branch into another one.
    pub(crate) fn merges_default_branch(
        &mut self,
        merge: &Snapshot,
        parent: &Snapshot,
    ) -> Result<bool> {
        for branch in self.repository.default_branches()? {
            let mut next = self.resolve(&branch)?;
            while let Some(id) = next {
                if id == merge.commit.id || id == parent.commit.id {
                    return Ok(id == parent.commit.id);
                }
                let parents = RawCommit::read(&mut self.objects, id)?.parents;
                next = parents.first().copied().filter(|_| !self.boundary.contains(&id));
            }
        }
        Ok(false)
    }

    fn resolve(&self, revision: &str) -> Result<Option<ObjectId>> {
        Ok(self
            .repository
            .find_commit(revision)?
            .and_then(|sha| ObjectId::from_hex(sha.as_bytes())))
    }

    fn snapshot(&mut self, id: ObjectId, known: &Tree) -> Result<Snapshot> {
        let commit = RawCommit::read(&mut self.objects, id)?;
        let folder = Tree::at(&mut self.objects, commit.tree, &self.folder, known)?;
        Ok(Snapshot { commit, folder })
    }
}
