//! `[prerelease]` and `[snapshot]`, as written.

use serde::{Deserialize, Serialize};

use crate::glob::Glob;
use crate::text::Spanned;
use crate::version::Version;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a key of the table")]
pub(crate) struct PrereleaseTable {
    pub(crate) enabled: Option<Spanned<bool>>,
    pub(crate) channel: Option<Spanned<String>>,
    pub(crate) numbering: Numbering,
    pub(crate) base: Base,
    pub(crate) base_version: Option<Spanned<Version>>,
    /// These replace the release branches during a series.
    pub(crate) branches: Vec<Glob>,
    /// Whether the changesets of a prerelease stay where they are, or move aside.
    pub(crate) keep_changesets: bool,
    pub(crate) changelog: bool,
    pub(crate) write_manifests: bool,
    pub(crate) release_notes: bool,
    pub(crate) publish_packages: bool,
}

impl Default for PrereleaseTable {
    fn default() -> Self {
        Self {
            enabled: None,
            channel: None,
            numbering: Numbering::default(),
            base: Base::default(),
            base_version: None,
            branches: Vec::new(),
            keep_changesets: true,
            changelog: false,
            write_manifests: true,
            release_notes: true,
            publish_packages: false,
        }
    }
}

impl PrereleaseTable {
    /// What holds where the config has no such table: a prerelease is a release like any other.
    pub(crate) fn absent() -> Self {
        Self { changelog: true, publish_packages: true, ..Self::default() }
    }

    /// The value of `enabled`, if it is true.
    pub(crate) fn switch(&self) -> Option<&Spanned<bool>> {
        self.enabled.as_ref().filter(|enabled| ***enabled)
    }

    pub(crate) fn channel(&self) -> &str {
        self.channel.as_ref().map_or("alpha", |channel| channel)
    }
}

/// What follows the channel in a version.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Numbering {
    #[default]
    Increment,
    Date,
    Datetime,
}

/// What goes before the channel.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Base {
    #[default]
    Planned,
    CurrentStable,
    Fixed,
}

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct SnapshotTable {
    /// Whether the planned version stands in place of `0.0.0`.
    pub(crate) use_calculated_version: bool,
    pub(crate) prerelease_template: Option<String>,
}
