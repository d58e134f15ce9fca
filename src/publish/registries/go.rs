//! Go modules, which are published once their tag is on the remote.
//!
//! The proxy is never asked: it remembers a miss, which would hide the release from everyone.

use super::{Listing, Publication, Registry, Verdict};
use crate::diagnostic::{Problem, Result};
use crate::git::Repository;
use crate::publish::client::Ran;
use crate::record::{self, Search};
use crate::tags::{self, Guarded, Stores};
use crate::workspace::Target;

#[derive(Debug, Problem, thiserror::Error)]
enum GoError {
    #[error("`{0}` is published by pushing a tag, but there is no git remote")]
    #[diagnostic(help("run this in a clone, or add a remote with `git remote add`"))]
    NoRemote(String),
    #[error("no release in this clone's history has the tag `{0}`")]
    #[diagnostic(help("commit the release first, or run `git fetch --unshallow`"))]
    Unreleased(String),
}

pub(super) struct Go;

impl Registry for Go {
    fn name(&self, _: &Publication) -> String {
        "go_proxy".into()
    }

    fn look_up(&self, publication: &Publication) -> Result<Listing> {
        let (repository, remote) = remote(publication)?;
        let has_version = repository.remote_tags(&remote)?.contains_key(&tag(publication)?);
        // A module's name is its address, so there is none to claim.
        Ok(Listing { has_name: true, has_version, highest: None })
    }

    fn check(&self, publication: &Publication) -> Result<()> {
        commit(remote(publication)?.0, &tag(publication)?).map(drop)
    }

    fn describe(&self, publication: &Publication, _: &Listing) -> String {
        let remote = remote(publication).map(|(_, name)| name).unwrap_or_default();
        format!("git push {remote} refs/tags/{}", tag(publication).unwrap_or_default())
    }

    fn upload(&self, publication: &Publication, _: &Listing) -> Result<(Verdict, Option<Ran>)> {
        let ((repository, _), tag) = (remote(publication)?, tag(publication)?);
        let commit = commit(repository, &tag)?;
        let config = &publication.workspace.config;
        tags::enforce_release_branch(repository, config, Guarded::Tags, &commit)?;
        let message = format!("Release {} {}", publication.package.id, publication.version);
        tags::create_one(&Stores::read(repository, true)?, &tag, &commit, &message)?;
        Ok((Verdict::Published, None))
    }
}

fn remote<'a>(publication: &Publication<'a>) -> Result<(&'a Repository, String)> {
    let missing = || GoError::NoRemote(publication.package.id.clone());
    let repository = publication.workspace.repository.as_ref().ok_or_else(missing)?;
    Ok((repository, repository.push_remote()?.ok_or_else(missing)?))
}

fn tag(publication: &Publication) -> Result<String> {
    let package = publication.package;
    let format = &publication.workspace.settings(Target::Package(package.index)).tag_format;
    Ok(format.tag(&package.id, Some(package.ecosystem()), publication.version)?)
}

/// Where this clone has `tag`, or else the release that names it: the proxy keeps a tag's first
/// contents for good, so a later commit will not do.
fn commit(repository: &Repository, tag: &str) -> Result<String> {
    if let Some(local) = repository.tags()?.get(tag) {
        return Ok(local.commit.clone());
    }
    let mut from = "HEAD".to_owned();
    while let Ok(found) = record::find(repository, &from, Search::Nearest) {
        if found.record.release_targets.iter().any(|target| target.tag_name == tag) {
            return Ok(found.record_commit);
        }
        from = format!("{}^", found.record_commit);
    }
    Err(GoError::Unreleased(tag.into()).into())
}
