//! What holds for any file: an edit changes only its own bytes, and no input causes a panic.

use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use relative_path::RelativePath;

use super::{Document, Draft, Format, Node, Source};
use crate::changeset::Changeset;
use crate::diagnostic::{Diagnostic, Problem};
use crate::seeded;

const FORMATS: &[Format] = &[Format::Json, Format::Jsonc, Format::Toml, Format::Yaml];
const VALUES: &[&str] =
    &["1.0.0", "1.0.10", "^1.0.0", "~0.2.0-rc.1", "2.0.0+7", "é変1", "é更", "1"];

#[derive(Debug, Problem, thiserror::Error)]
#[error("look here")]
struct Pointer;

/// One value in a table of its own, and how it is written.
#[derive(Clone, Debug)]
struct Line {
    value: &'static str,
    quote: &'static str,
    gap: &'static str,
    inline: bool,
    comment: bool,
}

fn line() -> impl Strategy<Value = Line> {
    let (quotes, gaps) = (&["\"", "'", ""][..], &[" ", "   "][..]);
    (select(VALUES), select(quotes), select(gaps), any::<[bool; 2]>()).prop_map(
        |(value, quote, gap, [inline, comment])| Line { value, quote, gap, inline, comment },
    )
}

/// A file in which `t0.v` is the first value, `t1.v` the second, and so on.
fn render(format: Format, lines: &[Line]) -> String {
    let mut tables = Vec::new();
    for (n, &Line { value, quote, gap, inline, comment }) in lines.iter().enumerate() {
        let note = |sign| if comment { format!(" {sign} 変 v: \"1.0.0\"") } else { String::new() };
        let (hash, toml_quote) = (note("#"), if quote.is_empty() { "\"\"\"" } else { quote });
        tables.push(match (format, inline) {
            (Format::GoMod, _) => unreachable!("it has no tables"),
            (Format::Json, _) => {
                format!("\t\"t{n}\"{gap}:{{\"\\u00e9é\": 1, \"v\":{gap}\"{value}\"}}")
            }
            (Format::Jsonc, _) => format!("\"t{n}\": {{{}\n\"v\":{gap}\"{value}\",}}", note("//")),
            (Format::Toml, true) => {
                format!("[t{n}]\n'é' = {{ v = 1 }}\n\"v\"={toml_quote}{value}{toml_quote}{hash}")
            }
            (Format::Toml, false) => {
                format!("[t{n}]{hash}\nv{gap}= {toml_quote}{value}{toml_quote}")
            }
            (Format::Yaml, true) => format!("t{n}: {{é: 変, v:{gap}{quote}{value}{quote}}}{hash}"),
            (Format::Yaml, false) => {
                format!("t{n}:\n{gap}é: |\n{gap}  v: 変\n{gap}v: {quote}{value}{quote}{hash}")
            }
        });
    }
    match format {
        Format::Json | Format::Jsonc => format!("{{\n{}\n}}", tables.join(",\n")),
        Format::Toml | Format::Yaml | Format::GoMod => tables.join("\n"),
    }
}

/// `text` as an editor may save it.
fn saved(text: &str, [crlf, mark, wide]: [bool; 3]) -> Vec<u8> {
    let mut text = if crlf { text.replace('\n', "\r\n") } else { text.to_owned() };
    if mark {
        text.insert(0, '\u{feff}');
    }
    if mark && wide {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else {
        text.into()
    }
}

fn decode(bytes: Vec<u8>) -> Result<Arc<Source>, Diagnostic> {
    Source::decode(RelativePath::new(".changeset/file.md"), bytes).map(Arc::new)
}

/// Mostly scraps of syntax, since bytes at random seldom get far into a parser.
fn noise() -> impl Strategy<Value = Vec<u8>> {
    let scraps = "---\n|\n|\r\n|\r| |  |\t|a|a: |- |[|]|{|}|,|:|=|.|\"|'|\\|#|//|&x |*x|<<: |? |!t |>|%|@s/p|\
                  é|変|\u{feff}|1.0|minor|version: |caused_by: |\"a\":|a = |# |```";
    let scraps: Vec<_> = scraps.split('|').map(Vec::from).collect();
    let scrap = prop_oneof![60 => select(scraps), 1 => vec(any::<u8>(), 1..3)];
    vec(scrap, 0..14).prop_map(|scraps| scraps.concat())
}

fn assert_spans_fit(node: &Node, text: &str) {
    assert!(text.get(node.span.clone()).is_some(), "{:?} in {text:?}", node.span);
    for child in node.items().iter().chain(node.entries().iter().map(|entry| &entry.node)) {
        assert_spans_fit(child, text);
    }
}

proptest! {
    #![proptest_config(seeded::cases(2000))]

    #[test]
    fn setting_a_field_changes_only_its_bytes(
        format in select(FORMATS),
        mut lines in vec(line(), 1..5),
        style: [bool; 3],
        chosen: Index,
        value in select(VALUES),
    ) {
        let open = |bytes| Arc::new(Document::parse(decode(bytes).unwrap(), format).unwrap());
        let chosen = chosen.index(lines.len());
        let keys = [&format!("t{chosen}"), "v"];
        let before = saved(&render(format, &lines), style);
        let mut draft = Draft::default();
        draft.set(&open(before.clone()).field_at(&keys).unwrap(), value);
        let edits = draft.finish().unwrap();
        let after = edits.iter().next().map_or(before, |(_, edit)| edit.bytes().unwrap());

        lines[chosen].value = value;
        prop_assert_eq!(&after, &saved(&render(format, &lines), style));
        prop_assert_eq!(open(after).field_at(&keys).unwrap().value, value);
    }

    #[test]
    fn any_bytes_are_read_or_refused_by_name(bytes in noise(), start in 0..60_usize, end in 0..60_usize) {
        let fenced = [b"---\n", &bytes[..], b"\n---\n", &bytes[..]].concat();
        for bytes in [bytes, fenced] {
            let mut refusals = Vec::new();
            match decode(bytes.clone()) {
                Err(refusal) => refusals.push(refusal),
                Ok(source) => {
                    prop_assert_eq!(&*source.bytes(), bytes);
                    for format in FORMATS {
                        match Document::parse(Arc::clone(&source), *format) {
                            Ok(document) => assert_spans_fit(&document.root, source.text()),
                            Err(refusal) => refusals.push(refusal),
                        }
                    }
                    refusals.push(source.report(start..end, Pointer));
                    refusals.extend(Changeset::parse(source).err().into_iter().flatten());
                }
            }
            for refusal in refusals {
                prop_assert_eq!(refusal.path(), Some(".changeset/file.md"));
                prop_assert!(refusal.excerpt().is_none_or(|at| at.text.get(at.mark.clone()).is_some()));
            }
        }
    }
}

fn refusal(format: Format, text: String) -> String {
    Document::parse(Arc::new(Source::new("file", text)), format).unwrap_err().message()
}

#[test]
fn deep_nesting_is_refused_by_name() {
    for depth in [70, 20_000] {
        let lists = "[".repeat(depth) + &"]".repeat(depth);
        for (format, text) in [
            (Format::Json, lists.clone()),
            (Format::Toml, format!("a = {lists}")),
            (Format::Toml, "a.".repeat(depth) + "a = 1"),
            (Format::Yaml, "- ".repeat(depth) + "a"),
            (Format::Yaml, lists),
        ] {
            assert_eq!(refusal(format, text), "values are nested more than 64 levels deep");
        }
    }
}

#[test]
fn multiplying_aliases_are_refused_by_name() {
    let levels = (1..12).map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9)));
    let text = ["a0: &a0 x\n".to_owned()].into_iter().chain(levels).collect();
    assert!(refusal(Format::Yaml, text).starts_with("YAML aliases expand to more than"));
}
