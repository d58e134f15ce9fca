//! Checks the order of a YAML table or list.

use super::editing::{entry_span, reread, value_end};
use crate::diagnostic::Problem;
use crate::lint::context::ManifestContext;
use crate::lint::{Fix, reorder};
use crate::text::{Node, Span, Value};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` is not in alphabetical order")]
#[diagnostic(help("sort its entries"))]
struct Unsorted(String);

pub(super) fn check_table(context: &mut ManifestContext, key: &str) {
    let (root, text) = (context.root(), context.source.text());
    let Some(table) = root.get(key) else { return };
    // What an alias brings in is written elsewhere.
    let written = table.entries().iter().filter(|entry| entry.key_span != entry.node.span);
    let entries: Vec<_> = written.map(|entry| (entry_span(text, entry), &*entry.key)).collect();
    check(context, key, &entries, |after| after.says_the_same_as(root));
}

/// An item that is a table is sorted by its `field`.
pub(super) fn check_list(context: &mut ManifestContext, keys: &[&str], field: &str) {
    let text = context.source.text();
    let Some(list) = context.root().at(keys) else { return };
    let name = |item| name_of(item, field);
    let written = list.items().iter().filter(|item| item.span != list.span);
    let entries: Vec<_> = written.map(|item| (item_span(text, item), name(item))).collect();
    check(context, &keys.join("."), &entries, |after| {
        let mut sorted = list.items().to_vec();
        sorted.sort_by(|a, b| name_of(a, field).cmp(name_of(b, field)));
        let sorted = Node { span: list.span.clone(), value: Value::List(sorted) };
        after.at(keys).is_some_and(|list| list.says_the_same_as(&sorted))
    });
}

fn check(
    context: &mut ManifestContext,
    name: &str,
    entries: &[(Span, &str)],
    is_faithful: impl Fn(&Node) -> bool,
) {
    let source = context.source;
    let Some((span, splices)) = reorder::sort(source.text(), entries) else { return };
    let fix = splices
        .filter(|splices| reread(source, splices).is_some_and(|after| is_faithful(&after)))
        .map(|splices| Fix::new(format!("sort `{name}`")).splices(source, splices));
    context.report_with(span, Unsorted(name.into()), fix);
}

fn name_of<'a>(item: &'a Node, field: &str) -> &'a str {
    item.get(field).unwrap_or(item).as_str().unwrap_or_default()
}

/// With the dash, in a list that has them.
fn item_span(text: &str, item: &Node) -> Span {
    let before_dash = text[..item.span.start].trim_end().strip_suffix('-');
    let start = before_dash.map_or(item.span.start, str::len);
    start..value_end(text, item).max(start)
}
