//! What a step has to show, in a form that any front end can render.

use serde::Serialize;
use serde::ser::SerializeMap;

use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(crate) enum Format {
    #[default]
    Text,
    Markdown,
    Json,
    JsonMin,
}

impl Format {
    pub(crate) const NAMES: [&str; 5] = ["text", "markdown", "md", "json", "json-min"];

    pub(crate) fn parse(name: &str) -> Option<Self> {
        match name {
            "text" => Some(Self::Text),
            "markdown" | "md" => Some(Self::Markdown),
            "json" => Some(Self::Json),
            "json-min" => Some(Self::JsonMin),
            _ => None,
        }
    }
}

/// A result for people. Its JSON is the same value, serialised.
pub(crate) trait Report {
    fn page(&self) -> Page;
}

#[derive(Debug, Default)]
pub(crate) struct Page(pub(crate) Vec<Block>);

#[derive(Debug)]
pub(crate) enum Block {
    Line(String),
    /// Text that is printed exactly as it is, such as a file.
    Verbatim(String),
    Diff(String),
    Diagnostic(Diagnostic),
    List(Vec<String>),
    Table {
        header: Vec<&'static str>,
        rows: Vec<Vec<String>>,
    },
}

impl Page {
    pub(crate) fn line(self, text: impl Into<String>) -> Self {
        self.block(Block::Line(text.into()))
    }

    /// Left out if there are no items.
    pub(crate) fn list(self, items: impl IntoIterator<Item = String>) -> Self {
        let items = Vec::from_iter(items);
        if items.is_empty() { self } else { self.block(Block::List(items)) }
    }

    /// Left out if there are no rows.
    pub(crate) fn table<const N: usize>(
        self,
        header: [&'static str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        let rows: Vec<_> = rows.into_iter().map(Vec::from).collect();
        if rows.is_empty() {
            self
        } else {
            self.block(Block::Table { header: header.into(), rows })
        }
    }

    pub(crate) fn block(mut self, block: Block) -> Self {
        self.0.push(block);
        self
    }
}

/// `1 package`, `2 packages`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The results of one command, kept only in the form that was asked for.
#[derive(Default)]
pub(crate) struct Output {
    pub(crate) format: Format,
    pub(crate) page: Page,
    documents: indexmap::IndexMap<&'static str, serde_json::Value>,
    /// Whether even a lone document stands under its key.
    keyed: bool,
}

impl Output {
    pub(crate) fn is_json(&self) -> bool {
        matches!(self.format, Format::Json | Format::JsonMin)
    }

    /// Adds a result. In JSON it stands under `key` if the command has others.
    pub(crate) fn add(&mut self, key: &'static str, report: &(impl Report + Serialize)) {
        if self.is_json() {
            self.documents
                .insert(key, serde_json::to_value(report).expect("reports have only string keys"));
        } else {
            self.page.0.extend(report.page().0);
        }
    }

    /// Adds a result that always stands under `key`, since it may be a list or nothing.
    pub(crate) fn add_keyed(&mut self, key: &'static str, report: &(impl Report + Serialize)) {
        self.keyed = true;
        self.add(key, report);
    }

    pub(crate) fn has_json(&self) -> bool {
        !self.documents.is_empty()
    }
}

impl Serialize for Output {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let (1, Some((_, only))) = (self.documents.len(), self.documents.first())
            && !self.keyed
        {
            return only.serialize(serializer);
        }
        let mut map = serializer.serialize_map(Some(self.documents.len()))?;
        self.documents.iter().try_for_each(|(key, document)| map.serialize_entry(key, document))?;
        map.end()
    }
}
