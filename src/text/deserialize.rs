//! Reads a [`Document`] into serde types, with a line for every complaint.
//!
//! Beyond what serde's own readers do, this warns of unknown keys, reports every faulty value
//! rather than the first, and lets an enum choose its variant by the value's shape: name the
//! variants `Bool`, `Text`, `List` or `Table`. A struct field renamed to `$rest` takes the keys that
//! the other fields leave, as `#[serde(flatten)]` would but without losing their places.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt;

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, IntoDeserializer, Visitor};
use serde::{Deserialize, forward_to_deserialize_any};

use super::{Document, Entry, Node, Span, Value};
use crate::diagnostic::{Diagnostics, Problem, Suggestion};

/// After this many faulty values the rest of a file is not looked at.
const MAX_ERRORS: usize = 30;

const REST: &str = "$rest";

#[derive(Debug, Problem, thiserror::Error)]
enum ValueError {
    #[error("unknown key `{key}`")]
    #[diagnostic(severity(Warning), help("{suggestion}"))]
    UnknownKey { key: String, suggestion: Suggestion },
    #[error("`{value}` is not valid here")]
    #[diagnostic(help("{suggestion}"))]
    UnknownValue { value: String, suggestion: Suggestion },
    #[error("`{0}` is missing")]
    #[diagnostic(help("add `{0}` here"))]
    Missing(&'static str),
    #[error("found {found} where {expected} belongs")]
    #[diagnostic(help("write {expected} here"))]
    Shape { found: String, expected: String },
    #[error("{0}")]
    #[diagnostic(help("correct this value"))]
    Invalid(String),
}

impl Document {
    /// Reads `node` as a `T`. Faulty values are reported and left out; if `T` cannot do without
    /// them, the result is `None`.
    pub(crate) fn deserialize<T: DeserializeOwned>(
        &self,
        node: &Node,
        problems: &mut Diagnostics,
    ) -> Option<T> {
        let mut state = State::default();
        // serde stops at the first error, so each round leaves out one more faulty value.
        for _ in 0..MAX_ERRORS {
            state.unknown.take();
            let Failure { error, at } =
                match T::deserialize(Reader { node, state: &state, taken: &[] }) {
                    Ok(value) => {
                        let unknown = state.unknown.take().into_iter();
                        problems
                            .extend(unknown.map(|(span, error)| self.source.report(span, error)));
                        return Some(value);
                    }
                    Err(failure) => failure,
                };
            let (address, span) = at.unwrap_or((address_of(node), node.span.clone()));
            if let Some(error) = error {
                problems.push(self.source.report(span, *error));
            }
            if address == address_of(node) || !state.skipped.insert(address) {
                break;
            }
        }
        None
    }
}

/// A list that may be written as its only item.
#[derive(Clone, Debug, Deserialize)]
pub(crate) enum OneOrMany<T> {
    Text(T),
    List(Vec<T>),
}

impl<T> From<OneOrMany<T>> for Vec<T> {
    fn from(items: OneOrMany<T>) -> Self {
        match items {
            OneOrMany::Text(item) => vec![item],
            OneOrMany::List(items) => items,
        }
    }
}

#[derive(Default)]
struct State {
    skipped: HashSet<usize>,
    unknown: RefCell<Vec<(Span, ValueError)>>,
}

/// Spans do not tell nodes apart: a TOML table shares one with its first key.
fn address_of(node: &Node) -> usize {
    std::ptr::from_ref(node).addr()
}

#[derive(Debug)]
struct Failure {
    /// `None` where the cause was reported in an earlier round.
    error: Option<Box<ValueError>>,
    at: Option<(usize, Span)>,
}

impl From<ValueError> for Failure {
    fn from(error: ValueError) -> Self {
        Self { error: Some(Box::new(error)), at: None }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.as_ref().map_or(Ok(()), |error| error.fmt(f))
    }
}

impl std::error::Error for Failure {}

impl de::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        ValueError::Invalid(message.to_string()).into()
    }

    fn invalid_type(found: de::Unexpected, expected: &dyn de::Expected) -> Self {
        let found = match found {
            de::Unexpected::Map => "a table".to_owned(),
            de::Unexpected::Seq => "a list".to_owned(),
            de::Unexpected::Unit => "nothing".to_owned(),
            scalar => format!("the {scalar}"),
        };
        let expected = match expected.to_string() {
            name if name.starts_with("struct ") || name == "a map" => "a table".to_owned(),
            name if name == "a sequence" => "a list".to_owned(),
            name if name.starts_with(['i', 'u']) && name.len() <= 5 => "a whole number".to_owned(),
            name => name,
        };
        ValueError::Shape { found, expected }.into()
    }

    fn unknown_variant(value: &str, valid: &'static [&'static str]) -> Self {
        ValueError::UnknownValue { value: value.into(), suggestion: Suggestion::new(value, valid) }
            .into()
    }

    fn missing_field(field: &'static str) -> Self {
        ValueError::Missing(field).into()
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    node: &'a Node,
    state: &'a State,
    /// For a `$rest` field, the keys of the struct around it.
    taken: &'static [&'static str],
}

impl<'a> Reader<'a> {
    fn child(self, node: &'a Node) -> Option<Self> {
        (!self.state.skipped.contains(&address_of(node))).then_some(Self {
            node,
            taken: &[],
            ..self
        })
    }

    /// Reads with `read`, and blames this node for a failure that no node inside it has claimed.
    fn blamed<T>(self, read: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
        read().map_err(|mut failure| {
            if failure.at.is_none() {
                failure.error.take_if(|error| matches!(**error, ValueError::Missing(key) if self.node.get(key).is_some()));
                failure.at = Some((address_of(self.node), self.node.span.clone()));
            }
            failure
        })
    }

    fn entries(self) -> impl Iterator<Item = (&'a str, Self)> {
        let entries = self.node.entries().iter();
        entries.filter_map(move |entry| Some((entry.key.as_str(), self.child(&entry.node)?)))
    }

    fn warn_of_keys_besides(self, fields: &[&str]) {
        let known = || fields.iter().chain(self.taken).filter(|field| **field != REST);
        for Entry { key, key_span, .. } in self.node.entries() {
            if !known().any(|field| field == key) {
                let error = ValueError::UnknownKey {
                    key: key.clone(),
                    suggestion: Suggestion::new(key, known()),
                };
                self.state.unknown.borrow_mut().push((key_span.clone(), error));
            }
        }
    }
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.blamed(|| match &self.node.value {
            Value::Null => visitor.visit_unit(),
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::String(text) => visitor.visit_str(text),
            Value::Number(text) => match (text.parse(), text.parse()) {
                (Ok(whole), _) => visitor.visit_i64(whole),
                (_, Ok(fraction)) => visitor.visit_f64(fraction),
                _ => visitor.visit_str(text),
            },
            Value::List(items) => {
                visitor.visit_seq(List(items.iter().filter_map(|item| self.child(item))))
            }
            Value::Table(_) => visitor.visit_map(Table { entries: self.entries(), value: None }),
        })
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.node.as_str() {
            Some(text) => self.blamed(|| visitor.visit_str(text)),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.node.value {
            Value::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        if name != "$located" {
            return self.deserialize_any(visitor);
        }
        let Span { start, end } = self.node.span;
        let [start, end] =
            [start, end].map(|at| Node { span: 0..0, value: Value::Number(at.to_string()) });
        let parts = [&start, &end, self.node].map(|node| Reader { node, ..self });
        visitor.visit_seq(SeqDeserializer::new(parts.into_iter()))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let rest = fields.contains(&REST).then_some((REST, Self { taken: fields, ..self }));
        if rest.is_none() {
            self.warn_of_keys_besides(fields);
        }
        let entries =
            self.entries().filter(|(key, _)| *key != REST && fields.contains(key)).chain(rest);
        match self.node.value {
            Value::Table(_) => self.blamed(|| visitor.visit_map(Table { entries, value: None })),
            // serde would read a list as the fields in order.
            Value::List(_) => {
                self.blamed(|| Err(de::Error::invalid_type(de::Unexpected::Seq, &visitor)))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        const SHAPES: [(&str, &str); 4] =
            [("Bool", "a boolean"), ("Text", "a string"), ("List", "a list"), ("Table", "a table")];

        let (shape, found) = match self.node.value {
            Value::Null => ("", "nothing"),
            Value::Bool(_) => SHAPES[0],
            Value::Number(_) | Value::String(_) => SHAPES[1],
            Value::List(_) => SHAPES[2],
            Value::Table(_) => SHAPES[3],
        };
        let accepted = SHAPES.iter().filter(|(shape, _)| variants.contains(shape));
        let accepted: Vec<_> = accepted.map(|(_, described)| *described).collect();
        self.blamed(|| match self.node.as_str() {
            _ if variants.contains(&shape) => visitor.visit_enum(MapAccessDeserializer::new(
                MapDeserializer::new([(shape, self)].into_iter()),
            )),
            Some(word) if accepted.is_empty() => visitor.visit_enum(word.into_deserializer()),
            _ => {
                let expected =
                    if accepted.is_empty() { "a string".into() } else { accepted.join(" or ") };
                Err(ValueError::Shape { found: found.into(), expected }.into())
            }
        })
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str bytes byte_buf unit
        unit_struct seq tuple map identifier ignored_any
    }
}

impl IntoDeserializer<'_, Failure> for Reader<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

// serde's own list and map readers would leave the failure of a `try_from` conversion without a place.
struct List<I>(I);

impl<'a, 'de, I: Iterator<Item = Reader<'a>>> de::SeqAccess<'de> for List<I> {
    type Error = Failure;

    fn next_element_seed<S: de::DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        self.0.next().map(|item| item.blamed(|| seed.deserialize(item))).transpose()
    }
}

struct Table<'a, I> {
    entries: I,
    value: Option<Reader<'a>>,
}

impl<'a, 'de, I: Iterator<Item = (&'a str, Reader<'a>)>> de::MapAccess<'de> for Table<'a, I> {
    type Error = Failure;

    fn next_key_seed<S: de::DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        self.value = Some(value);
        value.blamed(|| seed.deserialize(key.into_deserializer())).map(Some)
    }

    fn next_value_seed<S: de::DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<S::Value, Failure> {
        let value = self.value.take().expect("serde reads a key before its value");
        value.blamed(|| seed.deserialize(value))
    }
}
