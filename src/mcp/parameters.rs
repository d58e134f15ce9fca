//! What each tool takes. The doc comments are the descriptions that clients see.
//!
//! Serialised, a set of parameters is the inputs of the step that does the work.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Nothing {}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Workspace {
    /// The workspace root; by default the one that the server was started in.
    pub(super) path: Option<String>,
}

#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Diagnostics {
    /// The workspace root; by default the one that the server was started in.
    #[serde(skip_serializing)]
    pub(super) path: Option<String>,
    /// Changesets by id, file name or path; by default all that are pending.
    #[serde(default)]
    changeset: Vec<String>,
}

#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Change {
    /// The workspace root; by default the one that the server was started in.
    #[serde(skip_serializing)]
    pub(super) path: Option<String>,
    /// The packages or groups that changed.
    #[schemars(length(min = 1))]
    pub(super) package: Vec<String>,
    /// How far the version moves.
    #[schemars(extend("enum" = crate::Bump::NAMES))]
    bump: String,
    /// The summary line, for those who read the changelog.
    reason: String,
    /// The exact version to release.
    version: Option<String>,
    /// The kind of change, such as `feat` or `fix`, which picks the changelog section.
    r#type: Option<String>,
    /// Packages or groups whose release this change only follows.
    #[serde(default)]
    caused_by: Vec<String>,
    /// Markdown to go below the summary.
    details: Option<String>,
    /// Where to write the file, from the workspace root; by default a free name in `.changeset/`.
    output: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Affected {
    /// The workspace root; by default the one that the server was started in.
    pub(super) path: Option<String>,
    /// The changed files, from the workspace root, changesets included.
    pub(super) changed_paths: Vec<String>,
    /// The labels of the pull request.
    #[serde(default)]
    pub(super) labels: Vec<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Topic {
    /// A rule or a preset.
    pub(super) id: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Analyze {
    /// The workspace root; by default the one that the server was started in.
    pub(super) path: Option<String>,
    /// `working`, `staged`, `BASE...HEAD` or `pr:TARGET,BRANCH`; by default all since each package's last release.
    pub(super) frame: Option<String>,
    /// `basic` sees only what came and went; `signature`, the default, and `semantic` also see what changed.
    pub(super) detection_level: Option<String>,
    /// The most changesets to suggest for one package. The gravest come first.
    pub(super) max_suggestions: Option<usize>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Changeset {
    /// The workspace root; by default the one that the server was started in.
    pub(super) path: Option<String>,
    /// The changeset, by path, file name or id.
    pub(super) changeset_path: String,
}
