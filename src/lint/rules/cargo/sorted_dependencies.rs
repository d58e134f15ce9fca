//! `cargo/sorted-dependencies`

use super::dependency_tables;
use super::layout::{self, Form};
use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::{Fix, Rule, reorder};
use crate::text::{Entry, Span};

pub(super) const RULE: Rule = Rule {
    id: "cargo/sorted-dependencies",
    summary: "A dependency table that is not sorted by name",
    explanation: "In a sorted table a name is quick to find, and two additions seldom conflict. \
        The order is that of `cargo add`. Dependencies with a header of their own, such as \
        `[dependencies.serde]`, are sorted among themselves.\n\n\
        The fix moves each entry with the comments above and behind it.",
    bad: r#"[package]
name = "app"
version = "1.0.0"

[dependencies]
serde = "1"
# Only for the binary.
anyhow = "1"
"#,
    good: r#"[package]
name = "app"
version = "1.0.0"

[dependencies]
# Only for the binary.
anyhow = "1"
serde = "1"
"#,
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Cargo, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{name}` belongs before `{previous}`")]
#[diagnostic(help("sort `{table}` by name"))]
struct Unsorted {
    name: String,
    previous: String,
    table: String,
}

/// Text that moves as one. A dependency written with dotted keys has one for each.
struct Piece<'a> {
    name: &'a str,
    /// What a finding points at.
    mark: Span,
    /// `None` if it cannot be moved.
    span: Option<Span>,
}

fn check(context: &mut ManifestContext) {
    let text = context.source.text();
    for table in dependency_tables(context.root()) {
        let dependencies = table.node.entries().iter();
        let pairs = dependencies.clone().flat_map(|entry| pair_pieces(text, entry));
        check_order(context, table, pairs.collect());
        check_order(
            context,
            table,
            dependencies.filter_map(|entry| section(text, entry)).collect(),
        );
    }
}

fn pair_pieces<'a>(text: &'a str, dependency: &'a Entry) -> impl Iterator<Item = Piece<'a>> {
    layout::pairs(text, dependency).into_iter().map(move |pair| {
        let span = layout::statement(text, pair);
        let start = span.as_ref().unwrap_or(&pair.key_span).start;
        Piece { name: &dependency.key, mark: start..pair.key_span.end, span }
    })
}

fn section<'a>(text: &str, dependency: &'a Entry) -> Option<Piece<'a>> {
    let header = &dependency.node.span;
    (layout::form(text, &dependency.node) == Form::Header).then(|| {
        let pairs = dependency.node.entries().iter().flat_map(|field| layout::pairs(text, field));
        let end = pairs.map(|pair| pair.node.span.end).fold(header.end, usize::max);
        Piece { name: &dependency.key, mark: header.clone(), span: Some(header.start..end) }
    })
}

fn check_order(context: &mut ManifestContext, table: &Entry, mut pieces: Vec<Piece>) {
    pieces.sort_by_key(|piece| piece.mark.start);
    let Some([previous, misplaced]) = pieces.array_windows().find(|[a, b]| b.name < a.name) else {
        return;
    };
    let source = context.source;
    let named: Option<Vec<_>> =
        pieces.iter().map(|piece| Some((piece.span.clone()?, piece.name))).collect();
    let fix = named
        .and_then(|named| reorder::sort(source.text(), &named)?.1)
        .map(|splices| Fix::new(format!("sort `{}`", table.key)).splices(source, splices));
    let problem = Unsorted {
        name: misplaced.name.into(),
        previous: previous.name.into(),
        table: table.key.clone(),
    };
    context.report_with(misplaced.mark.clone(), problem, fix);
}
