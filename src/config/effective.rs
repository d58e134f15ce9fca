//! The config in the shape of its file, with the values that are in force.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::{Config, Propagation, Settings, Style};

/// Serialises an enum that is read by shape as the bare value of its variant.
macro_rules! serialize_bare {
    ($name:ident: $($variant:ident),+) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                match self {
                    $(Self::$variant(value) => value.serialize(serializer),)+
                }
            }
        }
    };
}
pub(super) use serialize_bare;

type Table = Map<String, Value>;

impl Config {
    /// Every table but those of packages and groups, which need the workspace; see [`Settings::over`].
    pub(crate) fn effective(&self) -> Table {
        let mut config = table(self);
        let changelog = &mut config["changelog"];
        changelog["style"] = table(self.changelog.style.over(Style::built_in())).into();
        for change_type in self.types.iter() {
            let section = &change_type.section;
            let shown = &mut changelog["sections"][&section.key];
            shown["heading"] = json!(section.heading);
            shown["priority"] = json!(section.priority);
            changelog["types"][&change_type.name] = table(json!({
                "section": section.key,
                "bump": change_type.bump,
                "description": change_type.description,
            }))
            .into();
        }
        // A faulty workflow is reported when it is loaded.
        let cli = self.workflows().and_then(|(document, cli)| {
            document.deserialize::<Value>(cli, &mut crate::diagnostic::Diagnostics::default())
        });
        config.extend(cli.map(|cli| ("cli".into(), cli)));
        config
    }
}

impl Settings {
    /// The table of a package or group: what is `written` there, and then what it inherits.
    pub(crate) fn over(&self, written: impl Serialize) -> Table {
        let changelog = self.changelog.as_ref().map_or(json!({ "enabled": false }), |file| {
            json!({
                "enabled": true,
                "path": file.path,
                "format": file.format,
                "initial_header": file.initial_header,
                "include": file.include,
            })
        });
        let (propagation, max) = match self.propagation {
            Propagation::Fixed(bump) => (json!(bump), None),
            Propagation::Inherit { max } => (json!("inherit"), Some(max)),
        };
        let mut shown = table(written);
        shown.extend(table(json!({
            "tag": self.tag,
            "release": self.release,
            "version_format": self.tag_format,
            "bump_propagation": propagation,
            "bump_propagation_max": max,
            "release_title": self.release_title,
            "changelog_version_title": self.changelog_version_title,
            "empty_update_message": self.empty_update_message,
            "versioned_files": self.versioned_files,
            "changelog": changelog,
            "artifact_type": self.artifact_type,
        })));
        shown
    }
}

fn table(value: impl Serialize) -> Table {
    match tidy(json!(value)) {
        Value::Object(table) => table,
        _ => Table::new(),
    }
}

/// Leaves out unset keys, for which TOML has no word, and lifts those of `$rest` into their table.
fn tidy(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(tidy).collect(),
        Value::Object(entries) => {
            let mut table = Table::new();
            for (key, value) in entries {
                match tidy(value) {
                    Value::Null => {}
                    Value::Object(rest) if key == "$rest" => table.extend(rest),
                    value => drop(table.insert(key, value)),
                }
            }
            table.into()
        }
        plain => plain,
    }
}
