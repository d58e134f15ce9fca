//! Remotes and branches, and which commits they reach.

use super::Repository;
use super::history::NoSuchCommit;
use crate::diagnostic::{Problem, Result, quoted};

#[derive(Debug, Problem, thiserror::Error)]
enum RefError {
    #[error("cannot tell which of the remotes {} to push to", quoted(.0))]
    #[diagnostic(help("give the branch an upstream, or name one remote `origin`"))]
    SeveralRemotes(Vec<String>),
}

impl Repository {
    /// The hash of the commit that `name` stands for.
    pub(crate) fn commit_named(&self, name: &str) -> Result<String> {
        Ok(self.find_commit(name)?.ok_or_else(|| NoSuchCommit(name.into()))?)
    }

    pub(super) fn find_commit(&self, name: &str) -> Result<Option<String>> {
        let commit = format!("{name}^{{commit}}");
        self.git(["rev-parse", "--verify", "--quiet", "--end-of-options", &commit]).answer()
    }

    /// Whether `commit` is `ancestor` or follows it. It follows none that this clone lacks.
    pub(crate) fn descends(&self, commit: &str, ancestor: &str) -> Result<bool> {
        Ok(self.find_commit(ancestor)?.is_some()
            && self.git(["merge-base", "--is-ancestor", ancestor, commit]).answer()?.is_some())
    }

    /// The branches that reach `commit`. Those of a remote are named as on that remote.
    pub(crate) fn branches_with(&self, commit: &str) -> Result<Vec<String>> {
        let remotes = self.remotes()?.into_iter().map(|remote| format!("refs/remotes/{remote}/"));
        let folders: Vec<_> = remotes.chain(["refs/heads/".into()]).collect();
        let query = ["for-each-ref", "--format=%(refname)", "--contains", commit];
        let refs = self.lines(query.into_iter().chain(folders.iter().map(String::as_str)))?;
        let names = refs
            .iter()
            .filter_map(|name| folders.iter().find_map(|folder| name.strip_prefix(folder)));
        Ok(names.filter(|name| *name != "HEAD").map(str::to_owned).collect())
    }

    /// The remote to push to: the branch's, else `origin`, else the only one.
    pub(crate) fn push_remote(&self) -> Result<Option<String>> {
        let mut remotes = self.remotes()?;
        let upstream = match self.branch() {
            Some(branch) => self.git(["config", &format!("branch.{branch}.remote")]).answer()?,
            None => None,
        };
        match upstream.into_iter().chain(["origin".into()]).find(|name| remotes.contains(name)) {
            Some(remote) => Ok(Some(remote)),
            None if remotes.len() > 1 => Err(RefError::SeveralRemotes(remotes).into()),
            None => Ok(remotes.pop()),
        }
    }

    /// Whether the clone was made with only part of the history.
    pub(crate) fn is_shallow(&self) -> bool {
        self.common_dir().join("shallow").exists()
    }

    fn remotes(&self) -> Result<Vec<String>> {
        self.lines(["remote"])
    }

    fn lines<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> Result<Vec<String>> {
        let output = self.git(arguments).output()?;
        Ok(String::from_utf8_lossy(&output).lines().map(str::to_owned).collect())
    }
}
