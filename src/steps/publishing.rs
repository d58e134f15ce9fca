//! What the publishing steps share: finding the release, and showing what became of its packages.

use std::path::Path;
use std::sync::Arc;

use super::{Input, Inputs, Pace, Page, Report, Session, count};
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::http::{Client, Patience, Secret, Waiting};
use crate::publish::{self, Candidate, Earlier, Mode, Publisher, RateLimits, Selection, Status};
use crate::record::{self, Found, Search};
use crate::release::{Prepared, Stage};
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{from}` is {} past the release commit, and the working tree is what gets published", count(*distance, "commit"))]
#[diagnostic(severity(Warning), help("to publish the release as it was, check out {commit:.7}"))]
struct PastRelease {
    from: String,
    distance: usize,
    commit: String,
}

pub(super) fn package_input() -> Input {
    Input::list("package", "Only this package or group").never_empty()
}

pub(super) fn all_input() -> Input {
    Input::flag("all", "Take every package at its present version, released or not")
}

pub(super) fn otp_input() -> Input {
    Input::text("otp", "A one-time password, for a registry that asks for one")
}

pub(super) fn output_input() -> Input {
    Input::new("output", super::InputKind::Path, "Write the report to this file, as JSON")
}

/// Where the versions to publish come from.
pub(super) enum Origin {
    Placeholders,
    Manifests,
    Prepared(Arc<Prepared>),
    Record(Box<Found>),
}

impl Origin {
    pub(super) fn find(session: &mut Session, inputs: &Inputs) -> Result<Self> {
        if let Some(prepared) = session.prepared.clone().filter(|prepared| !prepared.is_empty())
            && !inputs.flag("all")
        {
            return Ok(Self::Prepared(prepared));
        }
        let config = session.sound_config()?;
        if inputs.flag("all") || goes_by_manifests(&config, session.root()) {
            return Ok(Self::Manifests);
        }
        let from = inputs.text("from").unwrap_or("HEAD");
        let found = record::find(&session.repository()?, from, Search::Nearest)?;
        if found.distance > 0 {
            let (distance, commit) = (found.distance, found.record_commit.clone());
            session.warn(&PastRelease { from: from.into(), distance, commit }.into());
        }
        Ok(Self::Record(found.into()))
    }

    pub(super) fn candidates<'a>(
        &self,
        workspace: &'a Workspace,
        inputs: &Inputs,
        dry_run: bool,
    ) -> Result<Vec<Candidate<'a>>> {
        let selection = selection(workspace, inputs)?;
        match self {
            Self::Placeholders => Ok(selection.placeholders()),
            Self::Manifests => Ok(selection.current()),
            Self::Prepared(prepared) => selection.released(&prepared.record(workspace), !dry_run),
            Self::Record(found) => selection.released(&found.record, true),
        }
    }

    /// The tag of the snapshot that this command made, if it made one.
    pub(super) fn snapshot(&self) -> Option<&str> {
        let Self::Prepared(prepared) = self else { return None };
        match &prepared.summaries().next_back()?.outline.prerelease {
            Some(Stage::Snapshot(tag)) => Some(tag),
            _ => None,
        }
    }

    /// Runs `work` with a publisher whose progress the user sees.
    pub(super) fn with_publisher<T>(
        &self,
        session: &Session,
        workspace: &Workspace,
        inputs: &Inputs,
        work: impl FnOnce(&Publisher) -> T,
    ) -> T {
        let progress: Waiting = &|what| session.host.working(what, Pace::Slow);
        work(&Publisher {
            workspace,
            mode: if matches!(self, Self::Placeholders) {
                Mode::Placeholder
            } else {
                Mode::Release
            },
            dry_run: session.dry_run,
            channel: inputs.text("tag").or(self.snapshot()),
            otp: inputs.text("otp").map(Secret::new),
            http: Client::new(Patience::Patient(progress)),
            progress,
        })
    }
}

pub(super) fn selection<'a>(workspace: &'a Workspace, inputs: &Inputs) -> Result<Selection<'a>> {
    let names = [inputs.list("package"), inputs.list("group")].concat();
    Selection::new(workspace, &names, inputs.list("ecosystem"))
}

/// Whether this is a Changesets repository whose releases leave no record.
pub(super) fn goes_by_manifests(config: &crate::config::Config, root: &Path) -> bool {
    config.policy.is_changesets() && !record::are_kept_in(root)
}

/// Writes `report` where the `output` input says, if it says.
pub(super) fn save(
    session: &Session,
    inputs: &Inputs,
    report: &impl serde::Serialize,
) -> Result<()> {
    inputs.text("output").map_or(Ok(()), |path| publish::save(report, &session.root().join(path)))
}

/// A run that came as far as its packages.
#[derive(serde::Serialize)]
pub(super) struct Run {
    pub(super) package_publish: publish::Report,
    publish_rate_limits: RateLimits,
    #[serde(skip)]
    pub(super) problems: Diagnostics,
    #[serde(skip)]
    shows_skipped: bool,
}

impl Run {
    pub(super) fn new(session: &mut Session, inputs: &Inputs, origin: &Origin) -> Result<Self> {
        let workspace = session.packages()?;
        let earlier = inputs.text("resume").map(|path| Earlier::read(&session.root().join(path)));
        let earlier = earlier.transpose()?.unwrap_or_default();
        let candidates = origin.candidates(&workspace, inputs, session.dry_run)?;
        let left_out = selection(&workspace, inputs)?.left_out(&candidates);
        Ok(origin.with_publisher(session, &workspace, inputs, |publisher| {
            let mut survey = publisher.survey(&candidates, &earlier);
            let lacking = publisher.check_left_out(&survey, &left_out, &earlier);
            survey.problems.extend(lacking);
            let publish_rate_limits = survey.rate_limits();
            survey.problems.extend(publish_rate_limits.refusals.clone());
            let sent = publisher.upload(&mut survey, &|report| save(session, inputs, report));
            Self {
                package_publish: survey.report,
                publish_rate_limits,
                problems: sent.unwrap_or_else(|problems| problems),
                shows_skipped: publisher.mode == Mode::Release || inputs.flag("show_all"),
            }
        }))
    }

    /// Hands the report to the user and to later steps, and then fails if the run did.
    pub(super) fn finish(self, session: &mut Session) -> Result<()> {
        let mut publish = serde_json::json!(self.package_publish);
        publish["rate_limits"] = serde_json::json!(self.publish_rate_limits);
        session.variables.define("publish", publish);
        session.variables.define("publish_rate_limits", &self.publish_rate_limits);
        session.output.add("publish", &self);
        session.warn(&self.problems.into_warnings()?);
        Ok(())
    }
}

impl Report for Run {
    fn page(&self) -> Page {
        let report = &self.package_publish;
        let rows = report.packages.iter().filter_map(|outcome| {
            let skipped =
                matches!(outcome.status, Status::SkippedExisting | Status::SkippedExternal);
            let detail = match (outcome.status, &outcome.command) {
                (Status::Planned, Some(command)) => Some(command),
                (Status::SkippedExternal | Status::Blocked, _) => Some(&outcome.message),
                _ => None,
            };
            let result = result(outcome.status.words(), detail.map(String::as_str));
            let (package, registry) = (outcome.package.clone(), outcome.registry.clone());
            let row = [package, outcome.version.to_string(), registry, result];
            (self.shows_skipped || !skipped).then_some(row)
        });
        let number = |status| report.with(status).count();
        let (done, left) =
            (number(Status::Published), number(Status::Blocked) + number(Status::Failed));
        let conclusion = match (number(Status::Planned), done, left) {
            (0, 0, 0) => "Nothing to publish.".into(),
            (planned, ..) if report.dry_run && self.problems.has_errors() => {
                format!("Dry run: would publish nothing, though {planned} could be.")
            }
            (planned, ..) if report.dry_run => {
                format!("Dry run: would publish {}.", count(planned, "package"))
            }
            (.., 0) => format!("Published {}.", count(done, "package")),
            _ => format!("Published {done} of {}.", count(done + left, "package")),
        };
        Page::default()
            .table(COLUMNS, rows)
            .list(self.publish_rate_limits.warnings.clone())
            .line(conclusion)
    }
}

pub(super) const COLUMNS: [&str; 4] = ["Package", "Version", "Registry", "Result"];

/// The last cell of a row. The errors below the table give the rest of a long `detail`.
pub(super) fn result(words: &str, detail: Option<&str>) -> String {
    let gist = detail.and_then(|detail| detail.split(['\n', ';']).next());
    gist.map_or_else(|| words.into(), |gist| format!("{words}: {gist}"))
}
