//! Finds the release commit at or before a ref.
//!
//! Records stay in the tree for good, so a release commit is one where a record *arrives*: its first
//! parent lacks it. That holds for the commit itself, its squash and its merge. It also holds for a
//! merge of the default branch into another, which only carries the release and is walked through.

use std::collections::HashSet;

use relative_path::{RelativePath, RelativePathBuf};
use serde::Serialize;

use super::{FILE, FOLDER, Record};
use crate::diagnostic::{Diagnostic, Problem, Result};
use crate::git::{Blob, Difference, History, Repository, Snapshot};

const BY_HAND: &str =
    "After a `git commit` of the release, run `git reset --soft HEAD~ && mc commit-release`";

#[derive(Debug, Problem, thiserror::Error)]
enum SearchError {
    #[error("`{0}` is not a release commit")]
    #[diagnostic(help(
        "name the release commit or its merge; `mc release-record --nearest` finds the last one. {BY_HAND}"
    ))]
    NotARelease(String),
    #[error("there is no release record in the history of `{0}`")]
    #[diagnostic(help("make a release commit with `mc commit-release`. {BY_HAND}"))]
    NoRelease(String),
    #[error("this clone is too shallow to find the release commit from `{from}`")]
    #[diagnostic(help(
        "fetch more history with `git fetch {flag}`, or raise the CI's fetch depth"
    ))]
    Shallow { from: String, flag: &'static str },
    #[error("cannot read the release record of commit {commit}")]
    #[diagnostic(help("look at it with `git show {commit}`, and commit a mended record"))]
    Malformed { commit: String, source: serde_json::Error },
}

/// How far to look.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Search {
    /// The ref must be the release commit, its squash, or the merge that brought it in.
    Exact,
    /// Walks back to the first such commit.
    Nearest,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Found {
    pub(crate) input_ref: String,
    pub(crate) resolved_commit: String,
    pub(crate) record_commit: String,
    /// The number of commits from `resolved_commit` back to `record_commit`.
    pub(crate) distance: usize,
    pub(crate) record: Record,
}

pub(crate) fn find(repository: &Repository, from: &str, search: Search) -> Result<Found> {
    let mut history = History::open(repository, RelativePath::new(FOLDER))?;
    let mut at = history.at(from)?;
    let mut walk = Walk { history, withdrawn: HashSet::new() };
    let (input_ref, resolved_commit, mut distance) = (from.to_owned(), at.sha(), 0);
    loop {
        let error = match (walk.visit(&at)?, search) {
            (Visit::Release(record), _) => {
                let (record_commit, record) = (at.sha(), *record);
                return Ok(Found { input_ref, resolved_commit, record_commit, distance, record });
            }
            (Visit::Ordinary(Some(parent)), Search::Nearest) => {
                (at, distance) = (parent, distance + 1);
                continue;
            }
            (Visit::Ordinary(None), Search::Nearest) if !walk.history.is_cut_off(&at) => {
                SearchError::NoRelease(input_ref)
            }
            (_, Search::Nearest) => SearchError::Shallow { from: input_ref, flag: "--unshallow" },
            (Visit::Unknown, _) => SearchError::Shallow { from: input_ref, flag: "--deepen=1" },
            (Visit::Ordinary(_), _) => SearchError::NotARelease(input_ref),
        };
        return Err(error.into());
    }
}

/// What a commit turns out to be.
enum Visit {
    Release(Box<Record>),
    /// No release. The search goes on at this parent.
    Ordinary(Option<Snapshot>),
    /// It has records, and the clone lacks the parent that would tell whether one is new.
    Unknown,
}

struct Walk<'a> {
    history: History<'a>,
    /// The records that a later commit deleted, as a revert of the release does.
    withdrawn: HashSet<RelativePathBuf>,
}

impl Walk<'_> {
    fn visit(&mut self, at: &Snapshot) -> Result<Visit> {
        let mut parents = self.history.parents(at)?;
        let mut arrived = self.arrivals(parents.first(), at)?;
        if self.history.is_cut_off(at) && !arrived.is_empty() {
            // Every record looks new here. Versions cannot tell which is, since later commits
            // have the same ones; but the commit still names its parent, and so does a record.
            let parent = at.first_parent_sha();
            arrived.retain(|record| record.base_commit == parent);
            if arrived.is_empty() {
                return Ok(Visit::Unknown);
            }
        }
        if arrived.is_empty() {
            for holder in std::iter::once(at).chain(parents.get(1)) {
                if let Some(record) = Record::in_message(&holder.commit().message) {
                    arrived.push(record.map_err(|error| malformed(holder, error))?);
                    break;
                }
            }
        }
        arrived.sort_by(|a, b| a.created_at.cmp(&b.created_at));
        let Some(record) = arrived.into_iter().reduce(Record::followed_by) else {
            return Ok(Visit::Ordinary(parents.into_iter().next()));
        };
        if let Some(merged) = parents.get(1)
            && self.history.merges_default_branch(at, merged)?
        {
            return Ok(Visit::Ordinary(Some(parents.swap_remove(1))));
        }
        Ok(Visit::Release(record.into()))
    }

    /// The records that `at` has and `parent` lacks.
    fn arrivals(&mut self, parent: Option<&Snapshot>, at: &Snapshot) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for Difference { path, old, new } in self.history.compare(parent, at)? {
            if path.file_name() != Some(FILE) || self.withdrawn.contains(&path) {
                continue;
            }
            let Some(new) = new else {
                self.withdrawn.insert(path);
                continue;
            };
            let record = self.read(new)?.map_err(|error| {
                malformed(at, error).in_file(&RelativePath::new(FOLDER).join(&path))
            })?;
            // A formatter or a migration rewrites old records, and releases nothing by that.
            let old = old.map(|old| self.read(old)).transpose()?.and_then(Result::ok);
            if old.is_none_or(|old| {
                (&old.created_at, &old.base_commit) != (&record.created_at, &record.base_commit)
            }) {
                records.push(record);
            }
        }
        Ok(records)
    }

    fn read(&mut self, blob: Blob) -> Result<serde_json::Result<Record>> {
        Ok(Record::parse(&self.history.read(blob)?))
    }
}

fn malformed(at: &Snapshot, source: serde_json::Error) -> Diagnostic {
    SearchError::Malformed { commit: at.commit().short_sha().into(), source }.into()
}
