//! `[lints]`, as written. The linter knows which rules and options exist.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::ecosystem::Ecosystem;
use crate::glob::Glob;
use crate::text::{Literal, Spanned};

#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Lints {
    #[serde(rename = "use")]
    #[schemars(skip)]
    pub(crate) presets: Vec<Spanned<String>>,
    /// Globs for the manifests to lint. Empty means all.
    pub(crate) include: Vec<Glob>,
    /// Globs for manifests and changesets to skip.
    pub(crate) exclude: Vec<Glob>,
    /// Whether to lint what a `.gitignore` hides, too.
    pub(crate) disable_gitignore: bool,
    #[schemars(skip)]
    pub(crate) rules: RuleTables,
    /// Settings for some packages only. Later ones win.
    pub(crate) scopes: Vec<LintScope>,
}

pub(crate) type RuleTables = IndexMap<String, Spanned<RuleKey>>;

/// A rule's level, or a table of its level and options.
#[derive(Debug, Deserialize)]
pub(crate) enum RuleKey {
    Text(String),
    Table(IndexMap<String, Spanned<Literal>>),
}

super::effective::serialize_bare!(RuleKey: Text, Table);

#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct LintScope {
    /// For those who read the config.
    name: Option<String>,
    /// The packages that the scope applies to.
    #[serde(rename = "match")]
    pub(crate) selector: Selector,
    #[serde(rename = "use")]
    #[schemars(skip)]
    pub(crate) presets: Vec<Spanned<String>>,
    #[schemars(skip)]
    pub(crate) rules: RuleTables,
}

/// Every key that is given must hold; any item of a list suffices.
#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Selector {
    /// The package is of one of these.
    pub(crate) ecosystems: Vec<Ecosystem>,
    /// Its manifest matches one of these globs.
    pub(crate) paths: Vec<Glob>,
    /// It has one of these ids.
    pub(crate) package_ids: Vec<Spanned<String>>,
    /// It is in one of these groups.
    pub(crate) group_ids: Vec<Spanned<String>>,
    /// Whether `mc` releases it.
    pub(crate) managed: Option<bool>,
    /// Whether its manifest keeps it from a registry.
    pub(crate) private: Option<bool>,
    /// Whether its manifest lets it be published.
    pub(crate) publishable: Option<bool>,
}
