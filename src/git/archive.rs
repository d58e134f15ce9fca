//! The past as this clone holds it. What a partial clone left out is noted, and never fetched.

use std::fs;

use relative_path::{RelativePath, RelativePathBuf};

use super::commit::RawCommit;
use super::objects::{ObjectId, Objects};
use super::tree::Tree;
use super::{Blob, Difference, Repository};
use crate::diagnostic::Result;

pub(crate) struct Archive<'a> {
    pub(super) repository: &'a Repository,
    pub(super) objects: Objects<'a>,
    is_partial: bool,
    has_gaps: bool,
}

/// All the files of one commit.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub(crate) struct State(pub(super) ObjectId);

impl<'a> Archive<'a> {
    pub(crate) fn open(repository: &'a Repository) -> Self {
        let packs = fs::read_dir(repository.common_dir().join("objects/pack"));
        let mut packs = packs.into_iter().flatten().flatten();
        let is_partial =
            packs.any(|pack| pack.path().extension().is_some_and(|kind| kind == "promisor"));
        let mut objects = Objects::open(repository);
        objects.offline = is_partial;
        Self { repository, objects, is_partial, has_gaps: false }
    }

    /// Whether something was asked for that a partial clone left out.
    pub(crate) fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    pub(crate) fn read(&mut self, blob: Blob) -> Result<Option<Vec<u8>>> {
        self.attempt(|objects| objects.read(blob.0))
    }

    pub(crate) fn file(&mut self, state: State, path: &RelativePath) -> Result<Option<Blob>> {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok(None) };
        let Some(folder) = self.folder(state, folder, &Tree::default())? else { return Ok(None) };
        Ok(folder.file(name)?.map(Blob))
    }

    /// How `folder` at `new` differs from that at `old`, or from an empty one.
    pub(crate) fn compare(
        &mut self,
        old: Option<State>,
        new: State,
        folder: &RelativePath,
    ) -> Result<Vec<Difference>> {
        let empty = Tree::default();
        let old = match old {
            Some(old) => self.folder(old, folder, &empty)?,
            None => Some(empty.clone()),
        };
        match (old, self.folder(new, folder, &empty)?) {
            (Some(old), Some(new)) => self.differences(&old, &new),
            _ => Ok(Vec::new()),
        }
    }

    /// The local and remote branches below `folder`, such as `release`, that `HEAD` does not contain.
    pub(crate) fn unmerged_branches(&mut self, folder: &str) -> Result<Vec<(String, State)>> {
        if self.objects.head()?.is_none() {
            return Ok(Vec::new());
        }
        let query =
            ["for-each-ref", "--no-merged=HEAD", "--format=%(objectname) %(refname:lstrip=2)"];
        let patterns = [format!("refs/heads/{folder}/"), format!("refs/remotes/*/{folder}/**")];
        let arguments = query.into_iter().chain(patterns.iter().map(String::as_str));
        let listing = self.repository.git(arguments).output()?;
        let listing = String::from_utf8_lossy(&listing);
        let tips = listing.lines().filter_map(|line| {
            let (id, name) = line.split_once(' ')?;
            Some((name, ObjectId::from_hex(id.as_bytes())?))
        });
        tips.map(|(name, id)| {
            Ok((name.into(), State(RawCommit::read(&mut self.objects, id)?.tree)))
        })
        .collect()
    }

    pub(super) fn folder(
        &mut self,
        state: State,
        folder: &RelativePath,
        known: &Tree,
    ) -> Result<Option<Tree>> {
        let folder: RelativePathBuf = self.repository.prefix.join(folder);
        self.attempt(|objects| Tree::at(objects, state.0, &folder, known))
    }

    pub(super) fn differences(&mut self, old: &Tree, new: &Tree) -> Result<Vec<Difference>> {
        let changes = self.attempt(|objects| new.changes_since(old, objects))?;
        Ok(changes.into_iter().flatten().map(Difference::of).collect())
    }

    /// A failure is a gap in a partial clone, and damage in any other.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Objects) -> Result<T>) -> Result<Option<T>> {
        match read(&mut self.objects) {
            Err(_) if self.is_partial => {
                self.has_gaps = true;
                Ok(None)
            }
            result => result.map(Some),
        }
    }
}
