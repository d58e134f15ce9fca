//! Every file of the workspace at one point: a commit, the index or the working tree.

use std::collections::BTreeMap;
use std::ops::Bound;

use relative_path::RelativePath;

use super::commit::RawCommit;
use super::objects::{ObjectId, Objects};
use super::tree::Tree;
use super::{Blob, Repository};
use crate::diagnostic::Result;
use crate::text::{Limit, Source};

#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(crate) enum Point {
    Commit(String),
    Index,
    /// With untracked files, but not ignored ones.
    WorkingTree,
}

/// Where a file's contents are.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) enum Contents {
    Stored(Blob),
    /// It differs from what git has.
    OnDisk,
    /// It is a link or a submodule.
    Elsewhere,
}

pub(crate) struct Listing(BTreeMap<String, Contents>);

impl Listing {
    pub(crate) fn has(&self, path: &RelativePath) -> bool {
        self.0.contains_key(path.as_str())
    }

    /// The files at any depth of `folder`, by their paths from the workspace root.
    pub(crate) fn below(
        &self,
        folder: &RelativePath,
    ) -> impl Iterator<Item = (&RelativePath, Contents)> {
        let start = if folder.as_str().is_empty() { String::new() } else { format!("{folder}/") };
        self.0
            .range::<str, _>((Bound::Included(&*start), Bound::Unbounded))
            .take_while(move |(path, _)| path.starts_with(&start))
            .map(|(path, contents)| (RelativePath::new(path), *contents))
    }
}

/// Reads [`Contents::Stored`]. Each thread needs its own.
pub(crate) struct Blobs<'a> {
    objects: Objects<'a>,
    prefix: &'a RelativePath,
}

impl Blobs<'_> {
    /// `blob` as the file at `path`, on the terms of [`Source::read`].
    pub(crate) fn source(
        &mut self,
        blob: Blob,
        path: &RelativePath,
        limit: Limit,
    ) -> Result<Source> {
        limit.admit(path, self.objects.size(blob.0).unwrap_or_default())?;
        let bytes = self.objects.read(blob.0)?;
        limit.admit(path, bytes.len())?;
        Ok(Source::decode(path, bytes)?)
    }

    /// The contents of a file in the commit with this hash, if it is there.
    pub(crate) fn file(&mut self, commit: &str, path: &RelativePath) -> Result<Option<Vec<u8>>> {
        let (Some(commit), Some(folder), Some(name)) =
            (ObjectId::from_hex(commit.as_bytes()), path.parent(), path.file_name())
        else {
            return Ok(None);
        };
        let root = RawCommit::read(&mut self.objects, commit)?.tree;
        let folder = Tree::at(
            &mut self.objects,
            root,
            &self.prefix.join_normalized(folder),
            &Tree::default(),
        )?;
        folder.file(name)?.map(|blob| self.objects.read(blob)).transpose()
    }
}

impl Repository {
    pub(crate) fn blobs(&self) -> Blobs<'_> {
        Blobs { objects: Objects::open(self), prefix: &self.prefix }
    }

    pub(crate) fn listing(&self, point: &Point) -> Result<Listing> {
        self.listing_of(point, [""])
    }

    /// A listing that need hold no more than `folders`.
    pub(crate) fn listing_of<'a>(
        &self,
        point: &'a Point,
        folders: impl IntoIterator<Item = &'a str>,
    ) -> Result<Listing> {
        const LONGEST_LIST: usize = 50;

        let mut folders = Vec::from_iter(folders);
        if folders.len() > LONGEST_LIST || folders.contains(&"") {
            folders.clear();
        }
        let query = match point {
            Point::Commit(commit) => ["ls-tree", "-rz", commit, "--"],
            Point::Index | Point::WorkingTree => ["ls-files", "--stage", "-z", "--"],
        };
        let listed = self
            .git(query.into_iter().chain(folders))
            .env("GIT_LITERAL_PATHSPECS", "1")
            .output()?;
        let listed = String::from_utf8_lossy(&listed);
        let mut files: BTreeMap<_, _> = listed.split_terminator('\0').filter_map(entry).collect();
        if *point == Point::WorkingTree {
            for path in self.changed_since(None)? {
                match path.to_path(self.root()).symlink_metadata() {
                    Ok(found) if found.is_file() => files.insert(path.into(), Contents::OnDisk),
                    Ok(_) => files.insert(path.into(), Contents::Elsewhere),
                    Err(_) => files.remove(path.as_str()),
                };
            }
        }
        Ok(Listing(files))
    }
}

/// Reads `MODE TYPE HASH\tPATH` from a tree, or `MODE HASH STAGE\tPATH` from the index.
fn entry(line: &str) -> Option<(String, Contents)> {
    let (about, path) = line.split_once('\t')?;
    let id = about.split(' ').find_map(|word| ObjectId::from_hex(word.as_bytes()))?;
    let is_file = about.starts_with("100");
    Some((path.into(), if is_file { Contents::Stored(Blob(id)) } else { Contents::Elsewhere }))
}
