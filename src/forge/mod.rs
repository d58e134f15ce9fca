//! GitHub, GitLab, Gitea and Forgejo, behind one trait.
//!
//! Every method is safe to repeat: it looks before it creates. Long bodies are cut to what the
//! forge takes.

mod gitea;
mod github;
mod gitlab;
mod hub;
mod limit;
mod provider;
mod rest;

use std::collections::HashMap;
use std::path::Path;

use serde::Deserialize;
use serde_json::json;

use self::limit::Limit;
pub(crate) use self::provider::Provider;
use self::rest::Rest;
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::http::Patience;

#[derive(Debug, Problem, thiserror::Error)]
#[error("auto-merge could not be turned on: {0}")]
#[diagnostic(
    severity(Warning),
    help("merge the request by hand; auto-merge must be allowed, and have a check to wait for")
)]
struct NoAutoMerge(String);

/// Where a repository is.
pub(crate) struct Repository {
    pub(crate) provider: Provider,
    /// The root of the API, without a closing `/`.
    pub(crate) api: String,
    pub(crate) owner: String,
    pub(crate) name: String,
}

impl Repository {
    /// Fails without a token in the environment. Nothing is sent yet.
    pub(crate) fn connect<'a>(self, patience: Patience<'a>) -> Result<Box<dyn Api + 'a>> {
        let rest = Rest::new(self, patience)?;
        Ok(match rest.repository.provider {
            Provider::Github => Box::new(github::Github::new(rest)),
            Provider::Gitlab => Box::new(gitlab::Gitlab(rest)),
            Provider::Gitea | Provider::Forgejo => Box::new(gitea::Gitea(rest)),
        })
    }
}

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

#[derive(Clone, Debug)]
pub(crate) struct Release {
    /// What the API calls it.
    id: String,
    pub(crate) tag: String,
    /// Its page.
    pub(crate) url: Option<String>,
    /// Where GitHub takes its assets.
    upload_url: Option<String>,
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

impl NewRequest<'_> {
    /// The request is open either way, so a failure is only a warning.
    fn try_auto_merge(&self, turn_on: impl FnOnce() -> Result<()>) -> Diagnostics {
        let failures = self.auto_merge.then(turn_on).and_then(Result::err).unwrap_or_default();
        failures.iter().map(|failure| NoAutoMerge(failure.message()).into()).collect()
    }
}

#[derive(Debug)]
pub(crate) struct Opened {
    pub(crate) number: u64,
    pub(crate) url: Option<String>,
    /// False if it was open already.
    pub(crate) created: bool,
    pub(crate) warnings: Diagnostics,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub(crate) login: Option<String>,
    pub(crate) request: Option<u64>,
    /// The issues that the request closes.
    pub(crate) closes: Vec<u64>,
}

#[derive(Deserialize)]
struct Comment {
    body: Option<String>,
}

impl Comment {
    /// Adds `body` to the comments at `path`, unless one holds `marker`. Says whether it did.
    fn once(rest: &Rest, path: &str, limit: Limit, marker: &str, body: &str) -> Result<bool> {
        let is_there = || {
            let comments = rest.list::<Self>(path, &[])?.into_iter();
            Ok(comments.filter_map(|comment| comment.body).any(|body| body.contains(marker)))
        };
        let fields = json!({ "body": limit.comment(body, marker) });
        rest::once(is_there, || rest.create::<Self>(path, &fields))
    }
}
