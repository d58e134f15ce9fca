//! The YAML between a changeset's fences.
//!
//! People write `@scope/name` unquoted, and YAML reserves a leading `@`. So each `@` is swapped for
//! a harmless character of the same width while the parser runs. So are the look-alikes that a
//! word processor, a chat or an input method puts in place of spaces and colons.

use std::borrow::Cow;

use super::{Parsed, yaml};
use crate::text::{Node, Span, Value};

/// Parses `text[part]`. Spans in the result count from the start of `text`.
pub(in crate::text) fn parse(text: &str, part: Span) -> Parsed {
    let (offset, text) = (part.start, &text[part]);
    let mask =
        ["$", "^", ";", "=", "(", "@"].into_iter().find(|mask| !text.contains(mask)).unwrap_or("@");
    let mut root = yaml::parse(&in_ascii(text).replace('@', mask))
        .map_err(|(span, error)| (moved(&span, offset), error))?;
    restore(&mut root, text, offset, mask);
    Ok(root)
}

fn moved(span: &Span, offset: usize) -> Span {
    span.start + offset..span.end + offset
}

/// `text` with plain spaces and colons. Every offset stays the same.
fn in_ascii(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\t') {
        return text.into();
    }
    let mut plain = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '\n' | '\r' => plain.push(letter),
            '：' => plain.push_str(":  "),
            _ if letter.is_whitespace() => plain.push_str(&" ".repeat(letter.len_utf8())),
            _ => plain.push(letter),
        }
    }
    plain.into()
}

fn restore(node: &mut Node, written: &str, offset: usize, mask: &str) {
    // YAML takes curly quotes, and marks that have no width, for part of the word.
    const WRAPPING: [char; 9] = ['“', '”', '„', '‘', '’', '«', '»', '\u{200b}', '\u{feff}'];
    let word = |text: &str| text.trim_matches(WRAPPING).replace(mask, "@");
    let place = |span: &Span| {
        let whole = written.floor_char_boundary(span.start)..written.ceil_char_boundary(span.end);
        moved(&whole, offset)
    };
    node.span = place(&node.span);
    match &mut node.value {
        Value::String(text) => *text = word(text),
        Value::List(items) => {
            for item in items {
                restore(item, written, offset, mask);
            }
        }
        Value::Table(table) => {
            for entry in table.edit() {
                (entry.key, entry.key_span) = (word(&entry.key), place(&entry.key_span));
                restore(&mut entry.node, written, offset, mask);
            }
        }
        Value::Null | Value::Bool(_) | Value::Number(_) => {}
    }
}
