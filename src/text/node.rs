//! One tree for TOML, JSON and YAML, in which every key and value knows its bytes.

use std::collections::HashMap;
use std::ops::Deref;
use std::sync::OnceLock;

use super::Span;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// With the quotes of a string. For a TOML table with a header, only the header.
    pub(crate) span: Span,
    pub(crate) value: Value,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Null,
    Bool(bool),
    /// In decimal, or as written: `1.10` is not `1.1` when it is a version.
    Number(String),
    String(String),
    List(Vec<Node>),
    Table(Table),
}

/// Entries in the file's order. A long table is indexed when it is first searched.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    entries: Vec<Entry>,
    index: Option<Box<OnceLock<HashMap<String, usize>>>>,
}

impl Table {
    /// Up to this length, a search costs less than an index.
    const SHORT: usize = 128;

    fn entry(&self, key: &str) -> Option<&Entry> {
        let Some(index) = &self.index else { return self.iter().rfind(|entry| entry.key == key) };
        let index = index.get_or_init(|| self.iter().map(|it| it.key.clone()).zip(0..).collect());
        index.get(key).map(|position| &self.entries[*position])
    }

    pub(crate) fn edit(&mut self) -> &mut Vec<Entry> {
        self.index.iter_mut().for_each(|index| drop(index.take()));
        &mut self.entries
    }
}

impl From<Vec<Entry>> for Table {
    fn from(entries: Vec<Entry>) -> Self {
        Self { index: (entries.len() > Self::SHORT).then(Box::default), entries }
    }
}

impl Deref for Table {
    type Target = [Entry];

    fn deref(&self) -> &[Entry] {
        &self.entries
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) key: String,
    pub(crate) key_span: Span,
    pub(crate) node: Node,
}

impl Node {
    /// The entry for `key`; of duplicates the last, as JSON readers have it.
    pub(crate) fn entry(&self, key: &str) -> Option<&Entry> {
        let Value::Table(table) = &self.value else { return None };
        table.entry(key)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Self> {
        self.entry(key).map(|entry| &entry.node)
    }

    /// Follows `keys` through nested tables.
    pub(crate) fn at(&self, keys: &[&str]) -> Option<&Self> {
        keys.iter().try_fold(self, |node, key| node.get(key))
    }

    /// The value at `path`. A key may itself hold dots or be quoted; an index is `.0` or `[0]`.
    pub(crate) fn find(&self, path: &str) -> Option<&Self> {
        let ends = path.match_indices(['.', '[']).map(|(end, _)| end).chain([path.len()]);
        ends.rev().find_map(|end| {
            let (key, rest) = path.split_at(end);
            let item = || self.items().get(key.trim_matches(['[', ']']).parse::<usize>().ok()?);
            let child = self.get(key.trim_matches(['"', '\''])).or_else(item)?;
            if rest.is_empty() { Some(child) } else { child.find(rest.trim_start_matches('.')) }
        })
    }

    /// A table's entries; none for anything else.
    pub(crate) fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    /// A list's items; none for anything else.
    pub(crate) fn items(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => &[],
        }
    }

    /// The text of a string or a number.
    pub(crate) fn as_str(&self) -> Option<&str> {
        match &self.value {
            Value::String(text) | Value::Number(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn as_bool(&self) -> Option<bool> {
        match self.value {
            Value::Bool(value) => Some(value),
            _ => None,
        }
    }

    /// Whether the two hold equal values, whatever their layout and the order of their keys.
    pub(crate) fn says_the_same_as(&self, other: &Self) -> bool {
        match (&self.value, &other.value) {
            (Value::Null, Value::Null) => true,
            (Value::Bool(ours), Value::Bool(theirs)) => ours == theirs,
            (Value::List(ours), Value::List(theirs)) => {
                ours.len() == theirs.len()
                    && ours.iter().zip(theirs).all(|(ours, theirs)| ours.says_the_same_as(theirs))
            }
            (Value::Table(ours), Value::Table(theirs)) => {
                let is_kept = |entry: &Entry| {
                    other.get(&entry.key).is_some_and(|node| node.says_the_same_as(&entry.node))
                };
                ours.len() == theirs.len() && ours.iter().all(is_kept)
            }
            _ => self.as_str().is_some_and(|text| other.as_str() == Some(text)),
        }
    }

    pub(crate) fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }
}
