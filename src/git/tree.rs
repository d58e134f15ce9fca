//! A folder at one commit, and how it differs from the same folder at another.

use std::rc::Rc;

use relative_path::{RelativePath, RelativePathBuf};

use super::objects::{ObjectError, ObjectId, Objects};
use crate::diagnostic::Result;

/// A tree object, left as stored. The default is a folder that does not exist.
#[derive(Clone, Default)]
pub(super) struct Tree {
    id: Option<ObjectId>,
    bytes: Rc<Vec<u8>>,
}

/// A file's contents on either side of a comparison. They differ.
pub(super) struct Change {
    pub(super) path: RelativePathBuf,
    pub(super) old: Option<ObjectId>,
    pub(super) new: Option<ObjectId>,
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    name: &'a [u8],
    is_folder: bool,
    id: ObjectId,
}

impl Entry<'_> {
    /// Git sorts a folder as if its name ended in a slash.
    fn sort_key(&self) -> impl Iterator<Item = u8> {
        self.name.iter().copied().chain(self.is_folder.then_some(b'/'))
    }
}

/// The entries of a tree that are yet to be read, each `mode name\0hash`.
#[derive(Clone, Copy)]
struct Entries<'a> {
    tree: Option<ObjectId>,
    rest: &'a [u8],
}

impl<'a> Entries<'a> {
    /// The size of the first entry, if it is whole.
    fn first_size(&self) -> Option<usize> {
        let size = memchr::memchr(0, self.rest)? + 1 + self.tree?.as_bytes().len();
        (size <= self.rest.len()).then_some(size)
    }

    fn take(&mut self) -> Result<Option<Entry<'a>>> {
        let Some(tree) = self.tree.filter(|_| !self.rest.is_empty()) else { return Ok(None) };
        let mut parse = || {
            let entry = self.rest.split_off(..self.first_size()?)?;
            let (label, hash) = entry.split_at(entry.len() - tree.as_bytes().len());
            let (mode, name) = label.split_at(memchr::memchr(b' ', label)?);
            let name = name.get(1..name.len() - 1)?;
            let is_folder = matches!(mode, b"40000" | b"040000");
            Some(Entry { name, is_folder, id: ObjectId::from_bytes(hash)? })
        };
        Ok(Some(parse().ok_or(ObjectError::Malformed(tree))?))
    }

    /// Steps both past the entries that they start with alike, without decoding any.
    fn skip_shared(&mut self, other: &mut Self) {
        if self.rest == other.rest {
            (self.rest, other.rest) = (&[], &[]);
        }
        while let Some(size) = self.first_size()
            && let Some(rest) = other.rest.strip_prefix(&self.rest[..size])
        {
            (self.rest, other.rest) = (&self.rest[size..], rest);
        }
    }
}

impl Tree {
    /// Reads `folder` from below `root`, unless it turns out to be the same as `known`.
    pub(super) fn at(
        objects: &mut Objects,
        root: ObjectId,
        folder: &RelativePath,
        known: &Self,
    ) -> Result<Self> {
        let mut id = Some(root);
        for name in folder {
            id = Self::read(objects, id)?.find(name, true)?;
        }
        if id == known.id { Ok(known.clone()) } else { Self::read(objects, id) }
    }

    fn read(objects: &mut Objects, id: Option<ObjectId>) -> Result<Self> {
        let bytes = id.map(|id| objects.read(id)).transpose()?.unwrap_or_default();
        Ok(Self { id, bytes: Rc::new(bytes) })
    }

    fn entries(&self) -> Entries<'_> {
        Entries { tree: self.id, rest: &self.bytes }
    }

    pub(super) fn file(&self, name: &str) -> Result<Option<ObjectId>> {
        self.find(name, false)
    }

    fn find(&self, name: &str, is_folder: bool) -> Result<Option<ObjectId>> {
        let mut entries = self.entries();
        while let Some(entry) = entries.take()? {
            if entry.is_folder == is_folder && entry.name == name.as_bytes() {
                return Ok(Some(entry.id));
            }
        }
        Ok(None)
    }

    /// The files at any depth whose contents differ in `old`, by their paths from this folder.
    pub(super) fn changes_since(&self, old: &Self, objects: &mut Objects) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        let mut folders = Vec::new();
        if self.id != old.id {
            folders.push((RelativePathBuf::new(), old.clone(), self.clone()));
        }
        while let Some((folder, old, new)) = folders.pop() {
            let (mut olds, mut news) = (old.entries(), new.entries());
            while let Some((entry, old, new)) = next_difference(&mut olds, &mut news)? {
                let path = folder.join(&*String::from_utf8_lossy(entry.name));
                if entry.is_folder {
                    folders.push((path, Self::read(objects, old)?, Self::read(objects, new)?));
                } else {
                    changes.push(Change { path, old, new });
                }
            }
        }
        Ok(changes)
    }
}

/// An entry, with its old and its new hash.
type Difference<'a> = (Entry<'a>, Option<ObjectId>, Option<ObjectId>);

fn next_difference<'a>(
    olds: &mut Entries<'a>,
    news: &mut Entries<'a>,
) -> Result<Option<Difference<'a>>> {
    loop {
        olds.skip_shared(news);
        let (olds_before, news_before) = (*olds, *news);
        return Ok(match (olds.take()?, news.take()?) {
            (Some(old), Some(new)) if old.sort_key().eq(new.sort_key()) => {
                if old.id == new.id {
                    // Only the mode differs.
                    continue;
                }
                Some((new, Some(old.id), Some(new.id)))
            }
            (Some(old), new) if new.is_none_or(|new| old.sort_key().lt(new.sort_key())) => {
                *news = news_before;
                Some((old, Some(old.id), None))
            }
            (_, new) => {
                *olds = olds_before;
                new.map(|new| (new, None, Some(new.id)))
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STORED: &[u8] = b"100644 a.md\0aaaaaaaaaaaaaaaaaaaa40000 a\0bbbbbbbbbbbbbbbbbbbb100755 b\0cccccccccccccccccccc";

    proptest::proptest! {
        #![proptest_config(crate::seeded::cases(1000))]

        #[test]
        fn comparing_with_a_damaged_tree_comes_to_an_end(bytes in crate::seeded::damaged_bytes(STORED)) {
            let entries = |rest| Entries { tree: Some(ObjectId::Sha1([0; 20])), rest };
            let (mut olds, mut news) = (entries(STORED), entries(&bytes));
            let differences = std::iter::from_fn(|| next_difference(&mut olds, &mut news).ok()?);
            assert!(differences.take(100).count() < 100);
        }
    }
}
