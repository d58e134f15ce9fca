//! `publish`, of an ecosystem or a package. A package's keys win, one by one.

use relative_path::RelativePathBuf;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::schema;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Publish {
    /// Whether to publish at all.
    enabled: Option<bool>,
    /// `external` leaves the upload to your own job.
    mode: Option<PublishMode>,
    /// A well-known name, a URL, or the name of a Cargo registry.
    pub(crate) registry: Option<String>,
    /// npm's `--access`, where the manifest has none.
    pub(crate) access: Option<Access>,
    /// The CI job that the registry trusts in place of a token.
    trusted_publishing: Option<TrustedKey>,
    /// What an upload must prove.
    pub(crate) attestations: Attestations,
    /// What to do about the registry's limits.
    pub(crate) rate_limits: RateLimits,
    /// What `mc placeholder-publish` uploads.
    pub(crate) placeholder: Placeholder,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PublishMode {
    #[default]
    Builtin,
    External,
}

/// Who may install a scoped npm package.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(rename_all = "lowercase")]
#[schemars(transform = schema::all_names::<Self>)]
pub(crate) enum Access {
    Public,
    /// `private` is Changesets' earlier word for it.
    #[serde(alias = "private")]
    Restricted,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[schemars(untagged)]
enum TrustedKey {
    Bool(bool),
    Table(Trusted),
}

super::effective::serialize_bare!(TrustedKey: Bool, Table);

/// What the registry was told about the CI job that may publish.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Trusted {
    /// Whether trusted publishing is used.
    enabled: Option<bool>,
    /// `OWNER/NAME`; by default that of `[source]`.
    pub(crate) repository: Option<String>,
    /// The file name of the workflow.
    pub(crate) workflow: Option<String>,
    /// The job's environment, if the registry was given one.
    pub(crate) environment: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Attestations {
    /// Whether to publish only with provenance.
    pub(crate) require_registry_provenance: Option<bool>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct RateLimits {
    /// Refuses a run that needs more than one window.
    pub(crate) enforce: Option<bool>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Placeholder {
    /// The text of its README.
    pub(crate) readme: Option<String>,
    /// A file that holds that text.
    #[schemars(with = "Option<String>")]
    pub(crate) readme_file: Option<RelativePathBuf>,
}

/// `[ecosystems.NAME.publish_order]`.
#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct PublishOrder {
    /// The dependency tables whose packages are published first. Without it, all are.
    pub(crate) dependency_fields: Option<Vec<String>>,
}

impl Publish {
    pub(crate) fn is_enabled(&self) -> bool {
        self.enabled != Some(false)
    }

    pub(crate) fn mode(&self) -> PublishMode {
        self.mode.unwrap_or_default()
    }

    /// Set only where the config asks for trusted publishing.
    pub(crate) fn trusted(&self) -> Option<Trusted> {
        self.trusted_table().filter(|trusted| trusted.enabled != Some(false))
    }

    fn trusted_table(&self) -> Option<Trusted> {
        Some(match self.trusted_publishing.as_ref()? {
            TrustedKey::Bool(enabled) => Trusted { enabled: Some(*enabled), ..Trusted::default() },
            TrustedKey::Table(table) => table.clone(),
        })
    }

    pub(super) fn over(self, base: Self) -> Self {
        let trusted = match (self.trusted_table(), base.trusted_table()) {
            (Some(own), Some(base)) => Some(Trusted {
                enabled: own.enabled.or(base.enabled),
                repository: own.repository.or(base.repository),
                workflow: own.workflow.or(base.workflow),
                environment: own.environment.or(base.environment),
            }),
            (own, base) => own.or(base),
        };
        let has_readme =
            self.placeholder.readme.is_some() || self.placeholder.readme_file.is_some();
        Self {
            enabled: self.enabled.or(base.enabled),
            mode: self.mode.or(base.mode),
            registry: self.registry.or(base.registry),
            access: self.access.or(base.access),
            trusted_publishing: trusted.map(TrustedKey::Table),
            attestations: Attestations {
                require_registry_provenance: self
                    .attestations
                    .require_registry_provenance
                    .or(base.attestations.require_registry_provenance),
            },
            rate_limits: RateLimits {
                enforce: self.rate_limits.enforce.or(base.rate_limits.enforce),
            },
            placeholder: if has_readme { self.placeholder } else { base.placeholder },
        }
    }
}
