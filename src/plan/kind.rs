//! Whether a release is an ordinary one, part of a prerelease series, or a snapshot.

use super::Options;
use crate::diagnostic::{Diagnostics, Problem};
use crate::prerelease::{Mode, Series, Snapshot};
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
enum KindError {
    #[error("a snapshot cannot be made during the `{0}` series")]
    #[diagnostic(help("run `mc pre exit` first, and throw that change away with the snapshot"))]
    SnapshotInSeries(String),
    #[error("the release that ends the `{0}` series cannot be limited to some packages")]
    #[diagnostic(help("leave out `--package`, or go on with `mc pre enter {0}`"))]
    PartialGraduation(String),
}

#[derive(Clone, Debug)]
pub(crate) enum Kind<'a> {
    Stable,
    Prerelease(&'a Series),
    /// The stable release that ends a series.
    Graduation(&'a Series),
    Snapshot(Snapshot),
}

impl<'a> Kind<'a> {
    pub(super) fn of(
        workspace: &'a Workspace,
        options: &Options,
        problems: &mut Diagnostics,
    ) -> Self {
        let series = workspace.series.as_ref().map(|series| (series.mode, series));
        match (series, &options.snapshot) {
            (Some((Mode::Pre, series)), snapshot) => {
                problems.ok(series.check_channel());
                if snapshot.is_some() {
                    problems.push(KindError::SnapshotInSeries(series.channel.clone()));
                }
                Self::Prerelease(series)
            }
            (_, Some(snapshot)) => Self::Snapshot(snapshot.clone()),
            (Some((Mode::Exit, series)), None) => {
                if !options.packages.is_empty() {
                    problems.push(KindError::PartialGraduation(series.channel.clone()));
                }
                Self::Graduation(series)
            }
            (None, None) => Self::Stable,
        }
    }

    pub(crate) fn is_snapshot(&self) -> bool {
        matches!(self, Self::Snapshot(_))
    }

    pub(crate) fn writes_manifests(&self) -> bool {
        !matches!(self, Self::Prerelease(series) if !series.settings.write_manifests)
    }

    pub(crate) fn writes_changelogs(&self) -> bool {
        !matches!(self, Self::Prerelease(series) if !series.settings.changelog)
    }
}
