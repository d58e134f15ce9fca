//! The commits that a branch adds to its base, each with the files that it changes.

use super::history::{Difference, History, Snapshot};
use super::{Commit, Repository};
use crate::diagnostic::{Problem, Result};

#[derive(Debug, Problem, thiserror::Error)]
#[error("this shallow clone lacks the commits before {0}")]
#[diagnostic(help("run `git fetch --unshallow`, or set `fetch-depth: 0` on `actions/checkout`"))]
struct CutOff(String);

pub(crate) struct Logged {
    pub(crate) commit: Commit,
    pub(crate) is_merge: bool,
    /// In order of path. A merge has none.
    pub(crate) changes: Vec<Difference>,
    pub(crate) before: Option<Snapshot>,
    pub(crate) after: Snapshot,
}

impl Repository {
    /// The commits of `HEAD` that `base` lacks, each after its parents.
    pub(crate) fn log(&self, history: &mut History, base: &str) -> Result<Vec<Logged>> {
        let range = format!("{base}..HEAD");
        let listed = self.git(["rev-list", "--topo-order", "--reverse", &range, "--"]).answer()?;
        let read = |sha| {
            let after = history.at(sha)?;
            let commit = after.commit();
            if history.is_cut_off(&after) {
                return Err(CutOff(commit.short_sha().into()).into());
            }
            let mut parents = history.parents(&after)?;
            let (is_merge, before) = (parents.len() > 1, parents.pop());
            let mut changes =
                if is_merge { Vec::new() } else { history.compare(before.as_ref(), &after)? };
            changes.sort_by(|a, b| a.path.cmp(&b.path));
            Ok(Logged { commit, is_merge, changes, before, after })
        };
        listed.unwrap_or_default().lines().map(read).collect()
    }
}

impl Difference {
    /// Bytes that are the same wherever one file changes from the same contents to the same.
    pub(crate) fn identity(&self) -> Vec<u8> {
        let [old, new] = [&self.old, &self.new]
            .map(|side| side.as_ref().map_or(&[][..], |blob| blob.0.as_bytes()));
        [self.path.as_str().as_bytes(), old, new, &[]].join(&0)
    }
}
