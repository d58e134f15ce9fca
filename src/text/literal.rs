//! A value whose type only its user knows, such as an input of a step or an option of a rule.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::schema;

#[derive(Clone, Debug, Deserialize, Eq, JsonSchema, PartialEq)]
#[schemars(untagged)]
pub(crate) enum Literal {
    Bool(bool),
    /// Also a number.
    #[schemars(schema_with = "schema::text_or_number")]
    Text(String),
    List(Vec<String>),
}

impl From<&str> for Literal {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<bool> for Literal {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl Serialize for Literal {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bool(value) => value.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::List(items) => items.serialize(serializer),
        }
    }
}
