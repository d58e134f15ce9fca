//! From each format's own parser to a [`Node`].

pub(super) mod frontmatter;
mod go_mod;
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

pub(super) type Parsed = Result<Node, (Span, ParseError)>;

pub(super) fn parse(format: Format, text: &str) -> Parsed {
    match format {
        Format::Json | Format::Jsonc => json::parse(text, format),
        Format::Toml => toml::parse(text),
        Format::Yaml => yaml::parse(text),
        Format::GoMod => go_mod::parse(text),
    }
}

fn syntax(format: Format, span: Span, message: &str) -> (Span, ParseError) {
    let mut message = message.trim().to_owned();
    if let Some(first) = message.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    (span, ParseError::Syntax { format, message })
}
