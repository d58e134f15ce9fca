//! `PlanPublishRateLimits`: splits the missing uploads into batches that the registries take.

use std::fmt::Write;

use serde::Serialize;

use super::publishing::{self, Origin};
use super::{Block, Input, InputKind, Inputs, Page, Report, Session, Step};
use crate::diagnostic::Result;
use crate::publish::{Earlier, RateLimits, Readiness};

pub(super) const STEP: Step = Step {
    name: "PlanPublishRateLimits",
    about: "Split the missing uploads into batches that fit the registries' rate limits",
    inputs: || {
        vec![
            Input::format(),
            Input::choice("mode", &["publish", "placeholder"], "What to plan").or("publish"),
            publishing::package_input(),
            publishing::all_input(),
            Input::new(
                "readiness",
                InputKind::Path,
                "Only what this readiness report has as ready",
            ),
            Input::choice("ci", &["github-actions", "gitlab-ci"], "Also print a job for this CI"),
        ]
    },
    after: &["PrepareRelease"],
    defines: &["publish_rate_limits"],
    run,
};

#[derive(Serialize)]
struct Plan {
    publish_rate_limits: RateLimits,
    #[serde(skip_serializing_if = "Option::is_none")]
    ci_snippet: Option<String>,
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let (origin, command) = match inputs.text("mode") {
        Some("placeholder") => (Origin::Placeholders, "mc placeholder-publish"),
        _ if inputs.flag("all") => (Origin::Manifests, "mc publish --all"),
        _ => (Origin::find(session, inputs)?, "mc publish"),
    };
    let workspace = session.packages()?;
    let mut candidates = origin.candidates(&workspace, inputs, session.dry_run)?;
    if let Some(path) = inputs.text("readiness") {
        let readiness = Readiness::read(&session.root().join(path), &workspace)?;
        candidates.retain(|candidate| readiness.is_ready(&candidate.package.id));
    }
    let (limits, problems) = origin.with_publisher(session, &workspace, inputs, |publisher| {
        let survey = publisher.survey(&candidates, &Earlier::default());
        (survey.rate_limits(), survey.problems)
    });
    session.variables.define("publish_rate_limits", &limits);
    let ci_snippet = inputs.text("ci").map(|ci| job(ci, command, &limits));
    session.output.add("publish_plan", &Plan { publish_rate_limits: limits, ci_snippet });
    session.warn(&problems.into_warnings()?);
    Ok(())
}

/// One job that publishes the batches in turn.
fn job(ci: &str, command: &str, limits: &RateLimits) -> String {
    let (head, item) = match ci {
        "gitlab-ci" => ("publish:\n  script:\n", "    - "),
        _ => ("steps:\n", "  - run: "),
    };
    let mut text = head.to_owned();
    for batch in &limits.batches {
        let wait = batch.recommended_wait_seconds.map(|seconds| format!("sleep {seconds}"));
        let flags = batch
            .packages
            .iter()
            .map(|id| format!(" --package {}", shlex::try_quote(id).unwrap_or_else(|_| id.into())));
        for line in wait.into_iter().chain([format!("{command}{}", flags.collect::<String>())]) {
            writeln!(text, "{item}{line}").expect("a string takes any text");
        }
    }
    text
}

impl Report for Plan {
    fn page(&self) -> Page {
        let RateLimits { batches, warnings, .. } = &self.publish_rate_limits;
        if batches.is_empty() {
            return Page::default().line("Nothing to publish.");
        }
        let rows = batches.iter().map(|batch| {
            let wait = batch.recommended_wait_seconds.map(|seconds| format!("{seconds} s"));
            let number = format!("{} of {}", batch.number, batch.total);
            [
                batch.registry.clone(),
                number,
                wait.unwrap_or("none".into()),
                batch.packages.join(", "),
            ]
        });
        let page = Page::default().table(["Registry", "Batch", "Wait", "Packages"], rows);
        let snippet = self.ci_snippet.iter().cloned().map(Block::Verbatim);
        snippet.fold(page.list(warnings.clone()), Page::block)
    }
}
