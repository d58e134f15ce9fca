//! Edits a pubspec.
//!
//! Anchors, block scalars and indentation can make an edit mean something else, so a fix is offered
//! only if the edited file is found to say what it should.

use std::sync::Arc;

use crate::lint::context::ManifestContext;
use crate::text::{Document, Entry, Format, Node, Source, Span, Splice, Value};

/// Gives the top-level `key` a value that needs no quotes. A new key goes below the name.
pub(super) fn set(context: &ManifestContext, key: &str, value: &str) -> Option<Vec<Splice>> {
    let (root, source) = (context.root(), context.source);
    let text = source.text();
    let splice = match root.entry(key) {
        Some(Entry { node, .. }) if node.as_str().is_some() => {
            let span = node.span.start..value_end(text, node);
            let quote = text.get(span.clone())?.matches(['"', '\'']).next().unwrap_or_default();
            Splice { span, text: [quote, value, quote].concat() }
        }
        Some(entry) => Splice { span: entry_span(text, entry), text: format!("{key}: {value}") },
        None => {
            let name = entry_span(text, root.entry("name")?);
            let indent = text[..name.start].rsplit('\n').next()?;
            let end = text[name.end..].find(['\r', '\n']).map_or(text.len(), |at| name.end + at);
            Splice {
                span: end..end,
                text: format!("{}{indent}{key}: {value}", source.line_ending()),
            }
        }
    };
    let splices = vec![splice];
    let after = reread(source, &splices)?;
    let is_kept = |entry: &Entry| {
        entry.key == key
            || after.get(&entry.key).is_some_and(|node| node.says_the_same_as(&entry.node))
    };
    (after.get(key)?.as_str() == Some(value) && root.entries().iter().all(is_kept))
        .then_some(splices)
}

/// What the file would say after `splices`, which are in its order.
pub(super) fn reread(source: &Source, splices: &[Splice]) -> Option<Node> {
    let (mut after, mut done) = (String::new(), 0);
    for splice in splices {
        after.extend([source.text().get(done..splice.span.start)?, &splice.text]);
        done = splice.span.end;
    }
    after.push_str(&source.text()[done..]);
    Some(Document::parse(Arc::new(Source::new(source.path(), after)), Format::Yaml).ok()?.root)
}

pub(super) fn entry_span(text: &str, entry: &Entry) -> Span {
    entry.key_span.start..entry_end(text, entry)
}

/// A value that is left out has no place of its own, so its entry ends at the colon.
fn entry_end(text: &str, Entry { key_span, node, .. }: &Entry) -> usize {
    let is_left_out = matches!(node.value, Value::Null)
        && !matches!(&text[node.span.clone()], "~" | "null" | "Null" | "NULL");
    if !is_left_out {
        return value_end(text, node);
    }
    let behind = text[key_span.end..].trim_start_matches([' ', '\t']).strip_prefix(':');
    behind.map_or(key_span.end, |behind| text.len() - behind.len())
}

/// A block scalar's span takes in the line ends behind it.
pub(super) fn value_end(text: &str, node: &Node) -> usize {
    text[..node.span.end].trim_end().len()
}
