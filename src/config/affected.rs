//! `[changesets.affected]`: which changed files call for a changeset.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{ArtifactType, NamePattern};
use crate::glob::Glob;
use crate::template::Template;
use crate::text::Spanned;

#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct ChangesetsTable {
    /// Which changed files call for a changeset.
    pub(crate) affected: AffectedTable,
    /// Templates for `mc change --template`, by artifact type.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub(crate) templates: IndexMap<ArtifactType, Spanned<Template>>,
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct AffectedTable {
    /// Whether `mc affected` checks anything.
    pub(crate) enabled: bool,
    /// Whether a package without a changeset is a failure.
    pub(crate) required: bool,
    /// Whether the JSON of a failure has a Markdown comment to post.
    pub(crate) comment_on_failure: bool,
    /// Labels of a pull request that skip the check.
    pub(crate) skip_labels: Vec<String>,
    /// A match affects every package.
    pub(crate) changed_paths: Vec<Glob>,
    /// A match affects none, whatever else it matches.
    pub(crate) ignored_paths: Vec<Glob>,
    /// If there are any, only the files of a package that they pick affect it.
    pub(crate) package_paths: Vec<NamePattern>,
    /// The branch that work is merged into, where git is not to be asked.
    pub(crate) base: Option<String>,
}

impl Default for AffectedTable {
    fn default() -> Self {
        Self {
            enabled: true,
            required: true,
            comment_on_failure: true,
            skip_labels: Vec::new(),
            changed_paths: Vec::new(),
            ignored_paths: Vec::new(),
            package_paths: Vec::new(),
            base: None,
        }
    }
}
