//! Which files a branch has changed, committed or not.

use std::collections::BTreeSet;

use relative_path::{RelativePath, RelativePathBuf};

use super::Repository;
use crate::diagnostic::{Problem, Result};

/// Patterns for the branch that work is merged into, the likeliest first.
const DEFAULT_BRANCHES: [&str; 6] = [
    "refs/remotes/origin/HEAD",
    "refs/remotes/*/HEAD",
    "refs/remotes/origin/main",
    "refs/remotes/origin/master",
    "refs/heads/main",
    "refs/heads/master",
];

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{base}` and `HEAD` have no commit in common")]
#[diagnostic(help("name another base or, in a shallow clone, run `git fetch --unshallow`"))]
struct NoMergeBase {
    base: String,
}

impl Repository {
    /// The workspace's files that were changed since the merge base with `base`, sorted.
    ///
    /// Uncommitted and untracked files count, and so do both sides of a rename. `base` defaults to
    /// the default branch; without one, only uncommitted work counts.
    pub(crate) fn changed_paths(&self, base: Option<&str>) -> Result<Vec<RelativePathBuf>> {
        let fork = match base {
            Some(base) => {
                Some(self.merge_base(base)?.ok_or_else(|| NoMergeBase { base: base.into() })?)
            }
            None => self.default_merge_base()?,
        };
        // Not `git diff`, which rewrites the index even when told to take no optional locks.
        let committed = match fork {
            Some(fork) => self
                .git(["diff-tree", "-r", "-z", "--name-only", &fork, "HEAD", "--", "."])
                .output()?,
            None => Vec::new(),
        };
        let status =
            self.git(["status", "--porcelain", "-z", "--no-renames", "-uall", "."]).output()?;
        let (committed, status) =
            (String::from_utf8_lossy(&committed), String::from_utf8_lossy(&status));
        let uncommitted = status.split_terminator('\0').filter_map(|line| line.get("XY ".len()..));
        let paths: BTreeSet<_> = committed
            .split_terminator('\0')
            .chain(uncommitted)
            .filter_map(|path| RelativePath::new(path).strip_prefix(&self.prefix).ok())
            .collect();
        Ok(paths.into_iter().map(RelativePath::normalize).collect())
    }

    fn merge_base(&self, base: &str) -> Result<Option<String>> {
        self.git(["merge-base", "--", base, "HEAD"]).answer()
    }

    fn default_merge_base(&self) -> Result<Option<String>> {
        if self.git(["rev-parse", "--quiet", "--verify", "HEAD"]).answer()?.is_none() {
            return Ok(None);
        }
        self.default_branches()?.first().map_or(Ok(None), |branch| self.merge_base(branch))
    }

    /// The refs that stand for the default branch, the likeliest first.
    pub(super) fn default_branches(&self) -> Result<Vec<String>> {
        let list = ["for-each-ref", "--format=%(refname)"].into_iter().chain(DEFAULT_BRANCHES);
        let found = self.git(list).answer()?.unwrap_or_default();
        let branches = DEFAULT_BRANCHES.iter().filter_map(|&pattern| {
            found.lines().find(|name| match pattern.split_once('*') {
                Some((start, end)) => name.starts_with(start) && name.ends_with(end),
                None => *name == pattern,
            })
        });
        Ok(branches.map(str::to_owned).collect())
    }
}
