//! `[ecosystems.NAME]`.

use relative_path::{RelativePath, RelativePathBuf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{TagFormat, VersionedFile};
use crate::glob::Glob;
use crate::process::Shell;
use crate::template::Template;
use crate::text::Spanned;

/// Discovery, lockfiles and publishing for one ecosystem.
#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct EcosystemTable {
    /// Whether packages of this ecosystem are discovered.
    pub(crate) enabled: Option<bool>,
    /// Globs of the only folders in which they are discovered.
    pub(crate) roots: Vec<Glob>,
    /// Globs of folders in which they are not.
    exclude: Vec<Glob>,
    /// Further files that hold the version, for every package of the ecosystem.
    pub(super) versioned_files: Vec<Spanned<VersionedFile>>,
    /// The default `prefix` of typed entries in `versioned_files`.
    pub(crate) dependency_version_prefix: Option<String>,
    /// Commands that update the lockfiles, in place of the built-in edit.
    pub(crate) lockfile_commands: Vec<LockfileCommand>,
    /// Packages to manage without a table each.
    pub(crate) auto_discover: Option<AutoDiscover>,
    /// How the packages are published.
    pub(super) publish: super::Publish,
    /// Which dependencies are published first.
    pub(crate) publish_order: super::publish::PublishOrder,
}

impl EcosystemTable {
    /// Whether discovery may manage a package in `folder`.
    pub(crate) fn admits(&self, folder: &RelativePath) -> bool {
        self.enabled != Some(false)
            && (self.roots.is_empty() || self.roots.iter().any(|root| root.covers(folder)))
            && !self.exclude.iter().any(|excluded| excluded.covers(folder))
    }
}

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub(crate) struct LockfileCommand {
    /// The command line.
    pub(crate) command: String,
    /// Its folder, from the workspace root.
    #[schemars(with = "Option<String>")]
    pub(crate) cwd: Option<RelativePathBuf>,
    /// `false` for no shell, `true` for `sh`, or a shell's name.
    #[serde(default)]
    pub(crate) shell: ShellKey,
}

/// `shell`: `false` for none, `true` for `sh`, or a shell's name.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[schemars(untagged)]
pub(crate) enum ShellKey {
    Bool(bool),
    Text(String),
}

super::effective::serialize_bare!(ShellKey: Bool, Text);

impl Default for ShellKey {
    fn default() -> Self {
        Self::Bool(false)
    }
}

impl From<&ShellKey> for Shell {
    fn from(key: &ShellKey) -> Self {
        match key {
            ShellKey::Bool(false) => Self::None,
            ShellKey::Bool(true) => Self::Named("sh".into()),
            ShellKey::Text(name) => Self::Named(name.clone()),
        }
    }
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub(crate) struct AutoDiscover {
    /// Globs of package folders.
    pub(crate) include: Vec<Glob>,
    /// Globs of folders to leave out.
    #[serde(default)]
    pub(crate) exclude: Vec<Glob>,
    /// A template for the ids, with `name`, `path`, `sanitized_path`, `manifest` and `ecosystem`.
    pub(crate) id: Option<Spanned<Template>>,
    /// Settings of these packages.
    #[serde(default)]
    pub(super) defaults: DiscoveredDefaults,
}

#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
pub(super) struct DiscoveredDefaults {
    /// Whether a release is tagged.
    pub(super) tag: Option<bool>,
    /// Whether a release is created on the forge.
    pub(super) release: Option<bool>,
    /// The tag: `namespaced` (`id/v1.2.3`), `primary` (`v1.2.3`), or a template.
    pub(super) version_format: Option<TagFormat>,
}
