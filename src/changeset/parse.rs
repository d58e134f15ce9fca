//! Finds the fences, and reads the frontmatter between them.

use std::sync::Arc;

use serde::Deserialize;

use super::{Body, Changeset, Target};
use crate::diagnostic::{Diagnostics, Problem, Result, Severity};
use crate::text::{Document, Entry, OneOrMany, Source, Span, Spanned, Value, with_line_feeds};

#[derive(Debug, Problem, thiserror::Error)]
enum ParseError {
    #[error("a changeset must open with a `---` line")]
    #[diagnostic(help(
        "list the packages between two `---` lines at the top, or move this file out of `.changeset/`"
    ))]
    NoFence,
    #[error("this `---` is never closed")]
    #[diagnostic(help("add a `---` line after the packages"))]
    Unclosed,
    #[error("the frontmatter is not a list of packages")]
    #[diagnostic(help("write one `package: bump` a line, with a space after the colon"))]
    NoTable,
    #[error("nothing says how `{0}` changes")]
    #[diagnostic(help("write `{0}: patch`, or a table with `bump`, `type` or `version`"))]
    NoChange(String),
    #[error("`bump: none` alone asks for nothing")]
    #[diagnostic(help("add `type`, `version` or `caused_by` beside it"))]
    Idle,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Table {
    bump: Option<Spanned<String>>,
    #[serde(rename = "type")]
    change_type: Option<Spanned<String>>,
    version: Option<Spanned<String>>,
    caused_by: Option<OneOrMany<Spanned<String>>>,
}

impl Changeset {
    pub(crate) fn parse(source: Arc<Source>) -> Result<Self> {
        source.check_one_encoding()?;
        let text = with_line_feeds(source.text());
        let (frontmatter, body) =
            fences(&text).map_err(|(span, error)| source.report(span, error))?;
        let document = Document::parse_frontmatter(Arc::clone(&source), frontmatter)?;
        if !matches!(document.root.value, Value::Table(_) | Value::Null) {
            return Err(document.report(&document.root, ParseError::NoTable).into());
        }
        let mut problems = Diagnostics::default();
        let targets = document
            .root
            .entries()
            .iter()
            .filter_map(|entry| target(&document, entry, &mut problems))
            .collect();
        // Even a misspelt key is an error here: the release that ignored it could not be taken back.
        problems.with_severity(Severity::Error).into_warnings()?;
        let id = source.path().file_stem().unwrap_or_default().to_owned();
        Ok(Self { id, targets, body: Body::new(&text, body), source, type_comments: Vec::new() })
    }
}

/// The frontmatter, and where the body starts.
fn fences(text: &str) -> Result<(Span, usize), (Span, ParseError)> {
    let lines = text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some((*end - line.len()..*end, line))
    });
    let mut lines = lines.filter(|(_, line)| !line.trim().is_empty());
    let (open, first) = lines.next().unwrap_or((0..0, ""));
    if first.trim() != "---" {
        return Err((open, ParseError::NoFence));
    }
    match lines.find(|(_, line)| line.trim() == "---") {
        Some((close, _)) => Ok((open.end..close.start, close.end)),
        None => Err((open, ParseError::Unclosed)),
    }
}

fn target(document: &Document, entry: &Entry, problems: &mut Diagnostics) -> Option<Target> {
    let Entry { key, key_span, node } = entry;
    let Table { bump, change_type, version, caused_by } = match node.as_str() {
        Some(word) => Table {
            change_type: Some(Spanned::new(word.into(), node.span.clone())),
            ..Table::default()
        },
        None if node.is_table() => document.deserialize(node, problems)?,
        None => Table::default(),
    };
    let caused_by: Vec<_> = caused_by.map(Into::into).unwrap_or_default();
    if change_type.is_none() && version.is_none() {
        match &bump {
            None => problems
                .push(document.source.report(key_span.clone(), ParseError::NoChange(key.clone()))),
            Some(bump) if bump.eq_ignore_ascii_case("none") && caused_by.is_empty() => {
                problems.push(document.source.report(bump.span(), ParseError::Idle));
            }
            Some(_) => {}
        }
    }
    let id = Spanned::new(key.trim().to_owned(), key_span.clone());
    Some(Target { id, span: node.span.clone(), bump, change_type, version, caused_by })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scoped_names_need_no_quotes() {
        let text = "---\n@s/a: patch\n'@s/b': { bump: none, caused_by: [@s/a] }\n---";
        let targets = Changeset::from_text(text).unwrap().targets;
        assert_eq!(
            [&*targets[0].id, &*targets[1].id, &*targets[1].caused_by[0]],
            ["@s/a", "@s/b", "@s/a"]
        );
        assert_eq!(&text[targets[1].id.span()], "'@s/b'");
    }

    #[test]
    fn faulty_frontmatter_is_refused_at_its_line() {
        for (text, want) in [
            ("", ":1: a changeset must open"),
            ("\n\n---\na: patch\n", ":3: this `---` is never closed"),
            ("---\na:patch\n---", ":2: the frontmatter is not a list"),
            ("---\nb: patch\na:\n---", ":3: nothing says how `a` changes"),
            ("---\na: { bump: none }\n---", ":2: `bump: none` alone"),
            (
                "---\na:\n  bump: patch\n  caused-by: b\n---",
                ":4: unknown key `caused-by`; did you mean `caused_by`?",
            ),
        ] {
            let error = Changeset::from_text(text).unwrap_err().to_string();
            assert!(error.contains(want), "{error}");
        }
    }
}
