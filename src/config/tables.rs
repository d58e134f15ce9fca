//! `[defaults]`, `[package.ID]` and `[group.ID]`, as written.

use relative_path::RelativePathBuf;
use schemars::JsonSchema;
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
#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Shared {
    /// Whether there is a changelog, its path, or a table of its options.
    pub(super) changelog: Option<Spanned<ChangelogKey>>,
    /// A template for the name of the release on the forge.
    pub(super) release_title: Option<Spanned<Template>>,
    /// A template for the heading of a changelog entry.
    pub(super) changelog_version_title: Option<Spanned<Template>>,
    /// A template for the text of an entry without notes.
    pub(super) empty_update_message: Option<Spanned<Template>>,
    /// Sections to add, each with its change types.
    pub(super) extra_changelog_sections: ExtraSections,
    /// Change types that a changeset may not use here.
    pub(super) excluded_changelog_types: Vec<Spanned<String>>,
    /// What dependents get. `inherit` is this package's own bump.
    pub(super) bump_propagation: Option<PropagationKey>,
    /// The most that `inherit` passes on.
    pub(super) bump_propagation_max: Option<Spanned<Bump>>,
    /// Further files that hold the version.
    pub(super) versioned_files: Vec<Spanned<VersionedFile>>,
    /// Whether a release is tagged.
    pub(super) tag: Option<bool>,
    /// Whether a release is created on the forge.
    pub(super) release: Option<bool>,
    /// The tag: `namespaced` (`id/v1.2.3`), `primary` (`v1.2.3`), or a template.
    pub(super) version_format: Option<TagFormat>,
    /// Where the current version is read from.
    pub(super) version_source: Option<VersionSource>,
    /// Tags such as `v{{ major }}`, which follow the stable releases.
    pub(super) floating_tags: Option<Vec<FloatingTag>>,
    /// Globs of files to attach to the release on the forge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) assets: Option<Vec<Glob>>,
    /// What the package offers, in place of what is detected.
    pub(super) artifact_type: Option<ArtifactType>,
}

/// What holds for every package and group that does not say otherwise.
#[derive(Debug, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Defaults {
    /// What a package gets when a dependency is released.
    pub(crate) parent_bump: Bump,
    /// The `type` of a package that gives none.
    pub(crate) package_type: Option<Ecosystem>,
    /// Has no effect in monochange either; `[policy] private` decides.
    include_private: bool,
    /// Whether to warn when the members of a group differ in version.
    pub(crate) warn_on_group_mismatch: bool,
    /// Whether explicit versions that conflict are an error.
    pub(crate) strict_version_conflicts: bool,
    /// The bucket for the images that changesets show.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) screenshots: Option<super::ScreenshotsTable>,
    #[serde(rename = "$rest")]
    #[schemars(flatten)]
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

/// A package to release.
#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
pub(crate) struct PackageTable {
    /// The folder of the manifest, from the workspace root.
    #[schemars(with = "String")]
    pub(crate) path: Spanned<RelativePathBuf>,
    /// The ecosystem, where the folder has manifests of several.
    #[serde(rename = "type")]
    pub(crate) ecosystem: Option<Ecosystem>,
    /// Whether to leave out the ecosystem's `versioned_files`.
    #[serde(default)]
    pub(super) ignore_ecosystem_versioned_files: bool,
    /// How the package is published. Each key wins over the ecosystem's.
    #[serde(default)]
    pub(super) publish: super::Publish,
    /// Files inside the package that call for no changeset.
    #[serde(default)]
    pub(crate) ignored_paths: Vec<Glob>,
    /// Files outside it that do.
    #[serde(default)]
    pub(crate) additional_paths: Vec<Glob>,
    #[serde(rename = "$rest")]
    #[schemars(flatten)]
    pub(super) shared: Shared,
}

/// Packages that share a version.
#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub(crate) struct GroupTable {
    /// The ids of the members.
    pub(crate) packages: Vec<Spanned<Member>>,
    /// Only the members that are released anyway share the version.
    #[serde(default)]
    pub(crate) linked: bool,
    /// Each member keeps its own tag and title, as those of a linked group always do.
    #[serde(default)]
    pub(crate) separate: bool,
    #[serde(rename = "$rest")]
    #[schemars(flatten)]
    pub(super) shared: Shared,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(untagged)]
pub(crate) enum Member {
    Text(String),
    Table(NamedMember),
}

super::effective::serialize_bare!(Member: Text, Table);

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub(crate) struct NamedMember {
    /// The id of the member.
    name: String,
}

impl Member {
    pub(crate) fn id(&self) -> &str {
        match self {
            Self::Text(name) | Self::Table(NamedMember { name }) => name,
        }
    }
}
