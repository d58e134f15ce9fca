//! `[source.releases] branches`: the branches that releases may come from.

use crate::config::Config;
use crate::diagnostic::{Problem, Result, quoted};
use crate::git::Repository;
use crate::glob::Glob;
use crate::prerelease::{Mode, Series};
use crate::text::Files;

#[derive(Debug, Problem, thiserror::Error)]
#[error("commit {commit:.7} is on no release branch ({allowed})")]
#[diagnostic(help(
    "merge it first, fetch the branch if this clone lacks it, or change `[{table}] branches`"
))]
struct OffBranch {
    commit: String,
    allowed: String,
    table: &'static str,
}

#[derive(Debug, Problem, thiserror::Error)]
#[error("the config has no `[source]`, so it names no release branches")]
#[diagnostic(help("add `[source]`, and list them in `[source.releases] branches`"))]
struct NoSource;

/// What the config can confine to the release branches.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Guarded {
    Tags,
    Commit,
    Publish,
}

/// The release branch, local or remote, that reaches the commit which `from` names.
pub(crate) fn verify_release_branch(
    repository: &Repository,
    config: &Config,
    from: &str,
) -> Result<String> {
    let of_series = series_branches(repository, config)?;
    let (table, allowed) = match (&of_series, &config.forge) {
        (Some(branches), _) => ("prerelease", branches),
        (None, Some(forge)) => ("source.releases", &forge.releases.branches),
        (None, None) => return Err(NoSource.into()),
    };
    let commit = repository.commit_named(from)?;
    let mut branches = repository.branches_with(&commit)?.into_iter();
    let found = branches.find(|name| allowed.iter().any(|glob| glob.matches(name)));
    let allowed = quoted(allowed.iter().map(Glob::as_str));
    Ok(found.ok_or(OffBranch { commit, allowed, table })?)
}

/// `[prerelease] branches`, while they replace the release branches.
fn series_branches(repository: &Repository, config: &Config) -> Result<Option<Vec<Glob>>> {
    let branches = config.prerelease().branches;
    if branches.is_empty() {
        return Ok(None);
    }
    let series = Series::read(&Files::new(repository.root()), config)?;
    Ok(series.filter(|series| series.mode == Mode::Pre).map(|_| branches))
}

/// Verifies the branch if the config asks for it. Without `[source]`, only a series can, for tags.
pub(crate) fn enforce_release_branch(
    repository: &Repository,
    config: &Config,
    action: Guarded,
    from: &str,
) -> Result<()> {
    let releases = config.forge.as_ref().map(|forge| &forge.releases);
    let enforced = match (releases, action) {
        (None, Guarded::Commit) => false,
        (None, _) => series_branches(repository, config)?.is_some(),
        (Some(releases), Guarded::Tags) => releases.enforce_for_tags,
        (Some(releases), Guarded::Commit) => releases.enforce_for_commit,
        (Some(releases), Guarded::Publish) => releases.enforce_for_publish,
    };
    if enforced { verify_release_branch(repository, config, from).map(drop) } else { Ok(()) }
}
