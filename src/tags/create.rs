//! Tags a release commit, and moves the floating tags to it.

use indexmap::IndexMap;
use serde::Serialize;

use super::{Operation, Status, Stores};
use crate::config::TagPattern;
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::record::{Found, Target};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the tag `{tag}` exists {place} at {existing:.7}, but the release is {wanted:.7}")]
#[diagnostic(help("delete the tag if it is a mistake, or move it with `mc repair-release`"))]
struct Elsewhere {
    tag: String,
    place: String,
    existing: String,
    wanted: String,
}

#[derive(Debug, Serialize)]
pub(crate) struct Tagging {
    from: String,
    resolved_from_commit: String,
    record_commit: String,
    distance: usize,
    push: bool,
    pub(crate) remote: Option<String>,
    dry_run: bool,
    /// By the id of their owner.
    tags: IndexMap<String, String>,
    pub(crate) tag_results: Vec<TagResult>,
    pub(crate) floating_tag_results: Vec<TagResult>,
    pub(crate) status: Status,
}

#[derive(Debug, Serialize)]
pub(crate) struct TagResult {
    pub(crate) tag_name: String,
    pub(crate) target_commit: String,
    existing_commit: Option<String>,
    pub(crate) operation: Operation,
}

/// Tags the commit that `found` was asked for. `announce` hears of each tag before it changes.
pub(crate) fn create(
    stores: &Stores,
    found: &Found,
    push: bool,
    dry_run: bool,
    announce: impl Fn(&str),
) -> Result<Tagging> {
    let commit = &found.resolved_commit;
    let targets: Vec<_> = found.record.release_targets.iter().filter(|target| target.tag).collect();
    check(stores, &targets, commit)?;

    let mut changed = false;
    let mut place = |target: &Target, name: &str, kept: bool| -> Result<TagResult> {
        let existing = stores.commits(name).next();
        let operation = match existing {
            _ if kept => Operation::Kept,
            _ if stores.commits(name).all(|at| at == commit) && existing.is_some() => {
                Operation::AlreadyUpToDate
            }
            _ if dry_run => Operation::Planned,
            Some(_) => Operation::Moved,
            None => Operation::Created,
        };
        if !(kept || dry_run || stores.is_settled(name, commit)) {
            announce(name);
            stores.settle(name, commit, &super::message(target))?;
            changed = true;
        }
        Ok(TagResult {
            tag_name: name.into(),
            target_commit: commit.clone(),
            existing_commit: existing.map(str::to_owned),
            operation,
        })
    };
    let tag_results = targets.iter().map(|target| place(target, &target.tag_name, false));
    let tag_results = tag_results.collect::<Result<_>>()?;
    let floating_tag_results = targets
        .iter()
        .flat_map(|target| target.floating_tags.iter().map(move |name| (target, name)))
        .map(|(target, name)| place(target, name, is_ahead(stores, target, name)))
        .collect::<Result<_>>()?;
    Ok(Tagging {
        from: found.input_ref.clone(),
        resolved_from_commit: commit.clone(),
        record_commit: found.record_commit.clone(),
        distance: found.distance,
        push,
        remote: stores.remote(),
        dry_run,
        tags: targets.iter().map(|target| (target.id.clone(), target.tag_name.clone())).collect(),
        tag_results,
        floating_tag_results,
        status: Status::of(targets.len(), changed, dry_run),
    })
}

/// Puts the one tag `name` at `commit`, unless it is somewhere already, in this clone and the remote.
pub(crate) fn create_one(stores: &Stores, name: &str, commit: &str, message: &str) -> Result<()> {
    stores.check_name(name)?;
    stores.settle(name, stores.commits(name).next().unwrap_or(commit), message)
}

fn check(stores: &Stores, targets: &[&Target], commit: &str) -> Result<()> {
    let mut problems = Diagnostics::default();
    for target in targets {
        for name in target.floating_tags.iter().chain([&target.tag_name]) {
            problems.ok(stores.check_name(name));
        }
        for (place, tags) in stores.places() {
            if let Some(tag) = tags.get(&target.tag_name).filter(|tag| tag.commit != commit) {
                problems.push(Elsewhere {
                    tag: target.tag_name.clone(),
                    place,
                    existing: tag.commit.clone(),
                    wanted: commit.into(),
                });
            }
        }
    }
    problems.into_warnings().map(drop)
}

/// Whether the floating tag `name` shares a commit with a higher version of `target`.
fn is_ahead(stores: &Stores, target: &Target, name: &str) -> bool {
    let Some(pattern) = TagPattern::around(&target.version, &target.tag_name) else { return false };
    let commits: Vec<_> = stores.commits(name).collect();
    let tags = stores.places().flat_map(|(_, tags)| tags);
    tags.filter(|(_, tag)| commits.contains(&tag.commit.as_str()))
        .filter_map(|(name, _)| pattern.version(name))
        .any(|version| version.pre.is_empty() && version > target.version)
}
