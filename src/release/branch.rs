//! The branch that a release is recorded under.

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

pub(crate) fn ledger_branch(workspace: &Workspace) -> String {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.trim().is_empty());
    // On a tag, the same variables hold the tag's name.
    let on_tag = variable("GITHUB_REF_TYPE").is_some_and(|kind| kind == "tag")
        || variable("CI_COMMIT_TAG").is_some();
    let branch = variable("RELEASE_BRANCH")
        .or_else(|| workspace.repository.as_ref()?.branch())
        .or_else(|| CI_VARIABLES.into_iter().find_map(variable).filter(|_| !on_tag))
        .unwrap_or_else(|| "detached".into());
    let branch = branch.trim().trim_start_matches("refs/heads/");
    CARRIERS.iter().find_map(|prefix| branch.strip_prefix(prefix)).unwrap_or(branch).to_owned()
}
