//! What became of each package, as `--output` stores it and `--resume` reads it.

use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::client::Ran;
use super::trust;
use crate::diagnostic::{Problem, Result, slashed};
use crate::ecosystem::Ecosystem;
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
enum ReportError {
    #[error("cannot write the report to `{}`", slashed(path))]
    #[diagnostic(help("check its folder's permissions and the free disk space, then try again"))]
    Unwritable { path: PathBuf, source: io::Error },
    #[error("cannot read the report in `{}`", slashed(path))]
    #[diagnostic(help("name a file that `--output` wrote, or run without one"))]
    Unreadable { path: PathBuf, source: io::Error },
}

#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mode {
    Release,
    Placeholder,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    /// The registry lacks it, and its turn has not come.
    Planned,
    Published,
    SkippedExisting,
    /// Not ours to upload: external, disabled or private.
    SkippedExternal,
    /// Not attempted.
    Blocked,
    Failed,
}

impl Status {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Planned => "to publish",
            Self::Published => "published",
            Self::SkippedExisting => "already there",
            Self::SkippedExternal => "skipped",
            Self::Blocked => "blocked",
            Self::Failed => "failed",
        }
    }

    pub(super) fn is_there(self) -> bool {
        matches!(self, Self::Published | Self::SkippedExisting)
    }
}

#[derive(Serialize)]
pub(crate) struct Report {
    pub(crate) mode: Mode,
    pub(crate) dry_run: bool,
    /// The uploads stand last, in their order.
    pub(crate) packages: Vec<Outcome>,
    /// Why the run ended before it came to any package.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Outcome {
    pub(crate) package: String,
    pub(crate) ecosystem: Ecosystem,
    pub(crate) registry: String,
    pub(crate) version: Version,
    pub(crate) status: Status,
    pub(crate) message: String,
    pub(super) placeholder: bool,
    pub(crate) command: Option<String>,
    pub(super) stdout: Option<String>,
    pub(super) stderr: Option<String>,
    pub(super) trusted_publishing: trust::Report,
}

impl Outcome {
    pub(super) fn settle(&mut self, status: Status, message: impl Into<String>) {
        (self.status, self.message) = (status, message.into());
    }

    pub(super) fn keep(&mut self, ran: Ran) {
        (self.command, self.stdout, self.stderr) =
            (Some(ran.command), Some(ran.stdout), Some(ran.stderr));
    }
}

impl Report {
    pub(crate) fn with(&self, status: Status) -> impl Iterator<Item = &Outcome> {
        self.packages.iter().filter(move |outcome| outcome.status == status)
    }
}

/// What an earlier run's report says is in a registry, which may not show it yet.
#[derive(Default)]
pub(crate) struct Earlier(Vec<Row>);

#[derive(Deserialize)]
struct Row {
    package: String,
    registry: String,
    version: Version,
    status: Status,
}

impl Earlier {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct File {
            packages: Vec<Row>,
        }
        read(path).map(|file: File| Self(file.packages))
    }

    pub(super) fn has(&self, outcome: &Outcome) -> bool {
        self.0.iter().filter(|row| row.status.is_there()).any(|row| {
            (&row.package, &row.registry, &row.version)
                == (&outcome.package, &outcome.registry, &outcome.version)
        })
    }
}

pub(super) fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let read = fs::read(path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?));
    Ok(read.map_err(|source| ReportError::Unreadable { path: path.into(), source })?)
}

/// Replaces the file in one step, so that a kill leaves a whole report.
pub(crate) fn save(report: &impl Serialize, path: &Path) -> Result<()> {
    let save = || {
        let text = serde_json::to_string_pretty(report)? + "\n";
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        // A link or a device, such as `/dev/stdout`, must stay what it is.
        if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
            return fs::write(path, text);
        }
        crate::transaction::replace_scratch(path, |file| file.write_all(text.as_bytes()))
    };
    Ok(save().map_err(|source| ReportError::Unwritable { path: path.into(), source })?)
}
