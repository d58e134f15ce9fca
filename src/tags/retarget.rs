//! Moves the tags of a release to another commit, such as the one that mends its build.

use serde::Serialize;

use super::{Operation, Status, Stores};
use crate::config::Provider;
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::forge::Api;
use crate::record::{Found, Target};

#[derive(Debug, Problem, thiserror::Error)]
enum RetargetError {
    #[error("there is no tag `{0}` to move")]
    #[diagnostic(help("make it first, with `mc tag-release --from {1:.12}`"))]
    Missing(String, String),
    #[error("`{target}` does not descend from {commit:.7}, where the release or a tag of it is")]
    #[diagnostic(help("choose a later commit, or pass `--force`"))]
    NoDescendant { target: String, commit: String },
    #[error("the tag `{0}` does not belong to the nearest release, in commit {1:.7}")]
    #[diagnostic(help("give `--from` the release commit itself"))]
    OtherRelease(String, String),
}

/// Where to move the tags, and how.
#[derive(Debug, Serialize)]
pub(crate) struct Request {
    pub(crate) target: String,
    pub(crate) force: bool,
    pub(crate) dry_run: bool,
    pub(crate) sync_provider: bool,
}

#[derive(Debug, Serialize)]
pub(crate) struct Retarget {
    from: String,
    #[serde(flatten)]
    request: Request,
    resolved_from_commit: String,
    record_commit: String,
    target_commit: String,
    distance: usize,
    is_descendant: bool,
    pub(crate) remote: Option<String>,
    tags: Vec<String>,
    pub(crate) git_tag_results: Vec<Move>,
    pub(crate) provider_results: Vec<Synced>,
    pub(crate) status: Status,
}

#[derive(Debug, Serialize)]
pub(crate) struct Move {
    pub(crate) tag_name: String,
    pub(crate) from_commit: String,
    pub(crate) to_commit: String,
    pub(crate) operation: Operation,
}

/// What became of a tag's release on the forge.
#[derive(Debug, Serialize)]
pub(crate) struct Synced {
    provider: String,
    pub(crate) tag_name: String,
    target_commit: String,
    url: Option<String>,
    pub(crate) operation: Operation,
}

impl Retarget {
    /// Points the forge's releases at the tags' new commit. A tag without one is left out.
    pub(crate) fn sync(&mut self, provider: Provider, api: &dyn Api) -> Result<()> {
        for tag in &self.tags {
            let Some(release) = api.release(tag)? else { continue };
            if !self.request.dry_run {
                api.retarget_release(&release, &self.target_commit)?;
            }
            self.provider_results.push(Synced {
                provider: provider.to_string(),
                tag_name: release.tag,
                target_commit: self.target_commit.clone(),
                url: release.url,
                operation: if self.request.dry_run { Operation::Planned } else { Operation::Moved },
            });
        }
        Ok(())
    }
}

/// `announce` hears of each tag before it moves.
pub(crate) fn retarget(
    stores: &Stores,
    found: &Found,
    request: Request,
    announce: impl Fn(&str),
) -> Result<Retarget> {
    let commit = stores.repository.commit_named(&request.target)?;
    let tags = tags_of(stores, found)?;
    let mut starts: Vec<_> = tags.iter().flat_map(|(_, name)| stores.commits(name)).collect();
    starts.push(&found.record_commit);
    starts.sort_unstable();
    starts.dedup();
    let mut is_descendant = true;
    for start in starts {
        is_descendant &= stores.repository.descends(&commit, start)?;
        if !is_descendant && !request.force {
            let error =
                RetargetError::NoDescendant { target: request.target, commit: start.into() };
            return Err(error.into());
        }
    }

    let mut moves = Vec::new();
    for &(target, name) in &tags {
        let operation = if stores.is_settled(name, &commit) {
            Operation::AlreadyUpToDate
        } else if request.dry_run {
            Operation::Planned
        } else {
            announce(name);
            stores.settle(name, &commit, &super::message(target))?;
            Operation::Moved
        };
        moves.push(Move {
            tag_name: name.into(),
            from_commit: stores.commits(name).find(|at| *at != commit).unwrap_or(&commit).into(),
            to_commit: commit.clone(),
            operation,
        });
    }
    let changed = moves.iter().any(|tag| tag.operation == Operation::Moved);
    Ok(Retarget {
        from: found.input_ref.clone(),
        status: Status::of(moves.len(), changed, request.dry_run),
        request,
        resolved_from_commit: found.resolved_commit.clone(),
        record_commit: found.record_commit.clone(),
        target_commit: commit,
        distance: found.distance,
        is_descendant,
        remote: stores.remote(),
        tags: tags.iter().map(|&(_, name)| name.into()).collect(),
        git_tag_results: moves,
        provider_results: Vec::new(),
    })
}

/// The release's tags, with the floating ones that have not gone on to a later release.
fn tags_of<'a>(stores: &Stores, found: &'a Found) -> Result<Vec<(&'a Target, &'a str)>> {
    let (mut tags, mut problems) = (Vec::new(), Diagnostics::default());
    for target in found.record.release_targets.iter().filter(|target| target.tag) {
        let commits: Vec<_> = stores.commits(&target.tag_name).collect();
        if commits.is_empty() {
            problems
                .push(RetargetError::Missing(target.tag_name.clone(), found.record_commit.clone()));
        }
        // These go first: after a failure, the tag that they are recognised by is still in place.
        let floating = target
            .floating_tags
            .iter()
            .filter(|name| stores.commits(name).next().is_some_and(|at| commits.contains(&at)));
        tags.extend(floating.chain([&target.tag_name]).map(|name| (target, name.as_str())));
    }
    // An earlier repair may have taken the tag past another release, whose tags must not move.
    let from = found.input_ref.trim_start_matches("refs/tags/");
    let is_tag = stores.commits(from).next().is_some();
    if is_tag && found.distance > 0 && tags.iter().all(|(_, name)| *name != from) {
        return Err(RetargetError::OtherRelease(from.into(), found.record_commit.clone()).into());
    }
    problems.into_warnings().map(|_| tags)
}
