//! `[defaults]`, `[package.ID]` and `[group.ID]`, as written.

use relative_path::RelativePathBuf;
use serde::{Deserialize, Serialize};

use super::change_types::ExtraSections;
use super::changelog::ChangelogKey;
use super::policy::PropagationKey;
use super::{ArtifactType, FloatingTag, TagFormat, VersionSource, VersionedFile};
use crate::ecosystem::Ecosystem;
use crate::glob::Glob;
use crate::template::Template;
use crate::text::Spanned;
use crate::version::Bump;

/// The keys that all three tables have.
#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Shared {
    pub(super) changelog: Option<Spanned<ChangelogKey>>,
    pub(super) release_title: Option<Spanned<Template>>,
    pub(super) changelog_version_title: Option<Spanned<Template>>,
    pub(super) empty_update_message: Option<Spanned<Template>>,
    pub(super) extra_changelog_sections: ExtraSections,
    pub(super) excluded_changelog_types: Vec<Spanned<String>>,
    pub(super) bump_propagation: Option<PropagationKey>,
    pub(super) bump_propagation_max: Option<Spanned<Bump>>,
    pub(super) versioned_files: Vec<Spanned<VersionedFile>>,
    pub(super) tag: Option<bool>,
    pub(super) release: Option<bool>,
    pub(super) version_format: Option<TagFormat>,
    pub(super) version_source: Option<VersionSource>,
    pub(super) floating_tags: Option<Vec<FloatingTag>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) assets: Option<Vec<Glob>>,
    pub(super) artifact_type: Option<ArtifactType>,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Defaults {
    pub(crate) parent_bump: Bump,
    pub(crate) package_type: Option<Ecosystem>,
    /// Has no effect in monochange either; `[policy] private` decides.
    include_private: bool,
    pub(crate) warn_on_group_mismatch: bool,
    pub(crate) strict_version_conflicts: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) screenshots: Option<super::ScreenshotsTable>,
    #[serde(rename = "$rest")]
    pub(super) shared: Shared,
}

impl Default for Defaults {
    fn default() -> Self {
        Self {
            parent_bump: Bump::Patch,
            package_type: None,
            include_private: false,
            warn_on_group_mismatch: true,
            strict_version_conflicts: false,
            screenshots: None,
            shared: Shared::default(),
        }
    }
}

#[derive(Debug, Default, Deserialize, Serialize)]
pub(crate) struct PackageTable {
    pub(crate) path: Spanned<RelativePathBuf>,
    #[serde(rename = "type")]
    pub(crate) ecosystem: Option<Ecosystem>,
    #[serde(default)]
    pub(super) ignore_ecosystem_versioned_files: bool,
    #[serde(default)]
    pub(super) publish: super::Publish,
    /// Files inside the package that call for no changeset.
    #[serde(default)]
    pub(crate) ignored_paths: Vec<Glob>,
    /// Files outside it that do.
    #[serde(default)]
    pub(crate) additional_paths: Vec<Glob>,
    #[serde(rename = "$rest")]
    pub(super) shared: Shared,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct GroupTable {
    pub(crate) packages: Vec<Spanned<Member>>,
    /// Only the members that are released anyway share the version.
    #[serde(default)]
    pub(crate) linked: bool,
    /// Each member keeps its own tag and title, as those of a linked group always do.
    #[serde(default)]
    pub(crate) separate: bool,
    #[serde(rename = "$rest")]
    pub(super) shared: Shared,
}

#[derive(Debug, Deserialize)]
pub(crate) enum Member {
    Text(String),
    Table(NamedMember),
}

super::effective::serialize_bare!(Member: Text, Table);

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct NamedMember {
    name: String,
}

impl Member {
    pub(crate) fn id(&self) -> &str {
        match self {
            Self::Text(name) | Self::Table(NamedMember { name }) => name,
        }
    }
}
