//! What it takes to derive a JSON Schema from the types that a config is read into.
//!
//! A field's doc comment is what an editor shows for its key. The rules of `text::deserialize`
//! have counterparts: an enum that is read by shape is `untagged`, and `$rest` is `flatten`.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{Schema, SchemaGenerator, json_schema};
use serde::de::{self, DeserializeOwned, Visitor};
use serde::forward_to_deserialize_any;
use serde_json::{Value, json};

/// Draft 7 is the newest that every editor reads.
pub(crate) fn generator() -> SchemaGenerator {
    let mut settings = SchemaSettings::draft07();
    settings.transforms.insert(0, Box::new(RecursiveTransform(fit_to_toml)));
    settings.into_generator()
}

/// TOML has no null, and a key that no field takes is a mistake.
fn fit_to_toml(schema: &mut Schema) {
    let Some(schema) = schema.as_object_mut() else { return };
    if let Some(Value::Array(forms)) = schema.get("anyOf")
        && let [Value::Object(form), null] = &forms[..]
        && null["type"] == "null"
    {
        let form = form.clone();
        schema.shift_remove("anyOf");
        schema.extend(form);
    }
    if let Some(Value::Array(types)) = schema.get("type")
        && let [only, null] = &types[..]
        && null == "null"
    {
        schema["type"] = only.clone();
    }
    // The defaults of a table stand at its keys.
    if schema.get("default").is_some_and(|value| value.is_null() || value.is_object()) {
        schema.shift_remove("default");
    }
    // Widths such as `uint64` are no formats that a validator knows.
    schema.shift_remove("format");
    if schema.contains_key("properties") {
        schema.entry("additionalProperties").or_insert(false.into());
    }
}

/// For the `Text` variant of an enum that is read by shape, which takes a number too.
pub(crate) fn text_or_number(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": ["string", "number"] })
}

/// Gives the fields or variants of `T` as serde knows them, with the aliases that schemars leaves
/// out. Variants become one plain list, which is what lets them be the keys of a table.
pub(crate) fn all_names<T: DeserializeOwned>(schema: &mut Schema) {
    let mut names: &[&str] = &[];
    let _ = T::deserialize(Names(&mut names));
    let Some(Value::Object(keys)) = schema.get_mut("properties") else {
        schema.remove("oneOf");
        schema.insert("type".into(), "string".into());
        schema.insert("enum".into(), names.into());
        return;
    };
    let letters = |name: &str| name.replace('_', "").to_lowercase();
    for name in names {
        if let Some((key, value)) = keys.iter().find(|(key, _)| letters(key) == letters(name))
            && key != name
        {
            let mut alias = value.clone();
            alias["description"] = json!(format!("An earlier spelling of `{key}`."));
            keys.insert((*name).into(), alias);
        }
    }
}

/// Notes the fields or variants that a type asks for, and gives it nothing.
struct Names<'a>(&'a mut &'static [&'static str]);

impl<'de> de::Deserializer<'de> for Names<'_> {
    type Error = de::value::Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
        Err(de::Error::custom("there is no value"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        self.deserialize_enum(name, fields, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        *self.0 = variants;
        self.deserialize_any(visitor)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct newtype_struct seq tuple tuple_struct map identifier ignored_any
    }
}
