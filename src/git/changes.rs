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

/// Where a branch that the config names may be. The last serves a name such as `origin/next`.
const BRANCH_FOLDERS: [&str; 3] = ["refs/remotes/origin", "refs/heads", "refs/remotes"];

#[derive(Debug, Problem, thiserror::Error)]
enum BaseError {
    #[error("`{0}` and `HEAD` have no commit in common")]
    #[diagnostic(help("name the branch that this one started from"))]
    Unrelated(String),
    #[error("this shallow clone lacks the commit where `HEAD` left `{0}`")]
    #[diagnostic(help(
        "run `git fetch --unshallow origin '+refs/heads/*:refs/remotes/origin/*'`, or set `fetch-depth: 0` on `actions/checkout`"
    ))]
    Shallow(String),
    #[error("there is no default branch to compare with")]
    #[diagnostic(help(
        "name the base after `--from` or `--from-commits`, and fetch it if this clone lacks it"
    ))]
    NoDefault,
}

impl Repository {
    /// The workspace's files that were changed since the merge base with `base`, sorted.
    ///
    /// `base` defaults to the default branch; without one, only uncommitted work counts.
    pub(crate) fn changed_paths(&self, base: Option<&str>) -> Result<Vec<RelativePathBuf>> {
        let fork = match self.fork_point(base) {
            Err(_) if base.is_none() => None,
            fork => Some(fork?),
        };
        self.changed_since(fork.as_deref())
    }

    /// The merge base of `HEAD` with `base`, or else with the default branch.
    pub(crate) fn fork_point(&self, base: Option<&str>) -> Result<String> {
        let base = match base {
            Some(base) => Some(base.to_owned()),
            None => self.default_branches()?.into_iter().next(),
        };
        let found = base.as_ref().map(|base| self.git(["merge-base", "--", base, "HEAD"]).answer());
        match (base, found) {
            (_, Some(Ok(Some(fork)))) => Ok(fork),
            // A shallow clone often lacks the branch as well as the history.
            (base, _) if self.common_dir().join("shallow").exists() => {
                Err(BaseError::Shallow(base.unwrap_or_else(|| "origin/HEAD".into())).into())
            }
            (Some(base), Some(Err(error))) => self.commit_named(&base).and(Err(error)),
            (base, _) => Err(base.map_or(BaseError::NoDefault, BaseError::Unrelated).into()),
        }
    }

    /// The newest commit that both reach, if this clone has one.
    pub(crate) fn merge_base(&self, ours: &str, theirs: &str) -> Result<Option<String>> {
        self.git(["merge-base", "--", ours, theirs]).answer()
    }

    /// The name of the branch that work is merged into, such as `origin/main`.
    pub(crate) fn default_branch(&self) -> Result<Option<String>> {
        let first = self.default_branches()?.into_iter().next();
        Ok(first.and_then(|full| full.splitn(3, '/').nth(2).map(str::to_owned)))
    }

    /// The workspace's files that were changed since the commit `fork`, or else since `HEAD`, sorted.
    ///
    /// Uncommitted and untracked files count, and so do both sides of a rename.
    pub(crate) fn changed_since(&self, fork: Option<&str>) -> Result<Vec<RelativePathBuf>> {
        // Not `git diff`, which rewrites the index even when told to take no optional locks.
        let committed = match fork {
            Some(fork) => self
                .git(["diff-tree", "-r", "-z", "--name-only", fork, "HEAD", "--", "."])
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

    /// The refs that stand for the default branch, the likeliest first.
    pub(super) fn default_branches(&self) -> Result<Vec<String>> {
        let patterns = match &self.base {
            Some(base) => BRANCH_FOLDERS.map(|folder| format!("{folder}/{base}")).to_vec(),
            None => DEFAULT_BRANCHES.map(String::from).to_vec(),
        };
        let list = ["for-each-ref", "--format=%(refname)"]
            .into_iter()
            .chain(patterns.iter().map(String::as_str));
        let found = self.git(list).answer()?.unwrap_or_default();
        let branches = patterns.iter().filter_map(|pattern| {
            found.lines().find(|name| match pattern.split_once('*') {
                Some((start, end)) => name.starts_with(start) && name.ends_with(end),
                None => *name == pattern,
            })
        });
        Ok(branches.map(str::to_owned).collect())
    }
}
