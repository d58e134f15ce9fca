//! GitHub, GitLab, Gitea and Forgejo, behind one trait.
//!
//! Every method is safe to repeat: it looks before it creates. Long bodies are cut to what the
//! forge takes.

use std::collections::HashMap;
use std::path::Path;

use crate::diagnostic::Result;

pub(crate) trait Api {
    /// The release of `tag`, drafts included.
    fn release(&self, tag: &str) -> Result<Option<Release>>;

    /// Creates the release. One that a concurrent run has just made counts as made.
    fn create_release(&self, release: &NewRelease) -> Result<Release>;

    /// Tells the forge that the release's tag now points at `commit`.
    fn retarget_release(&self, release: &Release, commit: &str) -> Result<()>;

    /// The names of the files that are attached to `release`.
    fn assets(&self, release: &Release) -> Result<Vec<String>>;

    fn attach(&self, release: &Release, name: &str, file: &Path) -> Result<()>;

    /// Opens the request, or updates the open one from the same branch, and sets its labels.
    /// That auto-merge cannot be turned on is among the warnings.
    fn open_request(&self, request: &NewRequest) -> Result<Opened>;

    /// Comments on an issue, unless a comment there holds `marker` already. Says whether it did.
    fn comment_once(&self, issue: u64, marker: &str, body: &str) -> Result<bool>;

    fn close_issue(&self, issue: u64) -> Result<()>;

    /// Who wrote each commit and which request brought it in, by commit, in as few calls as the
    /// forge allows. A commit that it does not know is left out.
    fn origins(&self, commits: &[&str]) -> Result<HashMap<String, Origin>>;
}

#[derive(Debug)]
pub(crate) struct Release {
    /// What the API calls it.
    id: String,
    pub(crate) tag: String,
    /// Its page.
    pub(crate) url: Option<String>,
}

#[derive(Debug)]
#[expect(clippy::struct_excessive_bools, reason = "they are the forge's own switches")]
pub(crate) struct NewRelease<'a> {
    pub(crate) tag: &'a str,
    /// Where the forge puts the tag if it does not have it yet.
    pub(crate) commit: &'a str,
    pub(crate) title: &'a str,
    pub(crate) body: &'a str,
    pub(crate) draft: bool,
    pub(crate) prerelease: bool,
    /// False for a backport.
    pub(crate) latest: bool,
    /// Has the forge add notes of its own, where it can.
    pub(crate) generate_notes: bool,
}

/// A pull request or merge request.
#[derive(Debug)]
pub(crate) struct NewRequest<'a> {
    pub(crate) head: &'a str,
    pub(crate) base: &'a str,
    pub(crate) title: &'a str,
    pub(crate) body: &'a str,
    pub(crate) labels: &'a [String],
    pub(crate) auto_merge: bool,
}

#[derive(Debug)]
pub(crate) struct Opened {
    pub(crate) number: u64,
    pub(crate) url: Option<String>,
    /// False if it was open already.
    pub(crate) created: bool,
    pub(crate) warnings: crate::diagnostic::Diagnostics,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub(crate) login: Option<String>,
    pub(crate) request: Option<u64>,
    /// The issues that the request closes.
    pub(crate) closes: Vec<u64>,
}
