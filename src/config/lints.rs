//! `[lints]`, as written. The linter knows which rules and options exist.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::ecosystem::Ecosystem;
use crate::glob::Glob;
use crate::text::{Literal, Spanned};

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Lints {
    #[serde(rename = "use")]
    pub(crate) presets: Vec<Spanned<String>>,
    pub(crate) include: Vec<Glob>,
    pub(crate) exclude: Vec<Glob>,
    pub(crate) disable_gitignore: bool,
    pub(crate) rules: RuleTables,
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

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct LintScope {
    /// For those who read the config.
    name: Option<String>,
    #[serde(rename = "match")]
    pub(crate) selector: Selector,
    #[serde(rename = "use")]
    pub(crate) presets: Vec<Spanned<String>>,
    pub(crate) rules: RuleTables,
}

/// Every key that is given must hold; any item of a list suffices.
#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Selector {
    pub(crate) ecosystems: Vec<Ecosystem>,
    pub(crate) paths: Vec<Glob>,
    pub(crate) package_ids: Vec<Spanned<String>>,
    pub(crate) group_ids: Vec<Spanned<String>>,
    pub(crate) managed: Option<bool>,
    pub(crate) private: Option<bool>,
    pub(crate) publishable: Option<bool>,
}
