//! `RetargetRelease`: moves the tags of a release to another commit.

use super::tag_release::conclusion;
use super::{Input, Inputs, Pace, Page, Report, Session, Step};
use crate::diagnostic::{Problem, Result};
use crate::http::Patience;
use crate::record::{self, Search};
use crate::tags::{self, Guarded, Request, Retarget, Stores};

pub(super) const STEP: Step = Step {
    name: "RetargetRelease",
    about: "Move the tags of a release to a later commit",
    inputs: || {
        vec![
            Input::text("from", "A tag or the commit of the release").required(),
            Input::text("target", "The commit to move the tags to").or("HEAD"),
            Input::flag("force", "Allow a target that does not descend from the release"),
            Input::flag("sync_provider", "Update the releases on the forge too").or(true),
            Input::format(),
        ]
    },
    after: &[],
    defines: &["retarget"],
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
enum RepairError {
    #[error("no release to repair was named")]
    #[diagnostic(help("set `from` to a tag or the commit of the release"))]
    NoRelease,
    #[error("only the tags move: there is no token to update the releases on the forge")]
    #[diagnostic(
        severity(Warning),
        help("set one and run this again, or pass `--sync-provider=false`")
    )]
    ForgeUntouched,
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (repository, config) = (session.repository()?, session.sound_config()?);
    let from = inputs.text("from").ok_or(RepairError::NoRelease)?;
    let found = record::find(&repository, from, Search::Nearest)?;
    let request = Request {
        target: inputs.text("target").unwrap_or("HEAD").into(),
        force: inputs.flag("force"),
        dry_run: session.dry_run,
        sync_provider: inputs.flag("sync_provider"),
    };
    tags::enforce_release_branch(&repository, &config, Guarded::Tags, &request.target)?;
    let host = session.host;
    let waiting = |what: &str| host.working(what, Pace::Slow);
    let forge = config.forge.as_ref().filter(|_| request.sync_provider);
    let api = match forge {
        Some(forge) if forge.has_token() => Some(forge.connect(Patience::Patient(&waiting))?),
        Some(_) => {
            session.warn(&RepairError::ForgeUntouched.into());
            None
        }
        None => None,
    };

    session.host.working("Reading the tags", Pace::Slow);
    let stores = Stores::read(&repository, true)?;
    session.warn(&stores.warnings);
    let mut retarget = tags::retarget(&stores, &found, request, |tag| {
        session.host.working(&format!("Moving {tag}"), Pace::Slow);
    })?;
    let synced = forge.zip(api).map_or(Ok(()), |(forge, api)| retarget.sync(forge.provider, &*api));
    session.variables.define("retarget", &retarget);
    session.output.add("retarget", &retarget);
    synced
}

impl Report for Retarget {
    fn page(&self) -> Page {
        let rows = self.git_tag_results.iter().map(|tag| {
            let [from, to] = [&tag.from_commit, &tag.to_commit].map(|sha| format!("{sha:.7}"));
            [tag.tag_name.clone(), from, to, tag.operation.words().into()]
        });
        Page::default()
            .table(["Tag", "From", "To", "Result"], rows)
            .list(self.provider_results.iter().map(|release| {
                format!(
                    "The release {} on the forge: {}",
                    release.tag_name,
                    release.operation.words()
                )
            }))
            .line(conclusion(self.status, self.remote.as_deref()))
    }
}
