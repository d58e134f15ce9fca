//! `[ecosystems.NAME]`.

use relative_path::{RelativePath, RelativePathBuf};
use serde::{Deserialize, Serialize};

use super::{TagFormat, VersionedFile};
use crate::glob::Glob;
use crate::process::Shell;
use crate::template::Template;
use crate::text::Spanned;

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct EcosystemTable {
    pub(crate) enabled: Option<bool>,
    pub(crate) roots: Vec<Glob>,
    exclude: Vec<Glob>,
    pub(super) versioned_files: Vec<Spanned<VersionedFile>>,
    pub(crate) dependency_version_prefix: Option<String>,
    pub(crate) lockfile_commands: Vec<LockfileCommand>,
    pub(crate) auto_discover: Option<AutoDiscover>,
    pub(super) publish: super::Publish,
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

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct LockfileCommand {
    pub(crate) command: String,
    pub(crate) cwd: Option<RelativePathBuf>,
    #[serde(default)]
    pub(crate) shell: ShellKey,
}

/// `shell`: `false` for none, `true` for `sh`, or a shell's name.
#[derive(Clone, Debug, Deserialize)]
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

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct AutoDiscover {
    pub(crate) include: Vec<Glob>,
    #[serde(default)]
    pub(crate) exclude: Vec<Glob>,
    pub(crate) id: Option<Spanned<Template>>,
    #[serde(default)]
    pub(super) defaults: DiscoveredDefaults,
}

#[derive(Debug, Default, Deserialize, Serialize)]
pub(super) struct DiscoveredDefaults {
    pub(super) tag: Option<bool>,
    pub(super) release: Option<bool>,
    pub(super) version_format: Option<TagFormat>,
}
