//! Every file of the workspace at one point: a commit, the index or the working tree.

use std::collections::BTreeMap;
use std::ops::Bound;

use relative_path::RelativePath;

use super::objects::{ObjectId, Objects};
use super::{Blob, Repository};
use crate::diagnostic::Result;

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
pub(crate) struct Blobs<'a>(Objects<'a>);

impl Blobs<'_> {
    pub(crate) fn read(&mut self, blob: Blob) -> Result<Vec<u8>> {
        self.0.read(blob.0)
    }
}

impl Repository {
    pub(crate) fn blobs(&self) -> Blobs<'_> {
        Blobs(Objects::open(self))
    }

    pub(crate) fn listing(&self, point: &Point) -> Result<Listing> {
        let listed = match point {
            Point::Commit(commit) => self.git(["ls-tree", "-r", "-z", commit]),
            Point::Index | Point::WorkingTree => self.git(["ls-files", "--stage", "-z"]),
        };
        let listed = listed.output()?;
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
