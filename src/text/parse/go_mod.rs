//! `go.mod` and `go.work`, as far as they name modules:
//!
//! ```text
//! { module: PATH, use: [FOLDER], require: { PATH: VERSION }, replace: { PATH: { version, target } } }
//! ```

use super::{ParseError, Parsed, syntax};
use crate::text::{Entry, Format, Node, Span, Value};

type Failure = (Span, ParseError);

#[derive(Clone)]
struct Word<'a> {
    /// With its quotes, so that a quoted bracket is no bracket.
    raw: &'a str,
    span: Span,
}

impl Word<'_> {
    fn text(&self) -> String {
        serde_json::from_str(self.raw).unwrap_or_else(|_| self.raw.trim_matches('"').to_owned())
    }

    fn node(&self) -> Node {
        Node { span: self.span.clone(), value: Value::String(self.text()) }
    }

    fn entry(&self, node: Node) -> Entry {
        Entry { key: self.text(), key_span: self.span.clone(), node }
    }

    fn under(&self, key: &str) -> Entry {
        Entry { key: key.into(), key_span: self.span.clone(), node: self.node() }
    }

    fn refuse(&self, message: &str) -> Failure {
        syntax(Format::GoMod, self.span.clone(), message)
    }
}

pub(super) fn parse(text: &str) -> Parsed {
    let (mut root, mut block, mut start) = (Vec::new(), None, 0);
    for line in text.split_inclusive(['\n', '\r']) {
        let words = words(line, start)?;
        start += line.len();
        match (&block, &words[..]) {
            (_, []) => {}
            (Some(_), [close]) if close.raw == ")" => block = None,
            (None, [verb, open]) if open.raw == "(" => block = Some(verb.clone()),
            (Some(verb), arguments) | (None, [verb, arguments @ ..]) => {
                add(&mut root, verb, arguments)?
            }
        }
    }
    match block {
        Some(verb) => Err(verb.refuse("this block is never closed")),
        None => Ok(Node { span: 0..text.len(), value: Value::Table(root.into()) }),
    }
}

/// The words before any comment on a line that begins at the byte `start`.
fn words(line: &str, start: usize) -> Result<Vec<Word<'_>>, Failure> {
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() && !rest.starts_with("//") {
        let at = start + line.len() - rest.len();
        let unclosed = || syntax(Format::GoMod, at..at + 1, "this string is never closed");
        let (raw, after) = rest.split_at(word_length(rest).ok_or_else(unclosed)?);
        words.push(Word { raw, span: at..at + raw.len() });
        rest = after.trim_start();
    }
    Ok(words)
}

/// The length of the first word. `None` if it opens a string that does not end.
fn word_length(text: &str) -> Option<usize> {
    if let Some(inside) = text.strip_prefix('"') {
        let mut escaped = false;
        let is_end = |byte| {
            let is_end = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            is_end
        };
        return inside.bytes().position(is_end).map(|end| end + 2);
    }
    let ends = |&(at, letter): &(usize, char)| {
        letter.is_whitespace() || "()".contains(letter) || text[at..].starts_with("//")
    };
    Some(text.char_indices().find(ends).map_or(text.len(), |(at, _)| at).max(1))
}

/// Adds one directive to those of its kind. The kinds that a release has no use for are left out.
fn add(root: &mut Vec<Entry>, verb: &Word, arguments: &[Word]) -> Result<(), Failure> {
    let value = match (verb.raw, arguments) {
        ("module", [path]) => {
            root.push(verb.entry(path.node()));
            return Ok(());
        }
        (_, [open, close]) if (open.raw, close.raw) == ("(", ")") => return Ok(()),
        ("use", [folder]) => Value::List(vec![folder.node()]),
        ("require", [path, version]) => Value::Table(vec![path.entry(version.node())].into()),
        ("replace", [path, arrow, target] | [path, arrow, target, _]) if arrow.raw == "=>" => {
            replacement(path, vec![target.under("target")])
        }
        ("replace", [path, version, arrow, target] | [path, version, arrow, target, _])
            if arrow.raw == "=>" =>
        {
            replacement(path, vec![version.under("version"), target.under("target")])
        }
        ("module" | "use" | "require" | "replace", _) => {
            let message = format!("`{}` does not take these arguments", verb.raw);
            return Err(arguments.first().unwrap_or(verb).refuse(&message));
        }
        _ => return Ok(()),
    };
    let earlier = root.iter_mut().find(|entry| entry.key == verb.raw);
    match (earlier.map(|entry| &mut entry.node.value), value) {
        (Some(Value::List(all)), Value::List(more)) => all.extend(more),
        (Some(Value::Table(all)), Value::Table(mut more)) => all.edit().append(more.edit()),
        (_, value) => root.push(verb.entry(Node { span: verb.span.clone(), value })),
    }
    Ok(())
}

fn replacement(path: &Word, parts: Vec<Entry>) -> Value {
    let parts = Node { span: path.span.clone(), value: Value::Table(parts.into()) };
    Value::Table(vec![path.entry(parts)].into())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn directives_of_one_kind_are_gathered() {
        let text = "// é\r\nmodule \"a/b\"\r\nrequire x v1.0.0// c\r\nrequire(\r\n\t\"y\" \"v2.0.0\"\r\n)\r\n\
                    require ()\nretract [v1.0.0, v1.1.0]\nreplace x v1.0.0 => \"../a (b)\"";
        let root = parse(text).unwrap();
        let raw = |keys: &[&str]| &text[root.at(keys).unwrap().span.clone()];
        assert_eq!(root.get("module").unwrap().as_str(), Some("a/b"));
        assert_eq!([raw(&["require", "x"]), raw(&["require", "y"])], ["v1.0.0", "\"v2.0.0\""]);
        assert_eq!(raw(&["replace", "x", "target"]), "\"../a (b)\"");
    }

    #[test]
    fn broken_lines_are_refused() {
        for text in ["require (\nx v1.0.0", "module \"a\n", "require x", "replace x y", "module"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded::cases(500))]

        #[test]
        fn errors_lie_within_the_text(text in r#"(require|replace|use|=>|[ \n\r"\\/()aé]){0,12}"#) {
            if let Err((span, _)) = parse(&text) {
                prop_assert!(text.get(span).is_some());
            }
        }
    }
}
