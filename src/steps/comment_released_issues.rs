//! `CommentReleasedIssues`: tells the issues that a release closes where to find it.

use super::publish_release::{from_input, shipped};
use super::{Input, Inputs, Pace, Page, Report, Session, Step};
use crate::announce::{self, IssueComment, Link};
use crate::diagnostic::{Diagnostics, Result};

pub(super) const STEP: Step = Step {
    name: "CommentReleasedIssues",
    about: "Comment on the issues that a release closes",
    inputs: || {
        vec![Input::format(), from_input(), Input::flag("auto-close-issues", "Close them too")]
    },
    after: &["PrepareRelease"],
    defines: &["issue_comments"],
    run,
};

/// Finds what would stop this step, before the release is prepared.
pub(super) fn check(session: &mut Session) -> Result<()> {
    Link::new(&*session.sound_config()?, session.dry_run, &|_| {}).map(drop)
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (config, host) = (session.sound_config()?, session.host);
    let working = |what: &str| host.working(what, Pace::Slow);
    let link = Link::new(&config, session.dry_run, &working)?;
    let (record, mut problems) = (shipped(session, inputs)?.record, Diagnostics::default());
    let comments =
        announce::comment(&link, &record, inputs.flag("auto_close_issues"), &mut problems);
    session.variables.define("issue_comments", &comments);
    session.output.add_keyed("issue_comments", &comments);
    problems.distinct().into_warnings().map(drop)
}

impl Report for Vec<IssueComment> {
    fn page(&self) -> Page {
        if self.is_empty() {
            return Page::default().line("This release closes no issue.");
        }
        let rows = self.iter().map(|comment| {
            [comment.issue_id.clone(), comment.body.clone(), comment.operation.words().into()]
        });
        Page::default().table(["Issue", "Comment", "Result"], rows)
    }
}
