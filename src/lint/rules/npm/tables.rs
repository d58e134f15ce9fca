//! Adds, removes and moves the entries of tables, in JSON and in pnpm's YAML.

use super::{DEV, PROD};
use crate::text::{Document, Entry, Format, Node, Span, Splice};

/// From the key to the end of the value.
pub(super) fn span_of(entry: &Entry) -> Span {
    entry.key_span.start..entry.node.span.end
}

/// Gives a manifest's `key` the JSON `value`. A new key goes behind the name.
pub(super) fn set(manifest: &Document, key: &str, value: &str) -> Option<Splice> {
    let root = &manifest.root;
    if let Some(old) = root.get(key) {
        return Some(Splice { span: old.span.clone(), text: value.into() });
    }
    let name = root.entry("name")?;
    let colon = &manifest.source.text()[name.key_span.end..name.node.span.start];
    let text = format!("{}\"{key}\"{colon}{value}", separator(manifest, root.entries().first()?));
    Some(Splice { span: name.node.span.end..name.node.span.end, text })
}

/// Removes `entry` from `table`, with what parts it from one neighbour.
pub(super) fn remove(table: &Node, entry: &Entry) -> Splice {
    let own = span_of(entry);
    let entries = table.entries();
    let (before, rest) =
        entries.split_at(entries.partition_point(|it| it.key_span.start < own.start));
    let (span, text) = match (before.last().map(span_of), rest.get(1).map(span_of)) {
        (_, Some(next)) => (own.start..next.start, ""),
        (Some(previous), None) => (previous.end..own.end, ""),
        (None, None) => (table.span.clone(), "{}"),
    };
    Splice { span, text: text.into() }
}

/// Moves the `dependencies` of `owner` into its `devDependencies`, which stay sorted if they were.
/// A name that is there already keeps its entry.
pub(super) fn move_to_dev(document: &Document, owner: &Node) -> Option<Vec<Splice>> {
    let text = document.source.text();
    let prod = owner.entry(PROD)?;
    let Some(dev) = owner.get(DEV) else {
        let key = if document.format == Format::Json { format!("\"{DEV}\"") } else { DEV.into() };
        return Some(vec![Splice { span: prod.key_span.clone(), text: key }]);
    };
    // One splice over all the entries, so that no other fix takes one away in the same round.
    let merged = match dev.entries() {
        [] if document.format == Format::Json && dev.is_table() => {
            Splice { span: dev.span.clone(), text: text[prod.node.span.clone()].into() }
        }
        [] => return None,
        [first, ..] => {
            let mut entries = Vec::from_iter(dev.entries());
            let span = first.key_span.start..span_of(entries.last()?).end;
            for moved in prod.node.entries().iter().filter(|moved| dev.get(&moved.key).is_none()) {
                let place = entries.iter().position(|entry| entry.key > moved.key);
                entries.insert(place.unwrap_or(entries.len()), moved);
            }
            let entries: Vec<_> = entries.into_iter().map(|entry| &text[span_of(entry)]).collect();
            Splice { span, text: entries.join(&separator(document, first)) }
        }
    };
    Some(vec![remove(owner, prod), merged])
}

/// What stands between two entries of the table that opens with `first`.
fn separator(document: &Document, first: &Entry) -> String {
    let text = document.source.text();
    let before = &text[..first.key_span.start];
    let comma = if document.format == Format::Json { "," } else { "" };
    match before[before.trim_end().len()..].rsplit_once('\n') {
        Some((_, indent)) => [comma, document.source.line_ending(), indent].concat(),
        None if text[first.key_span.end..].starts_with(": ") => ", ".into(),
        None => ",".into(),
    }
}
