//! Where a version stands in text that has no tree: by a pattern, or as an environment variable.

use regex::Regex;

use super::Span;

/// The group `version` of every match.
pub(crate) fn of_pattern(regex: &Regex, text: &str) -> impl Iterator<Item = Span> {
    regex.captures_iter(text).filter_map(|found| Some(found.name("version")?.range()))
}

/// The value of each `KEY=` or `export KEY=` line, without its quotes and its comment.
pub(crate) fn of_variable(key: &str, text: &str) -> impl Iterator<Item = Span> {
    let lines = text.split_inclusive(['\n', '\r']).scan(0, |end, line| {
        *end += line.len();
        Some((line, *end))
    });
    lines.filter_map(move |(line, end)| {
        let (left, right) = line.split_once('=')?;
        let words: Vec<_> = left.split_whitespace().collect();
        if !matches!(words[..], [name] | ["export", name] if name == key) {
            return None;
        }
        let value = right.trim_start_matches([' ', '\t']);
        let start = end - value.len();
        Some(match value.chars().next() {
            Some(quote @ ('"' | '\'')) => start + 1..start + 1 + value[1..].find(quote)?,
            // An empty value goes before the blank that sets the comment off.
            Some('#') if value.len() < right.len() => end - right.len()..end - right.len(),
            _ => start..start + value.find(char::is_whitespace).unwrap_or(value.len()),
        })
    })
}
