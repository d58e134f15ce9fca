//! Where the repository is hosted.

use super::Repository;
use crate::diagnostic::Result;

impl Repository {
    /// The address of the remote to push to, which may hold credentials.
    pub(crate) fn remote_url(&self) -> Result<Option<String>> {
        let Some(remote) = self.push_remote()? else { return Ok(None) };
        self.git(["config", &format!("remote.{remote}.url")]).answer()
    }

    /// The branch that requests go to: the remote's default, else a usual name, else this branch.
    pub(crate) fn main_branch(&self) -> Result<Option<String>> {
        let head = self.git(["symbolic-ref", "--quiet", "refs/remotes/origin/HEAD"]).answer()?;
        if let Some(name) = head.as_ref().and_then(|to| to.strip_prefix("refs/remotes/origin/")) {
            return Ok(Some(name.into()));
        }
        for name in ["main", "master"] {
            if self.find_commit(&format!("refs/heads/{name}"))?.is_some() {
                return Ok(Some(name.into()));
            }
        }
        Ok(self.branch())
    }
}
