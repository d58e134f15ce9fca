//! `VerifyReleaseBranch`: stops a workflow that runs off the release branches.

use serde::Serialize;

use super::{Input, Inputs, Page, Report, Session, Step};
use crate::diagnostic::{Problem, Result};
use crate::tags;

pub(super) const STEP: Step = Step {
    name: "VerifyReleaseBranch",
    about: "Check that a commit is on a release branch",
    inputs: || vec![Input::text("from", "The commit to check").or("HEAD"), Input::format()],
    after: &[],
    defines: &[],
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the config has no `[source]`, so it names no release branches")]
#[diagnostic(help("add `[source]`, and list them in `[source.releases] branches`"))]
struct NoSource;

#[derive(Serialize)]
struct Verified<'a> {
    from: &'a str,
    branch: String,
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (repository, config) = (session.repository()?, session.sound_config()?);
    let releases = &config.forge.as_ref().ok_or(NoSource)?.releases;
    let from = inputs.text("from").unwrap_or("HEAD");
    let branch = tags::verify_release_branch(&repository, releases, from)?;
    session.output.add("release_branch", &Verified { from, branch });
    Ok(())
}

impl Report for Verified<'_> {
    fn page(&self) -> Page {
        Page::default().line(format!("{} is on the release branch {}.", self.from, self.branch))
    }
}
