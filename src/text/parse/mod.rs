//! From each format's own parser to a [`Node`].

mod json;
mod toml;
mod yaml;

use super::{Format, Node, Span};
use crate::diagnostic::Problem;

/// Tables and lists may nest this deep.
const MAX_DEPTH: usize = 64;

#[derive(Debug, Problem, thiserror::Error)]
pub(super) enum ParseError {
    #[error("invalid {format}: {message}")]
    #[diagnostic(help("correct the syntax here"))]
    Syntax { format: Format, message: String },
    #[error("values are nested more than {MAX_DEPTH} levels deep")]
    #[diagnostic(help("flatten the file"))]
    TooDeep,
    #[error("YAML aliases expand to more than {} bytes", yaml::ALIAS_BUDGET)]
    #[diagnostic(help("write the repeated values out, or repeat fewer of them"))]
    TooManyAliases,
}

type Parsed = Result<Node, (Span, ParseError)>;

/// Parses `text[span]`. Spans in the result count from the start of `text`.
pub(super) fn parse(format: Format, text: &str, span: Span) -> Parsed {
    let (offset, text) = (span.start, &text[span]);
    let parsed = match format {
        Format::Json | Format::Jsonc => json::parse(text, format),
        Format::Toml => toml::parse(text),
        Format::Yaml => yaml::parse(text),
    };
    match parsed {
        Ok(mut node) => {
            if offset > 0 {
                shift(&mut node, offset);
            }
            Ok(node)
        }
        Err((span, error)) => Err((span.start + offset..span.end + offset, error)),
    }
}

fn shift(node: &mut Node, offset: usize) {
    let moved = |span: &Span| span.start + offset..span.end + offset;
    node.span = moved(&node.span);
    match &mut node.value {
        super::Value::List(items) => items.iter_mut().for_each(|item| shift(item, offset)),
        super::Value::Table(entries) => {
            for entry in entries {
                entry.key_span = moved(&entry.key_span);
                shift(&mut entry.node, offset);
            }
        }
        _ => {}
    }
}

fn syntax(format: Format, span: Span, message: &str) -> (Span, ParseError) {
    let mut message = message.trim().to_owned();
    if let Some(first) = message.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    (span, ParseError::Syntax { format, message })
}
