//! `[source.releases] branches`: the branches that releases may come from.

use crate::config::{Config, Releases};
use crate::diagnostic::{Problem, Result, quoted};
use crate::git::Repository;
use crate::glob::Glob;

#[derive(Debug, Problem, thiserror::Error)]
#[error("commit {commit:.7} is on no release branch ({allowed})")]
#[diagnostic(help(
    "merge it first, fetch the branch if this clone lacks it, or change `[source.releases] branches`"
))]
struct OffBranch {
    commit: String,
    allowed: String,
}

/// What the config can confine to the release branches.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Guarded {
    Tags,
    Commit,
}

/// The release branch, local or remote, that reaches the commit which `from` names.
pub(crate) fn verify_release_branch(
    repository: &Repository,
    releases: &Releases,
    from: &str,
) -> Result<String> {
    let commit = repository.commit_named(from)?;
    let mut branches = repository.branches_with(&commit)?.into_iter();
    let found = branches.find(|name| releases.branches.iter().any(|glob| glob.matches(name)));
    let allowed = quoted(releases.branches.iter().map(Glob::as_str));
    Ok(found.ok_or(OffBranch { commit, allowed })?)
}

/// Verifies the branch if the config asks for it. One without `[source]` never does.
pub(crate) fn enforce_release_branch(
    repository: &Repository,
    config: &Config,
    action: Guarded,
    from: &str,
) -> Result<()> {
    let Some(releases) = config.forge.as_ref().map(|forge| &forge.releases) else { return Ok(()) };
    let enforced = match action {
        Guarded::Tags => releases.enforce_for_tags,
        Guarded::Commit => releases.enforce_for_commit,
    };
    if enforced { verify_release_branch(repository, releases, from).map(drop) } else { Ok(()) }
}
