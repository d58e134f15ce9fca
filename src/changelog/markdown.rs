//! Fits an author's Markdown into a larger page, changing as little of it as will do.

use std::borrow::Cow;
use std::fmt::Display;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};

/// The level of a note's own heading.
const NOTE_LEVEL: usize = 4;

pub(super) fn link(text: impl Display, url: Option<String>) -> String {
    url.map_or_else(|| text.to_string(), |url| format!("[{text}]({url})"))
}

pub(super) fn one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

/// `text` as an item of a list.
pub(super) fn bullet(text: &str) -> String {
    let lines = text.lines().enumerate().map(|(index, line)| match index {
        0 => format!("- {line}"),
        _ if line.is_empty() => String::new(),
        _ => format!("  {line}"),
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Whether `text` ends inside a code fence or a comment, which would swallow whatever came next.
pub(super) fn is_left_open(text: &str) -> bool {
    !matches!(Parser::new(&format!("{text}\n\n***")).last(), Some(Event::Rule))
}

/// The details of a note whose summary, a heading of `summary_level` if any, moves to level 4.
///
/// Their headings move with it, and a code fence that is left open is closed.
pub(super) fn nested(details: &str, summary_level: Option<usize>) -> Cow<'_, str> {
    if !details.contains(['#', '=', '-', '`', '~']) {
        return details.into();
    }
    let (mut headings, mut fence) = (Vec::new(), None);
    for (event, span) in Parser::new_ext(details, Options::ENABLE_TABLES).into_offset_iter() {
        match event {
            Event::Start(Tag::Heading { level, .. }) => headings.push((level as usize, span)),
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))) if span.end == details.len() => {
                fence = details[span].split(|mark| mark != '`' && mark != '~').next();
            }
            _ => {}
        }
    }
    let above_all = headings.iter().map(|(level, _)| level - 1).min();
    let summary_level = summary_level.or(above_all).unwrap_or_default();

    let (mut text, mut copied) = (String::with_capacity(details.len()), 0);
    for (level, span) in headings {
        let heading = details[span.clone()].trim_end();
        // No heading may rise to where it would read as a section or a release.
        let level = (level + NOTE_LEVEL).saturating_sub(summary_level).clamp(NOTE_LEVEL, 6);
        text.extend([&details[copied..span.start], &"######"[..level]]);
        match heading.rsplit_once('\n') {
            Some((title, _underline)) => text.extend([" ", &one_line(title)]),
            None => text.push_str(heading.trim_start_matches('#')),
        }
        copied = span.start + heading.len();
    }
    text.push_str(&details[copied..]);
    if let Some(fence) = fence.filter(|_| is_left_open(details)) {
        text.extend(["\n", fence]);
    }
    text.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_move_with_the_summary_and_code_stays() {
        for (details, summary_level, expected) in [
            ("## A\n\n```sh\n# b\n```", Some(1), "##### A\n\n```sh\n# b\n```"),
            ("### A\n#### B\n##### C", None, "##### A\n###### B\n###### C"),
            ("## 1.0.0", Some(4), "#### 1.0.0"),
            ("Two\nlines\n---\ntext", Some(1), "##### Two lines\ntext"),
            ("> ## A\n\n    # code\n\n#12", Some(1), "> ##### A\n\n    # code\n\n#12"),
            ("~~~~rust\n# a\n~~~", Some(1), "~~~~rust\n# a\n~~~\n~~~~"),
        ] {
            assert_eq!(nested(details, summary_level), expected);
        }
    }
}
