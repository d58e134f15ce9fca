//! The YAML between a changeset's fences.
//!
//! People write `@scope/name` unquoted, and YAML reserves a leading `@`. So each `@` is swapped for
//! a harmless character of the same width while the parser runs.

use super::{Parsed, yaml};
use crate::text::{Node, Span, Value};

/// Parses `text[part]`. Spans in the result count from the start of `text`.
pub(in crate::text) fn parse(text: &str, part: Span) -> Parsed {
    let (offset, text) = (part.start, &text[part]);
    let mask =
        ["$", "^", ";", "=", "(", "@"].into_iter().find(|mask| !text.contains(mask)).unwrap_or("@");
    let mut root = yaml::parse(&text.replace('@', mask))
        .map_err(|(span, error)| (moved(&span, offset), error))?;
    restore(&mut root, offset, mask);
    Ok(root)
}

fn moved(span: &Span, offset: usize) -> Span {
    span.start + offset..span.end + offset
}

fn restore(node: &mut Node, offset: usize, mask: &str) {
    node.span = moved(&node.span, offset);
    match &mut node.value {
        Value::String(text) => *text = text.replace(mask, "@"),
        Value::List(items) => items.iter_mut().for_each(|item| restore(item, offset, mask)),
        Value::Table(entries) => {
            for entry in entries {
                entry.key = entry.key.replace(mask, "@");
                entry.key_span = moved(&entry.key_span, offset);
                restore(&mut entry.node, offset, mask);
            }
        }
        Value::Null | Value::Bool(_) | Value::Number(_) => {}
    }
}
