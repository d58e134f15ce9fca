//! The branch that a release is recorded under, and the branches that only carry one.

use crate::git::Repository;
use crate::workspace::Workspace;

/// What CI calls the branch of a detached checkout, the most specific first.
const CI_VARIABLES: [&str; 9] = [
    "GITHUB_HEAD_REF",
    "GITHUB_REF_NAME",
    "CI_MERGE_REQUEST_SOURCE_BRANCH_NAME",
    "CI_COMMIT_BRANCH",
    "CI_COMMIT_REF_NAME",
    "BUILDKITE_BRANCH",
    "CIRCLE_BRANCH",
    "BITBUCKET_BRANCH",
    "BRANCH_NAME",
];

/// A branch named with one of these and a target only carries a release to that target.
const CARRIERS: [&str; 2] = ["release-pr/", "changeset-release/"];

/// The branch that is checked out, if it is that of a release request.
pub(crate) fn request_branch(workspace: &Workspace) -> Option<String> {
    current_branch(workspace).filter(|branch| {
        let branch = format!("{}/", short(branch));
        CARRIERS.iter().any(|prefix| branch.starts_with(prefix))
            || workspace.config.pull_requests().is_request_branch(&branch)
    })
}

pub(crate) fn ledger_branch(workspace: &Workspace) -> String {
    let branch = variable("RELEASE_BRANCH").or_else(|| current_branch(workspace));
    let branch = short(branch.as_deref().unwrap_or("detached"));
    let requests = workspace.config.pull_requests();
    if requests.is_request_branch(branch) {
        return requests.base.clone();
    }
    CARRIERS.iter().find_map(|prefix| branch.strip_prefix(prefix)).unwrap_or(branch).to_owned()
}

fn current_branch(workspace: &Workspace) -> Option<String> {
    // On a tag, the same variables hold the tag's name.
    let on_tag = variable("GITHUB_REF_TYPE").is_some_and(|kind| kind == "tag")
        || variable("CI_COMMIT_TAG").is_some();
    (workspace.repository.as_ref().and_then(Repository::branch))
        .or_else(|| CI_VARIABLES.into_iter().find_map(variable).filter(|_| !on_tag))
}

fn short(branch: &str) -> &str {
    branch.trim().trim_start_matches("refs/heads/")
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.trim().is_empty())
}
