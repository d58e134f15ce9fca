//! `version_format`, `floating_tags` and `version_source`: how tags are spelt and read.

use relative_path::RelativePath;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::diagnostic::{Problem, Suggestion};
use crate::ecosystem::Ecosystem;
use crate::template::{Template, TemplateError};
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
pub(crate) enum TagError {
    #[error("`{0}` is no version format, nor a template with `{{{{ version }}}}` in it; {1}")]
    Unknown(String, Suggestion),
    #[error("`{0}` is not a name that git accepts for a tag")]
    #[diagnostic(help(
        "give the package another id, or a `version_format` template that leaves the id out"
    ))]
    Invalid(String),
    #[error("the floating tag `{0}` gives `{1}`, which git does not accept for a tag")]
    #[diagnostic(help("write it as in `v{{{{ major }}}}`"))]
    InvalidFloating(String, String),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Template(#[from] TemplateError),
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) enum TagFormat {
    /// `id/v1.2.3`
    #[default]
    Namespaced,
    /// `v1.2.3`
    Primary,
    Template(Template),
}

impl TagFormat {
    /// `name@1.2.3`
    pub(super) fn changesets() -> Self {
        static TEMPLATE: std::sync::LazyLock<Template> = std::sync::LazyLock::new(|| {
            Template::new("{{ name }}@{{ version }}").expect("this template is valid")
        });
        Self::Template(TEMPLATE.clone())
    }

    /// `folder/v1.2.3`
    pub(super) fn in_folder(folder: &RelativePath) -> Result<Self, TagError> {
        match folder.as_str() {
            "" => Ok(Self::Primary),
            folder => format!("{folder}/v{{{{ version }}}}").try_into(),
        }
    }

    /// The tag of `id` at `version`. A group that spans ecosystems has none of its own.
    pub(crate) fn tag(
        &self,
        id: &str,
        ecosystem: Option<Ecosystem>,
        version: &Version,
    ) -> Result<String, TagError> {
        Ok(match self {
            // A colon, as in `npm:name`, may not stand in a tag.
            Self::Namespaced => format!("{}/v{version}", id.replace(':', "/")),
            Self::Primary => format!("v{version}"),
            Self::Template(template) => template
                .render(json!({ "name": id, "version": version, "ecosystem": ecosystem }))?,
        })
    }

    /// What all tags of `id` look like, unless the template disguises the version.
    pub(crate) fn pattern(&self, id: &str, ecosystem: Option<Ecosystem>) -> Option<TagPattern> {
        // No id or template holds this version by chance.
        let probe = Version::new(918_273, 645_546, 372_819);
        TagPattern::around(&probe, &self.tag(id, ecosystem, &probe).ok()?)
    }

    /// Refuses what `git check-ref-format` would.
    pub(crate) fn check(tag: &str) -> Result<(), TagError> {
        #[expect(
            clippy::case_sensitive_file_extension_comparisons,
            reason = "git's rule is case-sensitive"
        )]
        let sound =
            |part: &str| !part.is_empty() && !part.starts_with('.') && !part.ends_with(".lock");
        let valid = tag.split('/').all(sound)
            && !tag.starts_with('-')
            && !tag.ends_with('.')
            && !["..", "@{"].iter().any(|banned| tag.contains(banned))
            && !tag.contains(|character: char| {
                character.is_ascii_control() || " ~^:?*[\\".contains(character)
            });
        if valid { Ok(()) } else { Err(TagError::Invalid(tag.into())) }
    }
}

impl TryFrom<String> for TagFormat {
    type Error = TagError;

    fn try_from(text: String) -> Result<Self, TagError> {
        match text.as_str() {
            "namespaced" => return Ok(Self::Namespaced),
            "primary" => return Ok(Self::Primary),
            _ => {}
        }
        let template = Template::new(&text)?;
        if !template.variables().any(|name| name == "version") {
            let suggestion = Suggestion::new(&text, ["namespaced", "primary"]);
            return Err(TagError::Unknown(text, suggestion));
        }
        let format = Self::Template(template);
        format.tag("id", Some(Ecosystem::Cargo), &Version::new(1, 0, 0))?;
        Ok(format)
    }
}

impl From<TagFormat> for String {
    fn from(format: TagFormat) -> Self {
        match format {
            TagFormat::Namespaced => "namespaced".into(),
            TagFormat::Primary => "primary".into(),
            TagFormat::Template(template) => template.into(),
        }
    }
}

/// The text on both sides of the version, in the tags of one package or group.
pub(crate) struct TagPattern {
    prefix: String,
    suffix: String,
}

impl TagPattern {
    /// The pattern of `tag`, if `version` stands in it once.
    pub(crate) fn around(version: &Version, tag: &str) -> Option<Self> {
        let version = version.to_string();
        let (prefix, suffix) = tag.split_once(&version)?;
        (!suffix.contains(&version)).then(|| Self { prefix: prefix.into(), suffix: suffix.into() })
    }

    pub(crate) fn version(&self, tag: &str) -> Option<Version> {
        tag.strip_prefix(&self.prefix)?.strip_suffix(&self.suffix)?.parse().ok()
    }
}

/// Where the current version is read from.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum VersionSource {
    #[default]
    Manifest,
    Tag,
}

/// An alias such as `v1`, which follows the stable releases.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(try_from = "String")]
pub(crate) struct FloatingTag(Template);

impl FloatingTag {
    pub(crate) fn tag(&self, id: &str, version: &Version) -> Result<String, TagError> {
        let Version { major, minor, patch, .. } = version;
        Ok(self.0.render(json!({ "name": id, "major": major, "minor": minor, "patch": patch }))?)
    }
}

impl TryFrom<String> for FloatingTag {
    type Error = TagError;

    fn try_from(text: String) -> Result<Self, TagError> {
        let floating = Self(Template::new(&text)?);
        let sample = floating.tag("id", &Version::new(1, 2, 3))?;
        TagFormat::check(&sample).map_err(|_| TagError::InvalidFloating(text, sample))?;
        Ok(floating)
    }
}
