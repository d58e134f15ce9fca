//! The committed file that remembers a series, in monochange's format or in Changesets'.
//!
//! Each is written so that its own tool can go on with the series, and keeps the keys that `mc`
//! has no use for.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::ser::{PrettyFormatter, Serializer};
use serde_json::{Map, Value, json};

use super::{Mode, Step};
use crate::config::{Config, PrereleaseTable, Preset};
use crate::diagnostic::{Diagnostic, Problem, Result};
use crate::text::{Draft, Files, Format, Limit, Source};
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
enum StateError {
    #[error("this is not the state of a prerelease series: {0}")]
    #[diagnostic(help("correct it, or restore it from git"))]
    Malformed(serde_json::Error),
    #[error("both `{}` and `{}` describe a prerelease series", Keeper::Changesets.path(), Keeper::Monochange.path())]
    #[diagnostic(help("delete the one that is out of date"))]
    Two,
}

/// Whose format the file has.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum Keeper {
    Monochange,
    Changesets,
}

impl Keeper {
    pub(super) fn path(self) -> &'static str {
        match self {
            Self::Monochange => super::STATE_FILE,
            Self::Changesets => ".changeset/pre.json",
        }
    }
}

/// How far a series has taken a package or a group.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Progress {
    #[serde(rename = "original_stable_version")]
    original: Version,
    #[serde(rename = "planned_stable_version")]
    planned: Version,
    #[serde(rename = "latest_prerelease_version")]
    pub(crate) latest: Version,
}

impl Progress {
    pub(super) fn note(all: &mut IndexMap<String, Self>, Step { key, from, to }: Step) {
        let original = all.get(&key).map_or(from, |known| &known.original).clone();
        let planned = Version::new(to.major, to.minor, to.patch);
        all.insert(key, Self { original, planned, latest: to.clone() });
    }
}

/// The keys of both formats.
#[derive(Deserialize)]
struct Written {
    mode: Option<Mode>,
    #[serde(alias = "tag")]
    channel: String,
    changesets: Option<BTreeSet<String>>,
    #[serde(default)]
    packages: IndexMap<String, Progress>,
    #[serde(default)]
    groups: IndexMap<String, Progress>,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) keeper: Keeper,
    /// This and `channel` are `None` until there is a file.
    pub(super) source: Option<Arc<Source>>,
    pub(super) channel: Option<String>,
    pub(super) mode: Option<Mode>,
    /// Whether the file lists the carried changesets. Generation 3 moves them aside instead.
    pub(super) lists_changesets: bool,
    pub(super) changesets: BTreeSet<String>,
    pub(super) packages: IndexMap<String, Progress>,
    pub(super) groups: IndexMap<String, Progress>,
    /// The whole file.
    pub(super) json: Map<String, Value>,
}

impl State {
    /// Reads whichever file there is. Without one, it is the blank state of the preset's format.
    pub(super) fn read(files: &Files, config: &Config) -> Result<Self> {
        let find = |keeper: Keeper| {
            let document = files.document(keeper.path().as_ref(), Format::Json, Limit::Manifest);
            document.map(|found| Some((keeper, Arc::clone(&found?.source))))
        };
        let (keeper, source) = match (find(Keeper::Monochange)?, find(Keeper::Changesets)?) {
            (None, None) => return Ok(Self::blank(config.policy.preset)),
            (Some(found), None) | (None, Some(found)) => found,
            (Some(_), Some(_)) => return Err(StateError::Two.into()),
        };
        let malformed =
            |error| Diagnostic::new(StateError::Malformed(error)).in_file(source.path());
        let written: Written = serde_json::from_str(source.text()).map_err(malformed)?;
        Ok(Self {
            keeper,
            json: serde_json::from_str(source.text()).map_err(malformed)?,
            source: Some(source),
            channel: Some(written.channel),
            mode: written.mode,
            lists_changesets: keeper == Keeper::Monochange || written.changesets.is_some(),
            changesets: written.changesets.unwrap_or_default(),
            packages: written.packages,
            groups: written.groups,
        })
    }

    fn blank(preset: Preset) -> Self {
        Self {
            keeper: match preset {
                Preset::Monochange => Keeper::Monochange,
                Preset::Changesets2 | Preset::Changesets3 => Keeper::Changesets,
            },
            source: None,
            channel: None,
            mode: None,
            lists_changesets: preset != Preset::Changesets3,
            changesets: BTreeSet::new(),
            packages: IndexMap::new(),
            groups: IndexMap::new(),
            json: Map::new(),
        }
    }

    pub(super) fn save(&self, settings: &PrereleaseTable, draft: &mut Draft) {
        let json = self.to_json(settings);
        match &self.source {
            None => draft.create(self.keeper.path().into(), print(&json, "  ")),
            Some(_) if json == self.json => {}
            Some(source) => {
                let line = source.text().lines().nth(1).unwrap_or("  ");
                let indent = &line[..line.len() - line.trim_start().len()];
                let text = print(&json, indent).replace('\n', source.line_ending());
                draft.splice(source, 0..source.text().len(), text);
            }
        }
    }

    fn to_json(&self, settings: &PrereleaseTable) -> Map<String, Value> {
        let mut json = self.json.clone();
        let mut put = |key: &str, value: Value| match value {
            Value::Null => json.shift_remove(key),
            value => json.insert(key.into(), value),
        };
        put("mode", json!(self.mode));
        match self.keeper {
            Keeper::Monochange => {
                put("channel", json!(self.channel));
                put("numbering", json!(settings.numbering));
                put("base", json!(settings.base));
                put("packages", json!(self.packages));
                put("groups", json!(self.groups));
            }
            Keeper::Changesets => {
                put("tag", json!(self.channel));
                if self.lists_changesets {
                    // Generation 2 wants the key, and fills in the packages that it lacks.
                    let initial = self.json.get("initialVersions").cloned();
                    let blank = self.source.is_none().then(|| json!({}));
                    put("initialVersions", json!(initial.or(blank)));
                }
            }
        }
        put("changesets", json!(self.lists_changesets.then_some(&self.changesets)));
        json
    }
}

fn print(json: &Map<String, Value>, indent: &str) -> String {
    let mut bytes = Vec::new();
    let formatter = PrettyFormatter::with_indent(indent.as_bytes());
    json.serialize(&mut Serializer::with_formatter(&mut bytes, formatter))
        .expect("JSON can be written to memory");
    String::from_utf8_lossy(&bytes).into_owned() + "\n"
}
