//! Whether a release could be published now, as a report that a later job can read.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::report::{self, Status};
use super::survey::Survey;
use crate::diagnostic::{Problem, Result, slashed};
use crate::digest::short_hash;
use crate::ecosystem::Ecosystem;
use crate::version::Version;
use crate::workspace::Workspace;

const FINGERPRINT_BYTES: usize = 8;

#[derive(Debug, Problem, thiserror::Error)]
#[error("the readiness report in `{0}` was made for other manifests or settings")]
#[diagnostic(help("make a new one with `mc publish-readiness --output`"))]
struct Stale(String);

#[derive(Deserialize, Serialize)]
pub(crate) struct Readiness {
    schema_version: u32,
    kind: String,
    pub(crate) status: State,
    from: String,
    resolved_commit: String,
    /// `None` in a Changesets repository that keeps no records.
    record_commit: Option<String>,
    package_set_fingerprint: String,
    input_fingerprint: String,
    pub(crate) packages: Vec<Row>,
}

#[derive(Deserialize, Serialize)]
pub(crate) struct Row {
    pub(crate) package: String,
    ecosystem: Ecosystem,
    pub(crate) registry: String,
    pub(crate) version: Version,
    pub(crate) status: State,
    pub(crate) message: String,
}

#[derive(Clone, Copy, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum State {
    Ready,
    AlreadyPublished,
    /// Not ours to upload. It blocks nothing.
    Unsupported,
    Blocked,
}

impl State {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Ready => "ready",
            Self::AlreadyPublished => "already there",
            Self::Unsupported => "skipped",
            Self::Blocked => "blocked",
        }
    }
}

impl Readiness {
    pub(crate) fn new(
        workspace: &Workspace,
        survey: &Survey,
        from: &str,
        resolved_commit: String,
        record_commit: Option<String>,
    ) -> Self {
        let rows = survey.report.packages.iter().map(|outcome| Row {
            package: outcome.package.clone(),
            ecosystem: outcome.ecosystem,
            registry: outcome.registry.clone(),
            version: outcome.version.clone(),
            status: match outcome.status {
                Status::Planned => State::Ready,
                Status::Published | Status::SkippedExisting => State::AlreadyPublished,
                Status::SkippedExternal => State::Unsupported,
                Status::Blocked | Status::Failed => State::Blocked,
            },
            message: outcome.message.clone(),
        });
        let packages: Vec<_> = rows.collect();
        let line = |row: &Row| format!("{} {} {}\n", row.package, row.registry, row.version);
        let mut lines: Vec<_> = packages.iter().map(line).collect();
        lines.sort();
        Self {
            schema_version: 2,
            kind: "monochange.publishReadiness".into(),
            status: if survey.problems.has_errors() { State::Blocked } else { State::Ready },
            from: from.into(),
            resolved_commit,
            record_commit,
            package_set_fingerprint: short_hash(&lines.concat(), FINGERPRINT_BYTES),
            input_fingerprint: input_fingerprint(workspace),
            packages,
        }
    }

    /// Fails unless the report is about the workspace as it is now.
    pub(crate) fn read(path: &Path, workspace: &Workspace) -> Result<Self> {
        let readiness: Self = report::read(path)?;
        if readiness.input_fingerprint != input_fingerprint(workspace) {
            return Err(Stale(slashed(path)).into());
        }
        Ok(readiness)
    }

    pub(crate) fn is_ready(&self, id: &str) -> bool {
        self.packages.iter().any(|row| row.package == id && row.status == State::Ready)
    }
}

fn input_fingerprint(workspace: &Workspace) -> String {
    let inputs = workspace.packages().map(|package| {
        let settings = package.settings().map(|settings| &settings.publish);
        let manifest = package.manifest.document.source.text();
        serde_json::json!([package.id, package.version, settings, manifest]).to_string()
    });
    short_hash(&inputs.collect::<String>(), FINGERPRINT_BYTES)
}
