//! Values that remember their place in a file, so that a later check can point at them.

use std::borrow::Cow;
use std::ops::Deref;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};

use super::Span;

/// A value and where it was written.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(transparent)]
pub(crate) struct Spanned<T> {
    #[serde(deserialize_with = "Located::deserialize", bound(deserialize = "T: Deserialize<'de>"))]
    #[serde(serialize_with = "Located::serialize_value", bound(serialize = "T: Serialize"))]
    inner: Located<T>,
}

/// The reader in `deserialize` knows this name, and supplies the two offsets.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename = "$located")]
struct Located<T>(usize, usize, T);

impl<T: Serialize> Located<T> {
    fn serialize_value<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.2.serialize(serializer)
    }
}

impl<T> Spanned<T> {
    pub(crate) fn new(value: T, span: Span) -> Self {
        Self { inner: Located(span.start, span.end, value) }
    }

    pub(crate) fn span(&self) -> Span {
        self.inner.0..self.inner.1
    }
}

impl<T> Deref for Spanned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.inner.2
    }
}

impl<T: JsonSchema> JsonSchema for Spanned<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}
