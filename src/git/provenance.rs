//! Which commits added and last changed each of many files, in one pass over history.
//!
//! Every file follows a single line back from `HEAD`: at a merge, to the parent that has it as it
//! is. Files on the same line travel together, and a commit touches only those that it changed.
//! The pass ends when the last file has reached the commit that added it.

use std::cell::LazyCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem;
use std::sync::Arc;

use jiff::Timestamp;
use relative_path::{RelativePath, RelativePathBuf};

use super::commit::RawCommit;
use super::objects::{ObjectId, Objects};
use super::tree::{Change, Tree};
use super::{Commit, Repository};
use crate::diagnostic::Result;

/// Where a file came from.
#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    /// The latest commit to add the file, under this name or one that it was renamed from.
    pub(crate) introduced: Arc<Commit>,
    /// The latest commit to change its contents.
    pub(crate) last_updated: Arc<Commit>,
    /// From `introduced`, or else from the first merge to bring the file into another branch.
    pub(crate) pull_request: Option<u64>,
    /// The author's name on the forge. Only the forge can tell this, and the next.
    pub(crate) login: Option<String>,
    /// The issues that the pull request closes.
    pub(crate) closes: Vec<u64>,
}

impl Repository {
    /// The provenance of each path that has one.
    ///
    /// An uncommitted file has none, nor has one that is older than a shallow clone's history.
    /// Exact renames are followed within the top-level folder that the paths share.
    pub(crate) fn provenance(
        &self,
        paths: &[&RelativePath],
    ) -> Result<HashMap<RelativePathBuf, Provenance>> {
        if paths.is_empty() {
            return Ok(HashMap::new());
        }
        let mut objects = Objects::open(self);
        let Some(head) = objects.head()? else { return Ok(HashMap::new()) };
        let shared = shared_folder(paths);
        let mut walk = Walk {
            boundary: objects.shallow_boundary()?,
            objects,
            folder: self.prefix.join(shared),
            queue: BTreeMap::new(),
            found: HashMap::with_capacity(paths.len()),
        };
        let mut start = walk.trail(head, &Tree::default())?;
        let wanted: HashMap<_, _> = paths
            .iter()
            .filter_map(|&path| Some((path.strip_prefix(shared).ok()?, path)))
            .collect();
        for committed in start.folder.changes_since(&Tree::default(), &mut walk.objects)? {
            if let Some(path) = wanted.get(committed.path.as_relative_path()) {
                let file = Followed { path, last_updated: None, pull_request: None };
                start.follow(committed.path, [file]);
            }
        }
        walk.enqueue(start);
        while let Some((_, trail)) = walk.queue.pop_last() {
            walk.step(trail)?;
        }
        Ok(walk.found)
    }
}

/// The top-level folder that holds all of `paths`, or else the root.
fn shared_folder<'a>(paths: &[&'a RelativePath]) -> &'a RelativePath {
    let mut folders = paths.iter().map(|path| Some(path.as_str().split_once('/')?.0));
    let first = folders.next().flatten();
    RelativePath::new(first.filter(|_| folders.all(|other| other == first)).unwrap_or_default())
}

/// What is known so far of a file.
struct Followed<'a> {
    /// Its path today.
    path: &'a RelativePath,
    last_updated: Option<Arc<Commit>>,
    pull_request: Option<u64>,
}

/// The files that have been followed as far as one commit.
struct Trail<'a> {
    commit: RawCommit,
    folder: Tree,
    /// By their paths in `folder`. Renames can lead two files back to one.
    files: HashMap<RelativePathBuf, Vec<Followed<'a>>>,
}

impl<'a> Trail<'a> {
    fn follow(&mut self, path: RelativePathBuf, files: impl IntoIterator<Item = Followed<'a>>) {
        self.files.entry(path).or_default().extend(files);
    }
}

/// What a commit changed against one of its parents.
struct Diff {
    /// What each added or edited file held in the parent.
    before: HashMap<RelativePathBuf, Option<ObjectId>>,
    /// The paths that are gone, by their contents.
    removed: HashMap<ObjectId, Vec<RelativePathBuf>>,
}

/// How a file in a commit relates to one parent, from the closest relation to none.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
enum Relation<'a> {
    Same,
    RenamedFrom(&'a RelativePath),
    Edited,
    Added,
}

impl Diff {
    fn new(changes: &[Change]) -> Self {
        let mut diff = Self { before: HashMap::new(), removed: HashMap::new() };
        for Change { path, old, new } in changes {
            if let (Some(old), None) = (old, new) {
                diff.removed.entry(*old).or_default().push(path.clone());
            } else {
                diff.before.insert(path.clone(), *old);
            }
        }
        diff
    }

    fn relation(&self, path: &RelativePath, contents: ObjectId) -> Relation<'_> {
        match self.before.get(path) {
            None => Relation::Same,
            Some(Some(_)) => Relation::Edited,
            Some(None) => {
                let twins = self.removed.get(&contents).map_or(&[][..], Vec::as_slice);
                let namesake = twins.iter().find(|twin| twin.file_name() == path.file_name());
                namesake.or(twins.first()).map_or(Relation::Added, |old| Relation::RenamedFrom(old))
            }
        }
    }
}

struct Walk<'a> {
    objects: Objects<'a>,
    /// The only folder that is compared, from the top of the work tree.
    folder: RelativePathBuf,
    boundary: HashSet<ObjectId>,
    /// Taken newest first, so that lines which meet again go on as one. A wrong clock costs only time.
    queue: BTreeMap<(Timestamp, ObjectId), Trail<'a>>,
    found: HashMap<RelativePathBuf, Provenance>,
}

impl<'a> Walk<'a> {
    fn trail(&mut self, commit: ObjectId, known: &Tree) -> Result<Trail<'a>> {
        let commit = RawCommit::read(&mut self.objects, commit)?;
        let folder = Tree::at(&mut self.objects, commit.tree, &self.folder, known)?;
        Ok(Trail { commit, folder, files: HashMap::new() })
    }

    fn enqueue(&mut self, mut trail: Trail<'a>) {
        if trail.files.is_empty() {
            return;
        }
        let key = (trail.commit.committed_at, trail.commit.id);
        if let Some(mut other) = self.queue.remove(&key) {
            if other.files.len() > trail.files.len() {
                mem::swap(&mut other, &mut trail);
            }
            for (path, files) in other.files {
                trail.follow(path, files);
            }
        }
        self.queue.insert(key, trail);
    }

    /// Settles the files that this commit added, and hands each of the others to a parent.
    fn step(&mut self, Trail { commit, folder, mut files }: Trail<'a>) -> Result<()> {
        let decoded = LazyCell::new(|| Arc::new(commit.decode()));
        let Some((&first, others)) = commit.parents.split_first() else {
            self.settle(files.into_values().flatten(), &decoded);
            return Ok(());
        };
        if self.boundary.contains(&commit.id) {
            return Ok(());
        }
        let mut first = self.trail(first, &folder)?;
        let changes = folder.changes_since(&first.folder, &mut self.objects)?;
        let touched: Vec<_> = changes
            .iter()
            .filter_map(|change| Some((&change.path, change.new?, files.remove(&change.path)?)))
            .collect();
        first.files = files;
        if touched.is_empty() {
            self.enqueue(first);
            return Ok(());
        }

        let mut parents = vec![first];
        let mut diffs = vec![Diff::new(&changes)];
        for &other in others {
            let parent = self.trail(other, &folder)?;
            diffs.push(Diff::new(&folder.changes_since(&parent.folder, &mut self.objects)?));
            parents.push(parent);
        }
        for (path, contents, mut files) in touched {
            let relations = diffs.iter().map(|diff| diff.relation(path, contents));
            let (relation, parent) = relations.zip(0..).min().expect("there is a first parent");
            let is_brought_in = diffs[0].relation(path, contents) == Relation::Added;
            for file in &mut files {
                if is_brought_in && parent > 0 {
                    file.pull_request = decoded.pull_request().or(file.pull_request);
                }
                if relation == Relation::Edited {
                    file.last_updated.get_or_insert_with(|| Arc::clone(&decoded));
                }
            }
            match relation {
                Relation::Same | Relation::Edited => parents[parent].follow(path.clone(), files),
                Relation::RenamedFrom(old) => parents[parent].follow(old.to_owned(), files),
                Relation::Added => self.settle(files, &decoded),
            }
        }
        for parent in parents {
            self.enqueue(parent);
        }
        Ok(())
    }

    fn settle(&mut self, files: impl IntoIterator<Item = Followed<'a>>, commit: &Arc<Commit>) {
        for file in files {
            let provenance = Provenance {
                login: None,
                closes: Vec::new(),
                introduced: Arc::clone(commit),
                last_updated: file.last_updated.unwrap_or_else(|| Arc::clone(commit)),
                pull_request: commit.pull_request().or(file.pull_request),
            };
            self.found.insert(file.path.to_owned(), provenance);
        }
    }
}
