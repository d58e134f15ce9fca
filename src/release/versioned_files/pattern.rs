//! Entries with a `regex`.

use regex::Regex;

use super::File;
use super::writer::Writer;
use crate::diagnostic::Problem;
use crate::text::{Span, spans};

#[derive(Debug, Problem, thiserror::Error)]
#[error("this pattern will not find `{version}` in `{path}` at the next release")]
#[diagnostic(
    severity(Warning),
    help("let its group take any version, as `[0-9][0-9A-Za-z.+-]*` does")
)]
struct OneWay {
    version: String,
    path: String,
}

impl File<'_> {
    pub(super) fn set_matches(&self, regex: &Regex, writer: &mut Writer) {
        let (text, owners) = (self.source.text(), self.owners);
        let currents = writer.current_versions(owners);
        let found = spans::of_pattern(regex, text).map(|span| whole(text, span, &currents));
        let found: Vec<_> = found.collect();
        for version in &owners.versions {
            for span in &found {
                writer.splice(self, span.clone(), version, "");
            }
            if let Some((first, version)) = found.first().zip(writer.spell(owners, version))
                && writer.is_lasting()
                && !finds_again(regex, text, first, &version)
            {
                writer.warn(owners, OneWay { version, path: self.source.path().to_string() });
            }
        }
    }
}

/// A pattern for three numbers finds only the start of `1.1.0-beta.0`. Where one of `currents`
/// stands, the rest of it goes too.
fn whole(text: &str, span: Span, currents: &[String]) -> Span {
    let standing = currents.iter().filter(|current| {
        let rest = text[span.start..].strip_prefix(current.as_str());
        rest.is_some_and(|rest| !rest.starts_with(|next: char| next.is_ascii_digit()))
    });
    span.start..standing.map(|current| span.start + current.len()).fold(span.end, usize::max)
}

fn finds_again(regex: &Regex, text: &str, span: &Span, version: &str) -> bool {
    let after = [&text[..span.start], version, &text[span.end..]].concat();
    spans::of_pattern(regex, &after).any(|found| found.start == span.start)
}
