//! Where changelogs go (`changelog = …`), and how they look (`[changelog]`).

use indexmap::IndexMap;
use relative_path::RelativePathBuf;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Policy;
use crate::schema;
use crate::template::Template;
use crate::text::Spanned;
use crate::version::Bump;

/// The changelog of one package or group.
#[derive(Clone, Debug)]
pub(crate) struct ChangelogFile {
    pub(crate) path: RelativePathBuf,
    pub(crate) format: ChangelogFormat,
    pub(crate) initial_header: Option<Spanned<Template>>,
    pub(crate) include: Include,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ChangelogFormat {
    #[default]
    Monochange,
    KeepAChangelog,
    /// As `@changesets/cli` writes it by default.
    Changesets,
    /// As `@changesets/changelog-github` does.
    ChangesetsGithub,
}

impl ChangelogFormat {
    /// The format where none is set.
    pub(crate) fn under(policy: &Policy) -> Self {
        if policy.is_changesets() { Self::Changesets } else { Self::Monochange }
    }

    pub(crate) fn is_changesets(self) -> bool {
        matches!(self, Self::Changesets | Self::ChangesetsGithub)
    }
}

/// Which members' notes a group's changelog shows, besides those aimed at the group.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(from = "IncludeKey")]
pub(crate) enum Include {
    #[default]
    All,
    /// Empty for `"group-only"`.
    Members(Vec<Spanned<String>>),
}

impl Serialize for Include {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::All => serializer.serialize_str("all"),
            Self::Members(ids) if ids.is_empty() => serializer.serialize_str("group-only"),
            Self::Members(ids) => ids.serialize(serializer),
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[schemars(untagged)]
enum IncludeKey {
    Text(IncludeWord),
    List(Vec<Spanned<String>>),
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum IncludeWord {
    All,
    GroupOnly,
}

impl From<IncludeKey> for Include {
    fn from(key: IncludeKey) -> Self {
        match key {
            IncludeKey::Text(IncludeWord::All) => Self::All,
            IncludeKey::Text(IncludeWord::GroupOnly) => Self::Members(Vec::new()),
            IncludeKey::List(ids) => Self::Members(ids),
        }
    }
}

/// `changelog`, in whichever form it was written.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(from = "ChangelogForm")]
pub(super) struct ChangelogKey(pub(super) ChangelogOptions);

#[derive(Clone, Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(super) struct ChangelogOptions {
    /// Whether there is a changelog.
    pub(super) enabled: Option<bool>,
    /// From the workspace root. `{{ path }}` is the package's folder, and `{{ id }}` its id.
    pub(super) path: Option<Template>,
    /// The layout of the entries.
    pub(super) format: Option<ChangelogFormat>,
    /// A template for the preamble of a new file.
    pub(super) initial_header: Option<Spanned<Template>>,
    /// On a group, the members whose notes it shows.
    pub(super) include: Include,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(untagged)]
enum ChangelogForm {
    Bool(bool),
    Text(Template),
    Table(ChangelogOptions),
}

impl From<ChangelogForm> for ChangelogKey {
    fn from(form: ChangelogForm) -> Self {
        Self(match form {
            ChangelogForm::Bool(enabled) => {
                ChangelogOptions { enabled: Some(enabled), ..Default::default() }
            }
            ChangelogForm::Text(path) => {
                ChangelogOptions { path: Some(path), ..Default::default() }
            }
            ChangelogForm::Table(options) => options,
        })
    }
}

/// `[changelog]`.
#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct ChangelogTable {
    /// Entry templates, tried in order; empty for the built-in ones.
    pub(crate) templates: Vec<Spanned<Template>>,
    /// Sections to add or replace, by key.
    pub(super) sections: IndexMap<String, SectionTable>,
    /// Change types to add or replace, by name.
    pub(super) types: IndexMap<String, TypeTable>,
    /// The priorities at which sections are folded or left out.
    pub(crate) section_thresholds: Thresholds,
    /// How entries are laid out.
    pub(crate) style: Style,
    /// Overrides `style` in the notes of a forge release.
    pub(crate) release_notes: Style,
    /// The options of the formats `changesets` and `changesets_github`.
    pub(crate) changesets: ChangesetsStyle,
}

/// `[changelog.changesets]`: the options of the two Changesets formats.
#[derive(Debug, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct ChangesetsStyle {
    /// Whether list items are spaced as Prettier would space them.
    pub(crate) formatted: bool,
    /// Whether `changesets_github` names authors.
    pub(crate) thanks: bool,
    /// The first line of a note in `changesets_github`, with tokens such as `{summary}`.
    pub(crate) template: Option<Spanned<String>>,
}

impl Default for ChangesetsStyle {
    fn default() -> Self {
        Self { formatted: true, thanks: true, template: None }
    }
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct SectionTable {
    /// The section's heading.
    pub(super) heading: String,
    /// Lower numbers come first. A new section has 100.
    pub(super) priority: Option<i64>,
    /// For those who read the config.
    description: Option<String>,
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct TypeTable {
    /// The key of the section that its notes go to.
    pub(super) section: Spanned<String>,
    /// The bump that the type asks for.
    pub(super) bump: Option<Bump>,
    /// What the type is for.
    pub(super) description: Option<String>,
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Thresholds {
    /// A section with this priority or a higher number is folded.
    pub(crate) collapse: i64,
    /// A section with a higher number is left out.
    pub(crate) ignored: i64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self { collapse: 127, ignored: 127 }
    }
}

/// The camel-case aliases are the spelling of monochange 0.6.
#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
#[expect(clippy::struct_field_names, reason = "the names are the config's keys")]
#[schemars(transform = schema::all_names::<Self>)]
pub(crate) struct Style {
    /// What stands between two sections.
    #[serde(alias = "sectionSeparator")]
    pub(crate) section_separator: Option<SectionSeparator>,
    /// How a note in a group's entry names its packages.
    #[serde(alias = "packageLabelStyle")]
    pub(crate) package_label_style: Option<LabelStyle>,
    /// Where that label goes.
    #[serde(alias = "packageLabelPlacement")]
    pub(crate) package_label_placement: Option<LabelPlacement>,
    /// How a note's author, commit and issues are shown.
    #[serde(alias = "metadataStyle")]
    pub(crate) metadata_style: Option<MetadataStyle>,
    /// How a folded section is shown.
    #[serde(alias = "collapsedSectionStyle")]
    pub(crate) collapsed_section_style: Option<CollapsedSectionStyle>,
    /// Whether labels have a coloured dot for their bump.
    #[serde(alias = "packageBumpSymbols")]
    pub(crate) package_bump_symbols: Option<bool>,
}

impl Style {
    /// What each key amounts to when it is not set.
    pub(super) fn built_in() -> Self {
        Self {
            section_separator: Some(SectionSeparator::default()),
            package_label_style: Some(LabelStyle::default()),
            package_label_placement: Some(LabelPlacement::default()),
            metadata_style: Some(MetadataStyle::default()),
            collapsed_section_style: Some(CollapsedSectionStyle::default()),
            package_bump_symbols: Some(false),
        }
    }

    /// These keys, and those of `base` where one is not set.
    pub(crate) fn over(self, base: Self) -> Self {
        Self {
            section_separator: self.section_separator.or(base.section_separator),
            package_label_style: self.package_label_style.or(base.package_label_style),
            package_label_placement: self.package_label_placement.or(base.package_label_placement),
            metadata_style: self.metadata_style.or(base.metadata_style),
            collapsed_section_style: self.collapsed_section_style.or(base.collapsed_section_style),
            package_bump_symbols: self.package_bump_symbols.or(base.package_bump_symbols),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SectionSeparator {
    #[default]
    BlankLine,
    ThematicBreak,
    None,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LabelStyle {
    #[default]
    Inline,
    Badge,
    Omit,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LabelPlacement {
    #[default]
    AfterHeading,
    AfterChange,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MetadataStyle {
    #[default]
    Plain,
    Blockquote,
    Inline,
    Omit,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CollapsedSectionStyle {
    #[default]
    Details,
    Plain,
}
