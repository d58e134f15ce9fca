//! `[changesets.affected]`: which changed files call for a changeset.

use serde::{Deserialize, Serialize};

use crate::glob::Glob;

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct ChangesetsTable {
    pub(crate) affected: AffectedTable,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct AffectedTable {
    pub(crate) enabled: bool,
    /// Whether a package without a changeset is a failure.
    pub(crate) required: bool,
    pub(crate) comment_on_failure: bool,
    pub(crate) skip_labels: Vec<String>,
    /// A match affects every package.
    pub(crate) changed_paths: Vec<Glob>,
    /// A match affects none, whatever else it matches.
    pub(crate) ignored_paths: Vec<Glob>,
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
        }
    }
}
