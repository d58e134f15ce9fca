//! `PublishRelease`: the releases on the forge, with their notes and assets.

use super::{Input, Inputs, Pace, Page, Report, Session, Step, prepare_release};
use crate::announce::{self, ForgeRelease, Link, Publishing, Shipped};
use crate::diagnostic::{Diagnostics, Problem, Result, Severity};
use crate::glob::Glob;
use crate::release;
use crate::tags::{self, Guarded};

pub(super) const STEP: Step = Step {
    name: "PublishRelease",
    about: "Create the releases on the forge, and attach their assets",
    inputs: || {
        vec![
            Input::format(),
            from_input(),
            Input::flag("draft", "Create the releases as drafts"),
            Input::list("assets", "Attach the files that match this glob to each release"),
            Input::flag(
                "prepare",
                "If HEAD is no release commit, refuse pending changesets; a dry run previews them",
            ),
        ]
    },
    after: &["PrepareRelease"],
    defines: &["releases"],
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the release is not committed, so a tag that the forge makes will lack the new versions")]
#[diagnostic(
    severity(Warning),
    help("next time, run `mc commit-release` and `mc tag-release` first")
)]
struct NotCommitted;

#[derive(Debug, Problem, thiserror::Error)]
#[error("changesets are pending, so the forge would tag a commit that lacks their versions")]
#[diagnostic(help(
    "run `mc commit-release` and `mc tag-release` first, or `mc step:publish-release` for the last release"
))]
struct StillPending;

pub(super) fn from_input() -> Input {
    Input::text("from-ref", "The release commit, or a commit after it").or("HEAD")
}

fn from(inputs: &Inputs) -> &str {
    inputs.text("from_ref").unwrap_or("HEAD")
}

/// Finds what would stop this step, before the release is prepared.
pub(super) fn check(session: &mut Session) -> Result<()> {
    let (repository, config) = (session.repository()?, session.sound_config()?);
    if announce::source(&config)?.releases.enabled {
        Link::new(&config, session.dry_run, &|_| {})?;
        tags::enforce_release_branch(&repository, &config, Guarded::Publish, "HEAD")?;
    }
    Ok(())
}

/// The prepared release, unless another ref is asked for; or else a committed one.
pub(super) fn shipped(session: &mut Session, inputs: &Inputs) -> Result<Shipped> {
    let (repository, workspace) = (session.repository()?, session.packages()?);
    let is_head = from(inputs) == "HEAD";
    let prepared = if is_head { session.prepared()? } else { None };
    if let Some(prepared) = prepared.filter(|prepared| !prepared.is_empty()) {
        if !prepared.is_committed() && !session.dry_run {
            session.warn(&NotCommitted.into());
        }
        let commit = repository.commit_named("HEAD")?;
        return Ok(Shipped { record: prepared.record(&workspace), commit });
    }
    if let Some(shipped) = Shipped::at(&repository, &workspace, from(inputs))? {
        return Ok(shipped);
    }
    let may_prepare = is_head && inputs.flag("prepare") && session.prepared.is_none();
    if may_prepare
        && !workspace.pending.changes.is_empty()
        && release::preview(&workspace)?.releases().next().is_some()
    {
        if !session.dry_run {
            return Err(StillPending.into());
        }
        session.warn(&Diagnostics::from(StillPending).with_severity(Severity::Warning));
        (prepare_release::STEP.run)(session, &Inputs::default())?;
        return shipped(session, inputs);
    }
    Shipped::nearest(&repository, from(inputs))
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (config, host) = (session.sound_config()?, session.host);
    let (mut releases, mut problems) = (Vec::new(), Diagnostics::default());
    if announce::source(&config)?.releases.enabled {
        let working = |what: &str| host.working(what, Pace::Slow);
        let link = Link::new(&config, session.dry_run, &working)?;
        let globs = inputs.list("assets").iter();
        let assets = globs.map(|glob| Glob::new(session.relative(glob).as_str()));
        let options =
            Publishing { draft: inputs.flag("draft"), assets: assets.collect::<Result<_, _>>()? };
        let shipped = shipped(session, inputs)?;
        let (repository, workspace) = (session.repository()?, session.packages()?);
        releases =
            announce::publish(&link, &repository, &workspace, &shipped, &options, &mut problems)?;
    } else {
        host.note("`[source.releases]` has `enabled = false`.");
    }
    session.variables.define("releases", &releases);
    session.output.add_keyed("releases", &releases);
    session.warn(&problems.into_warnings()?);
    Ok(())
}

impl Report for Vec<ForgeRelease> {
    fn page(&self) -> Page {
        if self.is_empty() {
            return Page::default().line("There is no release to create on the forge.");
        }
        let rows = self.iter().flat_map(|release| {
            let page = release.url.clone().unwrap_or_default();
            let assets = release.assets.iter().map(|asset| {
                [format!("  {}", asset.name), asset.operation.words().into(), String::new()]
            });
            std::iter::once([release.tag_name.clone(), release.operation.words().into(), page])
                .chain(assets)
        });
        Page::default().table(["Release", "Result", "Page"], rows)
    }
}
