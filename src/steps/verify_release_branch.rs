//! `VerifyReleaseBranch`: stops a workflow that runs off the release branches.

use serde::Serialize;

use super::{Input, Inputs, Page, Report, Session, Step};
use crate::diagnostic::Result;
use crate::tags;

pub(super) const STEP: Step = Step {
    name: "VerifyReleaseBranch",
    about: "Check that a commit is on a release branch",
    inputs: || vec![Input::text("from", "The commit to check").or("HEAD"), Input::format()],
    after: &[],
    defines: &[],
    run,
};

#[derive(Serialize)]
struct Verified<'a> {
    from: &'a str,
    branch: String,
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (repository, config) = (session.repository()?, session.sound_config()?);
    let from = inputs.text("from").unwrap_or("HEAD");
    let branch = tags::verify_release_branch(&repository, &config, from)?;
    session.output.add("release_branch", &Verified { from, branch });
    Ok(())
}

impl Report for Verified<'_> {
    fn page(&self) -> Page {
        Page::default().line(format!("{} is on the release branch {}.", self.from, self.branch))
    }
}
