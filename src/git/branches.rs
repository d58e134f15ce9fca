//! Working on another branch for a moment, and pushing it.

use super::Repository;
use crate::diagnostic::Result;

impl Repository {
    /// Starts `branch` afresh at `HEAD`, does `work` there, and comes back whatever happens.
    ///
    /// What `work` commits leaves the working tree. All other changes stay in it.
    pub(crate) fn on_branch<T>(&self, branch: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let home = match self.branch() {
            Some(name) => ["--no-guess".into(), name],
            None => ["--detach".into(), self.commit_named("HEAD")?],
        };
        let switch = |[how, name]: [&str; 2]| self.git(["switch", "--quiet", how, name]).output();
        // A failing `post-checkout` hook fails the switch, but only after it has happened.
        let done = switch(["--force-create", branch]).and_then(|_| work());
        match (done, switch([&home[0], &home[1]])) {
            (done, Ok(_)) => done,
            (Ok(_), Err(problems)) => Err(problems),
            (Err(mut problems), Err(more)) => {
                problems.extend(more);
                Err(problems)
            }
        }
    }

    /// Replaces the remote's `branch` with ours.
    pub(crate) fn force_push(&self, remote: &str, branch: &str, no_verify: bool) -> Result<()> {
        let refspec = format!("+refs/heads/{branch}:refs/heads/{branch}");
        let push =
            ["push", "--no-follow-tags"].into_iter().chain(no_verify.then_some("--no-verify"));
        self.git(push.chain(["--", remote, &refspec])).output().map(drop)
    }
}
