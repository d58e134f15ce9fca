//! The keys of the file, in generations 2 and 3.

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::config::Access;
use crate::config::Dependents;
use crate::text::Spanned;
use crate::version::Bump;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct File {
    #[serde(rename = "$schema")]
    _schema: IgnoredAny,
    pub(super) changelog: Option<Spanned<Hook<ChangelogOptions>>>,
    pub(super) commit: Option<Spanned<Hook<IgnoredAny>>>,
    pub(super) fixed: Vec<Vec<String>>,
    pub(super) linked: Vec<Vec<String>>,
    pub(super) ignore: Vec<String>,
    pub(super) access: Option<Access>,
    pub(super) base_branch: Option<String>,
    pub(super) changed_file_patterns: Option<Vec<String>>,
    pub(super) update_internal_dependencies: Option<Bump>,
    pub(super) private_packages: Option<PrivatePackages>,
    pub(super) bump_versions_with_workspace_protocol_only: bool,
    pub(super) snapshot: Snapshot,
    pub(super) staged_publishing: Option<Spanned<bool>>,
    /// `mc` changes only the bytes that must change, so it runs no formatter. These two only decide
    /// how a new entry is spaced.
    pub(super) prettier: serde_json::Value,
    pub(super) format: serde_json::Value,
    #[serde(rename = "___experimentalUnsafeOptions_WILL_CHANGE_IN_PATCH")]
    pub(super) experimental: Experimental,
}

/// A JavaScript module to run, and its options. `mc` runs none.
#[derive(Deserialize)]
pub(super) enum Hook<Options> {
    Bool(bool),
    Text(String),
    List(WithOptions<Options>),
}

#[derive(Deserialize)]
#[serde(bound = "Options: Deserialize<'de>")]
pub(super) struct WithOptions<Options>(
    pub(super) String,
    #[serde(default = "Option::default")] pub(super) Option<Options>,
);

/// Each generator has its own.
pub(super) type ChangelogOptions = serde_json::Map<String, serde_json::Value>;

#[derive(Deserialize)]
pub(super) enum PrivatePackages {
    Bool(bool),
    Table(PrivateTable),
}

#[derive(Deserialize)]
pub(super) struct PrivateTable {
    pub(super) version: Option<bool>,
    pub(super) tag: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Snapshot {
    pub(super) use_calculated_version: Option<bool>,
    pub(super) prerelease_template: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Experimental {
    pub(super) only_update_peer_dependents_when_out_of_range: bool,
    pub(super) update_internal_dependents: Option<Dependents>,
    pub(super) use_calculated_version_for_snapshots: bool,
}
