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
    #[error("invalid {format}: {message}")]
    #[diagnostic(help("this line has {found}; retype it as a plain one"))]
    LookAlike { format: Format, message: String, found: &'static str },
    #[error("values are nested more than {MAX_DEPTH} levels deep")]
    #[diagnostic(help("flatten the file"))]
    TooDeep,
    #[error("YAML aliases expand to more than {} bytes", yaml::ALIAS_BUDGET)]
    #[diagnostic(help("write the repeated values out, or repeat fewer of them"))]
    TooManyAliases,
}

pub(super) type Parsed = Result<Node, (Span, ParseError)>;

pub(super) fn parse(format: Format, text: &str) -> Parsed {
    let parsed = match format {
        Format::Json | Format::Jsonc => json::parse(text, format),
        Format::Toml => toml::parse(text),
        Format::Yaml => yaml::parse(text),
        Format::GoMod => go_mod::parse(text),
    };
    parsed.map_err(|(span, error)| match (look_alike(text, span.start), error) {
        (Some(found), ParseError::Syntax { format, message }) => {
            (span, ParseError::LookAlike { format, message, found })
        }
        (_, error) => (span, error),
    })
}

/// What a paste has left near `at`, and the excerpt would not show.
fn look_alike(text: &str, at: usize) -> Option<&'static str> {
    const NEAR: usize = 80;
    let (before, after) = text.split_at(text.floor_char_boundary(at));
    let on_line = |letter: &char| *letter != '\n';
    let before = before.chars().rev().take_while(on_line).take(NEAR);
    before.chain(after.chars().take_while(on_line).take(NEAR)).find_map(|letter| match letter {
        '“' | '”' | '‘' | '’' => Some("a curly quote"),
        _ if letter.is_whitespace() && !letter.is_ascii() => Some("a no-break or wide space"),
        _ => None,
    })
}

fn syntax(format: Format, span: Span, message: &str) -> (Span, ParseError) {
    let mut message = message.trim().to_owned();
    if let Some(first) = message.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    (span, ParseError::Syntax { format, message })
}
