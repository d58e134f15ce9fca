//! The ways in which TOML can write a table, and edits that suit each.

use crate::text::{Entry, Node, Source, Span, Splice};

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum Form {
    /// `key = value`, where the value may be an inline table.
    Pair,
    /// `[key]`
    Header,
    /// A table that is only named on the way to another key, as in `key.a = 1` or `[key.a]`.
    Implied,
}

pub(super) fn form(text: &str, node: &Node) -> Form {
    match text[node.span.clone()].chars().next() {
        _ if !node.is_table() => Form::Pair,
        Some('{') => Form::Pair,
        Some('[') => Form::Header,
        _ => Form::Implied,
    }
}

/// The `key = value` pairs that write `entry`, leaving out those under headers of their own.
pub(super) fn pairs<'a>(text: &str, entry: &'a Entry) -> Vec<&'a Entry> {
    match form(text, &entry.node) {
        Form::Pair => vec![entry],
        Form::Header => Vec::new(),
        Form::Implied => entry.node.entries().iter().flat_map(|inner| pairs(text, inner)).collect(),
    }
}

/// A pair from the first part of its key to the end of its value. `None` for a dotted key in the
/// middle of a line, whose start is not known.
pub(super) fn statement(text: &str, pair: &Entry) -> Option<Span> {
    let before = lead(text, pair).trim_start();
    if !before.trim_end().ends_with('.') {
        return Some(pair.key_span.start..pair.node.span.end);
    }
    (!before.contains(['{', ','])).then(|| pair.key_span.start - before.len()..pair.node.span.end)
}

/// What stands before the last part of the key on its line.
pub(super) fn lead<'a>(text: &'a str, entry: &Entry) -> &'a str {
    text[..entry.key_span.start].rsplit('\n').next().unwrap_or_default()
}

/// Where the line that holds `offset` ends, before its line ending.
pub(super) fn line_end(text: &str, offset: usize) -> usize {
    text[offset..].find(['\r', '\n']).map_or(text.len(), |length| offset + length)
}

/// Adds `line` to a table that has a header: below the last pair that it `follows`, or else first.
pub(super) fn insert(
    source: &Source,
    table: &Node,
    line: &str,
    follows: impl Fn(&Entry) -> bool,
) -> Option<Splice> {
    let text = source.text();
    if form(text, table) != Form::Header {
        return None;
    }
    let mut earlier = table.entries().iter().rev().filter(|entry| follows(entry));
    let above = earlier.find_map(|entry| pairs(text, entry).pop());
    let end = line_end(text, above.map_or(table.span.end, |pair| pair.node.span.end));
    let lead = above.map_or("", |pair| lead(text, pair));
    let indent = &lead[..lead.len() - lead.trim_start().len()];
    Some(Splice { span: end..end, text: [source.line_ending(), indent, line].concat() })
}

/// Gives `key` in `[package]` this value, unless that would lose a comment.
pub(super) fn set_in_package(
    source: &Source,
    root: &Node,
    key: &str,
    value: &str,
) -> Option<Splice> {
    let (text, package) = (source.text(), root.get("package")?);
    let line = format!("{key} = {value}");
    let Some(entry) = package.entry(key) else { return insert(source, package, &line, |_| true) };
    let [pair] = pairs(text, entry)[..] else { return None };
    if form(text, &entry.node) == Form::Implied {
        return Some(Splice { span: entry.key_span.start..pair.node.span.end, text: line });
    }
    let span = entry.node.span.clone();
    let has_comment = entry.node.as_str().is_none() && text[span.clone()].contains('#');
    (!has_comment).then(|| Splice { span, text: value.into() })
}

/// `text` as a TOML string, whose escapes include all that JSON writes.
pub(super) fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
