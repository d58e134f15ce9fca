//! The rules and presets as data, for `mc lint` to show.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::options::{Setting, Unset};
use super::{PRESETS, Preset, RULES, Rule};
use crate::diagnostic::{Problem, Result, Suggestion};

#[derive(Debug, Problem, thiserror::Error)]
#[error("there is no rule or preset `{id}`")]
#[diagnostic(help("{suggestion}"))]
struct UnknownTopic {
    id: String,
    suggestion: Suggestion,
}

#[derive(Serialize)]
pub(crate) struct Catalog {
    pub(crate) rules: &'static [&'static Rule],
    pub(crate) presets: &'static [Preset],
}

#[derive(Clone, Copy, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Topic {
    Rule(&'static Rule),
    Preset(&'static Preset),
}

impl Catalog {
    pub(crate) fn new() -> Self {
        Self { rules: &RULES, presets: PRESETS }
    }
}

impl Topic {
    pub(crate) fn find(id: &str) -> Result<Self> {
        let found = Rule::find(id).map(Self::Rule).or_else(|| Preset::find(id).map(Self::Preset));
        let ids = RULES.iter().map(|rule| rule.id).chain(PRESETS.iter().map(|preset| preset.id));
        found.ok_or_else(|| {
            UnknownTopic { id: id.into(), suggestion: Suggestion::new(id, ids) }.into()
        })
    }
}

impl Rule {
    pub(crate) fn is_fixable(&self) -> bool {
        self.options.iter().any(|option| option.name == Setting::FIX.name)
    }

    /// The presets that turn it on.
    pub(crate) fn presets(&self) -> Vec<&'static str> {
        let presets =
            PRESETS.iter().filter(|preset| preset.members().any(|member| member.id == self.id));
        presets.map(|preset| preset.id).collect()
    }
}

impl Setting {
    /// Null if it has none.
    pub(crate) fn default_value(&self) -> Value {
        match self.default {
            Unset::Flag(flag) => flag.into(),
            Unset::Count(count) => count.into(),
            Unset::Choice(_, word) => word.into(),
            Unset::Version(version) => version.into(),
            Unset::List(items) => items.into(),
        }
    }
}

impl Serialize for Rule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let options = self.options.iter().map(|option| {
            json!({ "name": option.name, "takes": option.takes(), "default": option.default_value(), "description": option.about })
        });
        json!({
            "id": self.id,
            "summary": self.summary,
            "explanation": self.explanation,
            "fixable": self.is_fixable(),
            "presets": self.presets(),
            "options": options.collect::<Vec<_>>(),
            "bad": self.bad,
            "good": self.good,
        })
        .serialize(serializer)
    }
}

impl Serialize for Preset {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rules = self.members().map(|member| {
            let options: indexmap::IndexMap<_, _> = member.options.into_iter().collect();
            json!({ "id": member.id, "level": member.level, "options": options })
        });
        json!({ "id": self.id, "summary": self.summary, "rules": rules.collect::<Vec<_>>() })
            .serialize(serializer)
    }
}
