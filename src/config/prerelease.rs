//! `[prerelease]` and `[snapshot]`, as written.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::glob::Glob;
use crate::text::Spanned;
use crate::version::Version;

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a key of the table")]
pub(crate) struct PrereleaseTable {
    /// Turns a series on without `mc pre enter`.
    pub(crate) enabled: Option<Spanned<bool>>,
    /// The channel while `enabled` is true; `alpha` by default.
    pub(crate) channel: Option<Spanned<String>>,
    /// What follows the channel in a version.
    pub(crate) numbering: Numbering,
    /// What goes before the channel.
    pub(crate) base: Base,
    /// The version for `base = "fixed"`.
    #[schemars(with = "Option<String>")]
    pub(crate) base_version: Option<Spanned<Version>>,
    /// These replace the release branches during a series.
    pub(crate) branches: Vec<Glob>,
    /// Whether the changesets of a prerelease stay where they are, or move aside.
    pub(crate) keep_changesets: bool,
    /// Whether prereleases get changelog entries.
    pub(crate) changelog: bool,
    /// Whether manifests, lockfiles and versioned files get the prerelease versions.
    pub(crate) write_manifests: bool,
    /// Not supported: `false` is ignored, with a warning.
    pub(crate) release_notes: bool,
    /// Whether `mc publish` uploads prereleases.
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
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Numbering {
    #[default]
    Increment,
    Date,
    Datetime,
}

/// What goes before the channel.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Base {
    #[default]
    Planned,
    CurrentStable,
    Fixed,
}

#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct SnapshotTable {
    /// Whether the planned version stands in place of `0.0.0`.
    pub(crate) use_calculated_version: bool,
    /// What follows the `-`, from `{tag}`, `{datetime}`, `{timestamp}`, `{commit}` and `{commit-
    /// short}`.
    pub(crate) prerelease_template: Option<String>,
}
