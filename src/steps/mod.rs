//! Workflows, and the steps that they are made of.
//!
//! Every command that is not reserved is a [`Workflow`]: a `[cli.*]` table, ours or the user's.
//! A step is one file with a [`Step`], and one row of [`STEPS`].

mod affected_packages;
mod command;
mod comment_released_issues;
mod commit_release;
mod config;
mod create_change_file;
mod diagnose_changesets;
mod discover;
mod display_versions;
mod from_commits;
mod input;
mod open_release_request;
mod placeholder_publish;
mod plan_publish_rate_limits;
mod prepare_release;
mod publish_packages;
mod publish_readiness;
mod publish_release;
mod publishing;
mod release_record;
mod release_variables;
mod report;
mod retarget_release;
mod session;
mod tag_release;
mod validate;
mod variables;
mod verify_release_branch;
mod workflow;

pub(crate) use input::{Input, InputKind, Inputs};
pub(crate) use report::{Block, Format, Output, Page, Report, count};
pub(crate) use session::{Host, Pace, Session};
pub(crate) use workflow::Workflow;

use crate::diagnostic::Result;

pub(crate) const STEPS: &[&Step] = &[
    &affected_packages::STEP,
    &comment_released_issues::STEP,
    &commit_release::STEP,
    &config::STEP,
    &create_change_file::STEP,
    &diagnose_changesets::STEP,
    &discover::STEP,
    &display_versions::STEP,
    &open_release_request::STEP,
    &placeholder_publish::STEP,
    &plan_publish_rate_limits::STEP,
    &prepare_release::STEP,
    &publish_packages::STEP,
    &publish_readiness::STEP,
    &publish_release::STEP,
    &release_record::STEP,
    &retarget_release::STEP,
    &tag_release::STEP,
    &validate::STEP,
    &verify_release_branch::STEP,
];

type Check = fn(&mut Session) -> Result<()>;

/// What the steps that need a forge check before an earlier step prepares their release.
const CHECKS: &[(&str, Check)] = &[
    (comment_released_issues::STEP.name, comment_released_issues::check),
    (open_release_request::STEP.name, open_release_request::check),
    (publish_release::STEP.name, publish_release::check),
];

/// A type of step.
#[derive(Debug)]
pub(crate) struct Step {
    /// As `type` spells it in a workflow.
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    inputs: fn() -> Vec<Input>,
    /// The types of step whose result this one uses. In a workflow that has one, it must come first.
    after: &'static [&'static str],
    /// The template variables that this step defines for later ones.
    defines: &'static [&'static str],
    run: fn(&mut Session, &Inputs) -> Result<()>,
}

impl Step {
    /// The name in kebab case, as in `mc step:prepare-release`.
    pub(crate) fn command_name(&self) -> String {
        let mut name = String::new();
        for letter in self.name.chars() {
            if letter.is_uppercase() && !name.is_empty() {
                name.push('-');
            }
            name.push(letter.to_ascii_lowercase());
        }
        name
    }
}
