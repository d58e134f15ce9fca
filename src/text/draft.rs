//! Gathers splices from many places into [`Edits`], and proves that they do only what was meant.

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use relative_path::RelativePathBuf;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::edits::spliced;
use super::parse::parse;
use super::{Document, Edit, Edits, Field, Format, Node, Source, Span, Splice, Value};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};

#[derive(Debug, Problem, thiserror::Error)]
enum DraftError {
    #[error("two edits disagree about this text: one writes `{first}`, the other `{second}`")]
    #[diagnostic(help("let only one package, group or `versioned_files` entry own this value"))]
    Conflict { first: String, second: String },
    #[error("this value cannot be rewritten without changing the meaning of something else")]
    #[diagnostic(help("write it as a quoted string on one line, with no YAML anchor"))]
    Unsafe,
    #[error("`{0}` would be written for two different purposes")]
    #[diagnostic(help("give each purpose a file of its own in `monochange.toml`"))]
    Contested(RelativePathBuf),
}

/// Edits in the making.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    changes: IndexMap<String, Changes, FxBuildHasher>,
    whole: Vec<(RelativePathBuf, Edit)>,
}

#[derive(Debug)]
struct Changes {
    source: Arc<Source>,
    splices: Vec<Splice>,
    /// Known once a field is set; the result must then parse.
    document: Option<Arc<Document>>,
    /// The value that each set field must have afterwards, by where it starts.
    expected: FxHashMap<usize, String>,
    /// Whether something other than a field's value changes.
    freehand: bool,
}

impl Draft {
    /// Gives `field` a new value, inside the quotes that it has.
    pub(crate) fn set(&mut self, field: &Field, value: &str) {
        if field.value == value {
            return;
        }
        let changes = self.changes_to(&field.document.source);
        changes.splices.push(rewrite(field, value));
        changes.expected.insert(field.span.start, value.to_owned());
        changes.document.get_or_insert_with(|| Arc::clone(&field.document));
    }

    /// Replaces any range of any text. New lines must already have the file's line ending.
    pub(crate) fn splice(&mut self, source: &Arc<Source>, span: Span, text: impl Into<String>) {
        let changes = self.changes_to(source);
        changes.splices.push(Splice { span, text: text.into() });
        changes.freehand = true;
    }

    /// Adds lines, written with `\n`, to the end of a file that may not exist yet.
    pub(crate) fn append(
        &mut self,
        path: RelativePathBuf,
        source: Option<&Arc<Source>>,
        lines: &str,
    ) {
        let Some(source) = source else { return self.create(path, lines) };
        let text = source.text();
        let gap = if text.is_empty() || text.ends_with(['\r', '\n']) { "" } else { "\n" };
        let lines = format!("{gap}{lines}").replace('\n', source.line_ending());
        self.splice(source, text.len()..text.len(), lines);
    }

    pub(crate) fn create(&mut self, path: RelativePathBuf, text: impl Into<String>) {
        self.whole.push((path, Edit::Create(text.into())));
    }

    pub(crate) fn delete(&mut self, source: &Arc<Source>) {
        self.whole.push((source.path().to_owned(), Edit::Delete(Arc::clone(source))));
    }

    /// Checks that no two splices clash, and parses each edited document again.
    pub(crate) fn finish(self) -> Result<Edits> {
        let changes: Vec<_> = self.changes.into_values().collect();
        let finished: Vec<_> = changes.into_par_iter().map(Changes::finish).collect();
        let mut problems = Diagnostics::default();
        let mut edits: Vec<_> =
            finished.into_iter().filter_map(|edit| problems.ok(edit)?).collect();
        edits.extend(self.whole);
        let edits = Edits::from_iter(edits);
        for ((path, _), (next, _)) in edits.iter().zip(edits.iter().skip(1)) {
            if path.as_str() == next.as_str() {
                problems.push(Diagnostic::new(DraftError::Contested(path.into())).in_file(path));
            }
        }
        problems.into_warnings().map(|_| edits)
    }

    fn changes_to(&mut self, source: &Arc<Source>) -> &mut Changes {
        self.changes.entry(source.path().as_str().into()).or_insert_with(|| Changes {
            source: Arc::clone(source),
            splices: Vec::new(),
            document: None,
            expected: FxHashMap::default(),
            freehand: false,
        })
    }
}

impl Changes {
    fn finish(mut self) -> Result<Option<(RelativePathBuf, Edit)>, Diagnostic> {
        let text = self.source.text();
        self.splices.retain(|splice| text[splice.span.clone()] != splice.text);
        self.splices.sort_by_key(|splice| (splice.span.start, splice.span.end));
        let mut splices: Vec<Splice> = Vec::with_capacity(self.splices.len());
        for splice in std::mem::take(&mut self.splices) {
            match splices.last() {
                // A pattern may well find a version that is rewritten anyway.
                Some(last) if *last == splice => {}
                Some(last) if last.span.end > splice.span.start => {
                    let around = last.span.start..last.span.end.max(splice.span.end);
                    let result = |splice: &Splice| {
                        let (before, after) =
                            (around.start..splice.span.start, splice.span.end..around.end);
                        [&text[before], &splice.text, &text[after]].concat()
                    };
                    let (first, second) = (result(last), result(&splice));
                    if first != second {
                        return Err(self
                            .source
                            .report(around, DraftError::Conflict { first, second }));
                    }
                }
                _ => splices.push(splice),
            }
        }
        let Some(first) = splices.first() else { return Ok(None) };
        if let Some(document) = &self.document {
            let after = spliced(text, &splices);
            let sound = parse(document.format, &after)
                .is_ok_and(|root| self.freehand || self.means_the_same(&document.root, &root));
            if !sound {
                return Err(self.source.report(first.span.clone(), DraftError::Unsafe));
            }
        }
        Ok(Some((self.source.path().to_owned(), Edit::Change(self.source, splices))))
    }

    /// Whether `after` is `before` with exactly the expected values changed.
    fn means_the_same(&self, before: &Node, after: &Node) -> bool {
        match (&before.value, &after.value) {
            (Value::Table(old), Value::Table(new)) => {
                old.len() == new.len()
                    && old.iter().zip(new.iter()).all(|(old, new)| {
                        old.key == new.key && self.means_the_same(&old.node, &new.node)
                    })
            }
            (Value::List(old), Value::List(new)) => {
                old.len() == new.len()
                    && old.iter().zip(new).all(|(old, new)| self.means_the_same(old, new))
            }
            (Value::Null, Value::Null) => true,
            (Value::Bool(old), Value::Bool(new)) => old == new,
            (Value::String(old) | Value::Number(old), Value::String(new) | Value::Number(new)) => {
                self.expected.get(&before.span.start).unwrap_or(old) == new
            }
            _ => false,
        }
    }
}

/// The smallest splice that gives `field` the value `new`.
fn rewrite(field: &Field, new: &str) -> Splice {
    let Field { document, span, value: old } = field;
    let raw = &document.source.text()[span.clone()];
    let quoted = raw.starts_with(['"', '\'']);
    let can_stand_bare = matches!(document.format, Format::Yaml | Format::GoMod)
        && new.starts_with(|first: char| first.is_alphanumeric() || "^~<=".contains(first));
    if quoted || can_stand_bare {
        // Keeping the common start keeps escapes there too, such as `\u003e=`.
        let common = old.char_indices().zip(new.chars()).find(|((_, old), new)| old != new);
        let common = common.map_or(old.len().min(new.len()), |((at, _), _)| at);
        let inner = raw.trim_end().trim_end_matches(['"', '\'']);
        let (old_end, new_end) = (&old[common..], &new[common..]);
        let plain = !new_end.contains(['"', '\'', '\\', '\n']);
        if plain && !old.is_empty() && !raw.starts_with('*') && inner.ends_with(old_end) {
            let end = span.start + inner.len();
            return Splice { span: end - old_end.len()..end, text: new_end.to_owned() };
        }
    }
    if let Some(splice) = rewrite_middle(field, new) {
        return splice;
    }
    let text = if can_stand_bare && !quoted {
        new.to_owned()
    } else {
        serde_json::Value::from(new).to_string()
    };
    Splice { span: span.clone(), text }
}

/// For a quoted value that ends in quotes or escapes of its own, as a Python marker does: the
/// splice that leaves its end alone, if the text up to there is written as it reads.
fn rewrite_middle(field: &Field, new: &str) -> Option<Splice> {
    fn shared(pairs: impl Iterator<Item = (char, char)>) -> usize {
        pairs.take_while(|(old, new)| old == new).map(|(old, _)| old.len_utf8()).sum()
    }
    let Field { document, span, value: old } = field;
    let start = shared(old.chars().zip(new.chars()));
    let end = shared(old[start..].chars().rev().zip(new[start..].chars().rev()));
    let (head, text) = (&old[..old.len() - end], &new[start..new.len() - end]);
    let raw = &document.source.text()[span.clone()];
    let inner = raw.trim_start_matches(['"', '\'']);
    let offset = span.end - inner.len();
    let is_plain = |text: &str| !text.contains(['"', '\'', '\\', '\n']);
    (end > 0 && offset > span.start && inner.starts_with(head) && is_plain(head) && is_plain(text))
        .then(|| Splice { span: offset + start..offset + head.len(), text: text.to_owned() })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(format: Format, text: &str, keys: &[&str], value: &str) -> Result<String> {
        let document = Arc::new(Document::parse(Arc::new(Source::new("file", text)), format)?);
        let mut draft = Draft::default();
        draft.set(&document.field_at(keys).unwrap(), value);
        let edits = draft.finish()?;
        Ok(edits.iter().next().unwrap().1.text().unwrap().into_owned())
    }

    #[test]
    fn quotes_escapes_and_comments_stay() {
        for (format, before, value, after) in [
            (Format::Toml, "v = '1.0.0' # é\r\n", "1.1.0", "v = '1.1.0' # é\r\n"),
            (Format::Toml, "v = \"\"\"1.0.0\"\"\"", "2.0.0", "v = \"\"\"2.0.0\"\"\""),
            (Format::Json, r#"{"v": "\u003e=1.0.0"}"#, ">=2.0.0", r#"{"v": "\u003e=2.0.0"}"#),
            (Format::Json, r#"{"v": ""}"#, "1.0.0", r#"{"v": "1.0.0"}"#),
            (Format::Json, r#"{"v": 1.0}"#, "1.1.0", r#"{"v": "1.1.0"}"#),
            (Format::Yaml, "é: 変\nv: ^1.0.0 # x\n", "^2.0.0", "é: 変\nv: ^2.0.0 # x\n"),
            (Format::Yaml, "v: 1.0.0\n", ">=2.0.0", "v: \">=2.0.0\"\n"),
            (Format::Yaml, "v: >-\n  1.0.0\nw: 1\n", "2.0.0", "v: >-\n  2.0.0\nw: 1\n"),
            (Format::Yaml, "u: &x 1.0.0\nv: *x\n", "2.0.0", "u: &x 1.0.0\nv: 2.0.0\n"),
        ] {
            assert_eq!(set(format, before, &["v"], value).unwrap(), after);
        }
    }

    #[test]
    fn an_anchor_that_others_use_is_refused() {
        let error = set(Format::Yaml, "v: &x 1.0.0\nother: *x\n", &["v"], "2.0.0").unwrap_err();
        assert!(error.to_string().contains("cannot be rewritten"), "{error}");
    }

    #[test]
    fn overlapping_splices_must_agree() {
        let source = Arc::new(Source::new("file", "^1.0.0"));
        let attempt = |second: &str| {
            let mut draft = Draft::default();
            draft.splice(&source, 0..6, "^2.0.0");
            draft.splice(&source, 1..6, second);
            draft.finish()
        };
        assert_eq!(attempt("2.0.0").unwrap().iter().next().unwrap().1.text().unwrap(), "^2.0.0");
        assert!(attempt("3.0.0").unwrap_err().to_string().contains("two edits disagree"));
    }
}
