//! A record as text, in every form it has had: `snake_case` or `camelCase`, in a file or a message.

use serde::de::Error;
use serde_json::Value;

use super::{KIND, Record};

const START: &str = "<!-- monochange:release-record:start -->";
const END: &str = "<!-- monochange:release-record:end -->";

impl Record {
    /// Unknown fields are passed over, so that the records of later versions stay readable.
    pub(crate) fn parse(json: &[u8]) -> serde_json::Result<Self> {
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let mut value = modernised(serde_json::from_slice(json)?);
        if value["kind"] != KIND {
            return Err(Error::custom(format!("its `kind` is not `{KIND}`")));
        }
        if !value["release_targets"].is_array() {
            return Err(Error::missing_field("release_targets"));
        }
        if let Some(version) = value.get_mut("schema_version").filter(|found| found.is_number()) {
            *version = version.to_string().into();
        }
        let mut record: Self = serde_json::from_value(value)?;
        for target in &record.release_targets {
            record.versions.entry(target.id.clone()).or_insert_with(|| target.version.clone());
        }
        Ok(record)
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a record has only string keys") + "\n"
    }

    /// The form that a commit message holds.
    pub(crate) fn for_message(&self) -> String {
        format!("{START}\n```json\n{}```\n{END}\n", self.to_json())
    }

    /// The record that a commit message holds, if any.
    pub(super) fn in_message(message: &str) -> Option<serde_json::Result<Self>> {
        // On a line of its own: a message may also speak of the marker.
        let mut lines = message.lines().map(str::trim).skip_while(|line| *line != START);
        lines.next()?;
        let block = lines.take_while(|line| *line != END).filter(|line| !line.starts_with("```"));
        Some(Self::parse(block.collect::<Vec<_>>().join("\n").as_bytes()))
    }
}

/// With `snake_case` keys, but for those of `versions`, which are ids.
fn modernised(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(modernised).collect(),
        Value::Object(fields) => (fields.into_iter())
            .map(|(key, value)| match key.as_str() {
                "versions" => (key, value),
                _ => (snake_case(&key), modernised(value)),
            })
            .collect(),
        other => other,
    }
}

fn snake_case(key: &str) -> String {
    let letters = key.chars().flat_map(|letter| {
        letter.is_ascii_uppercase().then_some('_').into_iter().chain([letter.to_ascii_lowercase()])
    });
    letters.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stored_form_is_read() {
        let message = include_str!("../../fixtures/formats/records/commit-message.txt");
        for (record, schema) in [
            (
                Record::parse(include_bytes!("../../fixtures/formats/records/snake-case.json")),
                "0.10",
            ),
            (
                Record::parse(include_bytes!("../../fixtures/formats/records/camel-case.json")),
                "0.3",
            ),
            (Record::in_message(message).expect("the message has a record"), "1"),
        ] {
            let record = record.expect("the record is valid");
            assert_eq!(record.schema_version, schema);
            assert_eq!(record.release_targets[0].tag_name, "myCore/v1.1.0");
            assert_eq!(record.versions.keys().collect::<Vec<_>>(), ["myCore"]);
            assert_eq!(record.deleted_changesets, [".changeset/stream.md"]);
        }
    }

    #[test]
    fn other_json_is_no_record() {
        for json in ["[]", "{}", "", r#"{"kind": "monochange.releaseRecord"}"#] {
            assert!(Record::parse(json.as_bytes()).is_err(), "{json}");
        }
        assert!(Record::in_message(&format!("Explain `{START}`")).is_none());
    }
}
