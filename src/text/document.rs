//! A parsed file, and the values in it that can be rewritten.

use std::fmt;
use std::sync::Arc;

use relative_path::RelativePath;

use super::parse::{Parsed, frontmatter, parse};
use super::{Node, Source, Span};
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) enum Format {
    Json,
    /// JSON with comments and trailing commas.
    Jsonc,
    Toml,
    Yaml,
    /// `go.mod` and `go.work`.
    GoMod,
}

impl Format {
    pub(super) const COUNT: usize = Self::GoMod as usize + 1;
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Json | Self::Jsonc => "JSON",
            Self::Toml => "TOML",
            Self::Yaml => "YAML",
            Self::GoMod => "Go module file",
        })
    }
}

#[derive(Debug)]
pub(crate) struct Document {
    pub(crate) source: Arc<Source>,
    pub(crate) format: Format,
    pub(crate) root: Node,
}

impl Document {
    pub(crate) fn parse(source: Arc<Source>, format: Format) -> Result<Self, Diagnostic> {
        let parsed = parse(format, source.text());
        Self::new(source, format, parsed)
    }

    /// Parses the YAML in `part` of a file, where a word may start with `@` although YAML forbids it.
    pub(crate) fn parse_frontmatter(source: Arc<Source>, part: Span) -> Result<Self, Diagnostic> {
        let parsed = frontmatter::parse(source.text(), part);
        Self::new(source, Format::Yaml, parsed)
    }

    fn new(source: Arc<Source>, format: Format, parsed: Parsed) -> Result<Self, Diagnostic> {
        match parsed {
            Ok(root) => Ok(Self { source, format, root }),
            Err((span, error)) => Err(source.report(span, error)),
        }
    }

    pub(crate) fn path(&self) -> &RelativePath {
        self.source.path()
    }

    /// Places `problem` at `node`.
    pub(crate) fn report(&self, node: &Node, problem: impl Into<Diagnostic>) -> Diagnostic {
        self.source.report(node.span.clone(), problem)
    }

    /// A handle on `node`, if it is a string or a number.
    pub(crate) fn field(self: &Arc<Self>, node: &Node) -> Option<Field> {
        let value = node.as_str()?.to_owned();
        Some(Field { document: Arc::clone(self), span: node.span.clone(), value })
    }

    /// A handle on the string or number that `keys` lead to.
    pub(crate) fn field_at(self: &Arc<Self>, keys: &[&str]) -> Option<Field> {
        self.field(self.root.at(keys)?)
    }
}

/// One string in one document, which [`Draft::set`](super::Draft::set) can rewrite.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) document: Arc<Document>,
    /// With the quotes.
    pub(crate) span: Span,
    pub(crate) value: String,
}

impl Field {
    /// Equal for two handles on one value.
    pub(crate) fn place(&self) -> (&str, usize) {
        (self.document.path().as_str(), self.span.start)
    }

    pub(crate) fn report(&self, problem: impl Into<Diagnostic>) -> Diagnostic {
        self.document.source.report(self.span.clone(), problem)
    }
}
