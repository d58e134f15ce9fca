//! `versioned_files`: further places that hold a version.

use std::sync::Arc;

use regex::{Regex, RegexBuilder};
use relative_path::RelativePath;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::ecosystem::Ecosystem;
use crate::glob::Glob;
use crate::schema;
use crate::text::{Document, Files, Format, Limit};

#[derive(Debug, thiserror::Error)]
pub(crate) enum EntryError {
    #[error("`{0}` cannot be used together with `{1}`")]
    Exclusive(&'static str, &'static str),
    #[error("`format` needs `fields`, the dotted paths of the values to set")]
    NoFields,
    #[error("the pattern has no group named `version`, as in `(?<version>[0-9.]+)`")]
    NoGroup,
    #[error("the pattern is not valid: {0}")]
    Pattern(#[from] regex::Error),
}

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(try_from = "Form")]
#[schemars(with = "Form")]
pub(crate) struct VersionedFile {
    pub(crate) path: Glob,
    #[serde(flatten)]
    pub(crate) locator: Locator,
}

/// How the version is found in the file.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Locator {
    /// A manifest or lockfile, of this ecosystem or else of the owner's.
    Typed {
        #[serde(rename = "type")]
        ecosystem: Option<Ecosystem>,
        fields: Option<Vec<String>>,
        prefix: Option<String>,
        name: Option<String>,
    },
    /// The group `version` of every match.
    Pattern {
        #[serde(serialize_with = "as_text")]
        regex: Regex,
    },
    /// Dotted paths, or the keys of an environment file.
    Values { format: ValueFormat, fields: Vec<String>, prefix: Option<String> },
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[schemars(transform = schema::all_names::<Self>)]
pub(crate) enum ValueFormat {
    Json,
    Toml,
    #[serde(alias = "yml")]
    Yaml,
    Env,
}

impl ValueFormat {
    /// Parses a file of a `format` entry. An environment file has no tree, and needs none.
    pub(crate) fn load(
        self,
        files: &Files,
        path: &RelativePath,
    ) -> Result<Option<Arc<Document>>, Diagnostic> {
        let format = match self {
            Self::Json if path.extension() == Some("jsonc") => Format::Jsonc,
            Self::Json => Format::Json,
            Self::Toml => Format::Toml,
            Self::Yaml => Format::Yaml,
            Self::Env => return Ok(None),
        };
        files.document(path, format, Limit::Generated)
    }
}

#[derive(Deserialize, JsonSchema)]
#[schemars(untagged, rename = "VersionedFile")]
enum Form {
    Text(Glob),
    Table(Table),
}

#[derive(Deserialize, JsonSchema)]
#[schemars(rename = "VersionedFileTable")]
struct Table {
    /// A glob, from the workspace root.
    path: Glob,
    /// The ecosystem whose manifest or lockfile this is.
    #[serde(rename = "type")]
    ecosystem: Option<Ecosystem>,
    /// The dotted paths of the values to set.
    fields: Option<Vec<String>>,
    /// What goes before the version.
    prefix: Option<String>,
    /// The name under which the file knows the package.
    name: Option<String>,
    /// A pattern whose group `version` is set in every match.
    regex: Option<String>,
    /// How to read a file that is no manifest.
    format: Option<ValueFormat>,
}

impl TryFrom<Form> for VersionedFile {
    type Error = EntryError;

    fn try_from(form: Form) -> Result<Self, EntryError> {
        let Table { path, ecosystem, fields, prefix, name, regex, format } = match form {
            Form::Table(table) => table,
            Form::Text(path) => {
                let locator =
                    Locator::Typed { ecosystem: None, fields: None, prefix: None, name: None };
                return Ok(Self { path, locator });
            }
        };
        let refuse =
            |key, others: &[(&'static str, bool)]| match others.iter().find(|(_, given)| *given) {
                Some((other, _)) => Err(EntryError::Exclusive(key, other)),
                None => Ok(()),
            };
        let typed = [("type", ecosystem.is_some()), ("name", name.is_some())];
        let locator = if let Some(pattern) = regex {
            refuse("regex", &typed)?;
            refuse(
                "regex",
                &[
                    ("fields", fields.is_some()),
                    ("prefix", prefix.is_some()),
                    ("format", format.is_some()),
                ],
            )?;
            // With `crlf`, `(?m)$` and `.` treat a Windows line end as one.
            let regex = RegexBuilder::new(&pattern).crlf(true).build()?;
            if !regex.capture_names().any(|name| name == Some("version")) {
                return Err(EntryError::NoGroup);
            }
            Locator::Pattern { regex }
        } else if let Some(format) = format {
            refuse("format", &typed)?;
            let fields = fields.filter(|fields| !fields.is_empty()).ok_or(EntryError::NoFields)?;
            Locator::Values { format, fields, prefix }
        } else {
            Locator::Typed { ecosystem, fields, prefix, name }
        };
        Ok(Self { path, locator })
    }
}

fn as_text<S: serde::Serializer>(regex: &Regex, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(regex.as_str())
}
