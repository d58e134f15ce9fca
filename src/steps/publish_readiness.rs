//! `PublishReadiness`: tells whether a release could be published now, and uploads nothing.

use super::publishing::{self, Origin};
use super::{Input, Inputs, Page, Report, Session, Step};
use crate::diagnostic::{Result, Severity};
use crate::publish::{Earlier, Readiness, State};

pub(super) const STEP: Step = Step {
    name: "PublishReadiness",
    about: "Check that a release can be published, and upload nothing",
    inputs: || {
        vec![
            Input::text("from", "The release commit, or a later one").or("HEAD"),
            Input::format(),
            publishing::package_input(),
            publishing::output_input(),
        ]
    },
    after: &[],
    defines: &[],
    run,
};

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (origin, workspace) = (Origin::find(session, inputs)?, session.packages()?);
    let from = inputs.text("from").unwrap_or("HEAD");
    let commit = session.repository()?.commit_named(from)?;
    let record_commit = match &origin {
        Origin::Record(found) => Some(found.record_commit.clone()),
        _ => None,
    };
    let candidates = origin.candidates(&workspace, inputs, session.dry_run)?;
    let left_out = publishing::selection(&workspace, inputs)?.left_out(&candidates);
    let (readiness, mut problems) =
        origin.with_publisher(session, &workspace, inputs, |publisher| {
            let mut survey = publisher.survey(&candidates, &Earlier::default());
            // They may yet be published first.
            let lacking = publisher.check_left_out(&survey, &left_out, &Earlier::default());
            survey.problems.extend(lacking.with_severity(Severity::Warning));
            let refusals = survey.rate_limits().refusals;
            survey.problems.extend(refusals);
            (Readiness::new(&workspace, &survey, from, commit, record_commit), survey.problems)
        });
    problems.ok(publishing::save(session, inputs, &readiness));
    session.output.add("publish_readiness", &readiness);
    session.warn(&problems.into_warnings()?);
    Ok(())
}

impl Report for Readiness {
    fn page(&self) -> Page {
        let rows = self.packages.iter().map(|row| {
            let needs_reason = matches!(row.status, State::Unsupported | State::Blocked);
            let result =
                publishing::result(row.status.words(), needs_reason.then_some(&row.message));
            [row.package.clone(), row.version.to_string(), row.registry.clone(), result]
        });
        Page::default().table(publishing::COLUMNS, rows).line(match self.status {
            State::Blocked => "The release cannot be published yet.",
            _ => "Nothing stands in the way of `mc publish`.",
        })
    }
}
