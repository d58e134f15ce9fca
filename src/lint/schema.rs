//! The JSON Schema of `use` and `rules`, from the presets and rules that exist.

use serde_json::{Map, Value, json};

use super::options::{Setting, Unset};
use super::{Level, PRESETS, RULES, Rule};

pub(crate) fn presets() -> Value {
    let ids =
        PRESETS.iter().map(|preset| json!({ "const": preset.id, "description": preset.summary }));
    json!({
        "description": "Presets to turn on. Later ones win.",
        "type": "array",
        "items": { "oneOf": ids.collect::<Vec<_>>() },
    })
}

pub(crate) fn rules() -> Value {
    let (mut single, mut families) = (Map::new(), Map::new());
    for rule in RULES.iter() {
        match rule.id.split_once('<') {
            Some((start, _)) => families.insert(format!("^{start}.+"), setting_of(rule)),
            None => single.insert(rule.id.into(), setting_of(rule)),
        };
    }
    json!({
        "description": "The level of each rule, or a table of its level and options.",
        "type": "object",
        "properties": single,
        "patternProperties": families,
    })
}

fn setting_of(rule: &Rule) -> Value {
    let level = json!({ "description": "How much a finding counts.", "enum": Level::NAMES });
    let mut keys = Map::from_iter([("level".into(), level)]);
    keys.extend(rule.options.iter().map(|setting| (setting.name.into(), option(setting))));
    json!({
        "description": rule.summary,
        "anyOf": [{ "enum": Level::NAMES }, { "type": "object", "properties": keys }],
    })
}

fn option(setting: &Setting) -> Value {
    let mut schema = match setting.default {
        Unset::Flag(_) => json!({ "type": "boolean" }),
        Unset::Count(_) => json!({ "type": "integer", "minimum": 0 }),
        Unset::Choice(words, _) => json!({ "enum": words }),
        Unset::Version(_) => json!({ "type": "string" }),
        Unset::List(_) => json!({ "type": "array", "items": { "type": "string" } }),
    };
    schema["description"] = setting.about.into();
    schema["default"] = setting.default_value();
    schema
}
