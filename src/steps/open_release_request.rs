//! `OpenReleaseRequest`: proposes the prepared release in a pull request or merge request.

use std::collections::HashSet;

use relative_path::RelativePathBuf;

use super::{Input, Inputs, Pace, Page, Report, Session, Step, commit_release};
use crate::announce::{self, Link, Outcome, ReleaseRequest, Route};
use crate::diagnostic::{Problem, Result};
use crate::git::Uncommitted;
use crate::prerelease::Series;
use crate::release::Prepared;

pub(super) const STEP: Step = Step {
    name: "OpenReleaseRequest",
    about: "Commit the prepared release on a branch, and open or update its pull request",
    inputs: || {
        vec![
            Input::format(),
            Input::flag("no_verify", "Skip git's pre-commit, commit-msg and pre-push hooks"),
            Input::flag("stage_all", "Also commit every other change in the workspace"),
            super::prepare_release::state_input(),
        ]
    },
    after: &["PrepareRelease"],
    defines: &["release_commit", "release_request"],
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
enum RequestError {
    #[error("there is no prepared release to propose")]
    #[diagnostic(help("run `mc release` first, or `mc release-pr` to do both"))]
    NothingPrepared,
    #[error("`{0}` is not committed, so the release request would take it from this branch")]
    #[diagnostic(help("commit it first"))]
    Uncommitted(RelativePathBuf),
    #[error("the uncommitted release has used up `{0}`, which no commit holds")]
    #[diagnostic(help(
        "the request's branch is made afresh each time, which would lose it: commit this release with `mc commit-release`"
    ))]
    OnlyInRelease(RelativePathBuf),
    #[error("the request's own branch `{0}` is checked out, as an interrupted run leaves it")]
    #[diagnostic(help("go back with `git switch -`, and run this again"))]
    OnOwnBranch(String),
}

/// Finds what would stop this step, before the release is prepared.
pub(super) fn check(session: &mut Session) -> Result<()> {
    // The manifests may be sound only after a killed run is recovered from.
    let (repository, _) = (session.repository()?, session.writer()?);
    let workspace = session.packages()?;
    if session.dry_run || !announce::source(&workspace.config)?.pull_requests.enabled {
        return announce::source(&workspace.config).map(drop);
    }
    let link = Link::new(&workspace.config, false, &|_| {})?;
    let Route { branch, .. } = Route::new(&link, &repository, &session.command)?;
    if repository.branch().as_ref() == Some(&branch) {
        return Err(RequestError::OnOwnBranch(branch).into());
    }
    let prepared = Prepared::load(&session.prepared_path(), &workspace)?;
    let mut used = prepared.summaries().flat_map(|summary| &summary.outline.consumed_changesets);
    if let Some(path) = used.find(|path| !repository.has_committed(path)) {
        return Err(RequestError::OnlyInRelease(path.clone()).into());
    }
    let uncommitted: HashSet<_> = repository.uncommitted()?.iter().map(Uncommitted::path).collect();
    // A series that the config turns on needs no state, and a prepared release may have edited one.
    let series = workspace
        .series
        .as_ref()
        .filter(|_| workspace.config.prerelease().switch().is_none())
        .map(Series::path);
    let series = series.filter(|path| prepared.is_empty() || !repository.has_committed(path));
    let changesets =
        workspace.pending.changes.iter().filter(|change| !change.carried || prepared.is_empty());
    let mut paths = changesets.map(|change| change.changeset.path()).chain(series);
    match paths.find(|path| uncommitted.contains(*path)) {
        Some(path) => Err(RequestError::Uncommitted(path.into()).into()),
        None => Ok(()),
    }
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (repository, writer) = (session.repository()?, session.writer()?);
    session.keep_prepared_at(inputs);
    let (workspace, host) = (session.packages()?, session.host);
    let is_enabled = announce::source(&workspace.config)?.pull_requests.enabled;
    let prepared = session.prepared()?.ok_or(RequestError::NothingPrepared)?;
    if prepared.is_empty() || !is_enabled {
        if !is_enabled {
            host.note("`[source.pull_requests]` has `enabled = false`.");
        }
        session.variables.define("release_request", ());
        session.output.add_keyed("release_request", &None::<ReleaseRequest>);
        return Ok(());
    }

    let working = |what: &str| host.working(what, Pace::Slow);
    let link = Link::new(&workspace.config, session.dry_run, &working)?;
    let route = Route::new(&link, &repository, &session.command)?;
    let mut request = ReleaseRequest::new(&link, &route, &prepared.record(&workspace));
    if writer.is_some() {
        repository
            .on_branch(&route.branch, || commit_release::commit(session, inputs, &prepared))?;
    } else {
        commit_release::commit(session, inputs, &prepared)?;
    }
    session.warn(&request.send(&link, &route, &repository, inputs.flag("no_verify"))?);
    session.variables.define("release_request", &request);
    session.output.add_keyed("release_request", &Some(request));
    Ok(())
}

impl Report for Option<ReleaseRequest> {
    fn page(&self) -> Page {
        let Some(request) = self else { return Page::default().line("No request was opened.") };
        let verb = match request.operation {
            Outcome::Planned => "Dry run: would open or update",
            Outcome::Created => "Opened",
            _ => "Updated",
        };
        let ReleaseRequest { head_branch, base_branch, url, .. } = request;
        let page = url.as_ref().map_or_else(|| ".".into(), |url| format!(": {url}"));
        Page::default()
            .line(format!("{verb} the request from {head_branch} to {base_branch}{page}"))
    }
}
