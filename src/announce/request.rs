//! The one pull request or merge request that proposes the next release.

use serde::Serialize;

use super::{Link, Outcome, Place, body};
use crate::config::{PullRequests, TagFormat};
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::forge::NewRequest;
use crate::git::Repository;
use crate::record::Record;

#[derive(Debug, Problem, thiserror::Error)]
enum RequestError {
    #[error("the repository has no remote to push the release to")]
    #[diagnostic(help("add one with `git remote add`"))]
    NoRemote,
    #[error("`{0}` cannot be the branch of a release request")]
    #[diagnostic(help("change `branch_prefix` in `[source.pull_requests]`"))]
    UnfitBranch(String),
    #[error("`{branch}` is pushed to `{remote}`, but its request may be missing or out of date")]
    #[diagnostic(help("mend the next problem, and run this again; the branch is pushed anew"))]
    OnlyPushed { branch: String, remote: String },
}

/// Where the release commit goes.
pub(crate) struct Route {
    pub(crate) branch: String,
    /// A dry run does without.
    remote: Option<String>,
}

impl Route {
    pub(crate) fn new(link: &Link, repository: &Repository, command: &str) -> Result<Self> {
        let PullRequests { branch_prefix, base, .. } = &link.forge.pull_requests;
        // A colon, as in `step:open-release-request`, may not stand in a branch.
        let branch =
            format!("{}/{}", branch_prefix.trim_end_matches('/'), command.replace(':', "-"));
        if branch == *base || TagFormat::check(&branch).is_err() {
            return Err(RequestError::UnfitBranch(branch).into());
        }
        match repository.push_remote()? {
            None if !link.dry_run => Err(RequestError::NoRemote.into()),
            remote => Ok(Self { branch, remote }),
        }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct ReleaseRequest {
    #[serde(flatten)]
    place: Place,
    pub(crate) base_branch: String,
    pub(crate) head_branch: String,
    title: String,
    body: String,
    labels: Vec<String>,
    auto_merge: bool,
    pub(crate) number: Option<u64>,
    pub(crate) url: Option<String>,
    pub(crate) operation: Outcome,
}

impl ReleaseRequest {
    pub(crate) fn new(link: &Link, route: &Route, record: &Record) -> Self {
        let settings = &link.forge.pull_requests;
        Self {
            place: link.place(),
            base_branch: settings.base.clone(),
            head_branch: route.branch.clone(),
            title: settings.title.clone(),
            body: body::request(record, settings),
            labels: settings.labels.clone(),
            auto_merge: settings.auto_merge,
            number: None,
            url: None,
            operation: Outcome::Planned,
        }
    }

    /// Pushes the branch, then opens the request or updates the open one. Returns the warnings.
    pub(crate) fn send(
        &mut self,
        link: &Link,
        route: &Route,
        repository: &Repository,
        no_verify: bool,
    ) -> Result<Diagnostics> {
        let (Some(api), Some(remote)) = (link.writer(), &route.remote) else {
            return Ok(Diagnostics::default());
        };
        (link.working)(&format!("Pushing {}", route.branch));
        repository.force_push(remote, &route.branch, no_verify)?;
        (link.working)("Opening the release request");
        let opened = api.open_request(&NewRequest {
            head: &self.head_branch,
            base: &self.base_branch,
            title: &self.title,
            body: &self.body,
            labels: &self.labels,
            auto_merge: self.auto_merge,
        });
        let opened = opened.map_err(|causes| {
            let (branch, remote) = (route.branch.clone(), remote.clone());
            let mut problems = Diagnostics::from(RequestError::OnlyPushed { branch, remote });
            problems.extend(causes);
            problems
        })?;
        (self.number, self.url) = (Some(opened.number), opened.url);
        self.operation = if opened.created { Outcome::Created } else { Outcome::Updated };
        Ok(opened.warnings)
    }
}
