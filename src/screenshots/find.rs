//! Finds the bytes at which Markdown, and the HTML in it, points at a local path.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use pulldown_cmark::{Event, LinkType, Options, Parser, Tag, TagEnd};
use regex::Regex;

use super::destination::Destination;
use crate::text::Span;

/// What a page does with a file.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Use {
    Linked,
    Shown,
}

#[derive(Debug)]
pub(super) struct Found {
    /// The destination alone, without brackets, quotes or a title.
    pub(super) span: Span,
    pub(super) used: Use,
    /// In lower case, if this is the definition of a reference.
    pub(super) label: Option<String>,
    pub(super) destination: Destination,
}

/// The local destinations in `file` from `start` on, in order.
pub(super) fn destinations(file: &str, start: usize) -> Vec<Found> {
    let text = &file[start..];
    if !may_have_any(text) {
        return Vec::new();
    }
    // One definition may serve many references, both images and links.
    let mut uses = BTreeMap::new();
    scan(text, &mut |span, used, label| {
        let key = (start + span.start, start + span.end);
        let (known, _) = uses.entry(key).or_insert((used, label));
        *known = used.max(*known);
    });
    let found = uses.into_iter().filter_map(|((start, end), (used, label))| {
        let destination = Destination::read(&file[start..end])?;
        Some(Found { span: start..end, used, label, destination })
    });
    found.collect()
}

/// Spares the parser most changesets: they have no attribute, and link only to the web.
fn may_have_any(text: &str) -> bool {
    let mut after_brackets = memchr::memchr_iter(b']', text.as_bytes()).map(|at| &text[at + 1..]);
    let is_local = |rest: &str| !rest.trim_start().starts_with("https://");
    after_brackets.any(|rest| rest.strip_prefix(['(', ':']).is_some_and(is_local))
        || text.contains('<') && text.contains('=')
}

fn scan(text: &str, found: &mut impl FnMut(Span, Use, Option<String>)) {
    let options = Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES;
    let mut events = Parser::new_ext(text, options).into_offset_iter();
    // The parser gives the span of a whole link. Its destination follows the last thing inside it.
    let (mut open, mut passed) = (Vec::new(), 0);
    while let Some((event, span)) = events.next() {
        let reached = if matches!(event, Event::Start(_)) { span.start } else { span.end };
        match event {
            Event::Start(Tag::Image { link_type, id, .. }) => {
                open.push((link_type, id, Use::Shown))
            }
            Event::Start(Tag::Link { link_type, id, .. }) => {
                open.push((link_type, id, Use::Linked))
            }
            Event::End(TagEnd::Image | TagEnd::Link) => {
                let (link_type, id, used) = open.pop().expect("what ends has started");
                let destination = match link_type {
                    LinkType::Inline => destination_after("](", text, passed..span.end),
                    LinkType::Reference | LinkType::Collapsed | LinkType::Shortcut => {
                        let definition = events.reference_definitions().get(&id);
                        definition.and_then(|it| destination_after("]:", text, it.span.clone()))
                    }
                    _ => None,
                };
                if let Some(destination) = destination {
                    found(destination, used, (!id.is_empty()).then(|| id.to_lowercase()));
                }
            }
            Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_) => {
                scan_html(text, span, &mut |span, used| found(span, used, None))
            }
            _ => {}
        }
        passed = reached;
    }
}

/// The destination that follows the first `mark` `within` a link or a definition.
fn destination_after(mark: &str, text: &str, within: Span) -> Option<Span> {
    let part = text.get(within.clone())?;
    let (at, _) = unescaped(part).find(|(at, _)| part[*at..].starts_with(mark))?;
    let mut rest = part[at + mark.len()..].trim_start_matches([' ', '\t']);
    if rest.starts_with(['\r', '\n']) {
        // The next line may open with the marks of a quotation.
        rest = rest.trim_start_matches(['\r', '\n', ' ', '\t', '>']);
    }
    let (rest, end) = if let Some(inside) = rest.strip_prefix('<') {
        (inside, unescaped(inside).find(|(_, letter)| *letter == '>'))
    } else {
        let mut depth = 0;
        let end = unescaped(rest).find(|(_, letter)| {
            depth += i32::from(*letter == '(') - i32::from(*letter == ')');
            depth < 0 || letter.is_ascii_whitespace()
        });
        (rest, end)
    };
    let start = within.end - rest.len();
    Some(start..end.map_or(within.end, |(at, _)| start + at))
}

/// The characters of `text` that no backslash disarms.
fn unescaped(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut after_backslash = false;
    text.char_indices().filter(move |(_, letter)| {
        let is_escaped = after_backslash && letter.is_ascii_punctuation();
        after_backslash = !is_escaped && *letter == '\\';
        !is_escaped
    })
}

fn scan_html(text: &str, html: Span, found: &mut impl FnMut(Span, Use)) {
    static PATTERNS: LazyLock<[Regex; 3]> = LazyLock::new(|| {
        [
            r#"(?s)<!--.*?(?:-->|$)|<([A-Za-z][A-Za-z0-9-]*)((?:"[^"]*"|'[^']*'|[^"'>])*)>"#,
            r#"([^\s"'=/]+)\s*=\s*(?:"\s*([^"]*?)\s*"|'\s*([^']*?)\s*'|([^\s"']+))"#,
            // One candidate of a `srcset`, with its width or density.
            r"([^\s,](?:\S*[^\s,])?)(?:\s[^,]*)?",
        ]
        .map(|pattern| Regex::new(pattern).expect("the pattern is valid"))
    });
    if !text[html.clone()].contains('=') {
        return;
    }
    let [tags, attributes, candidates] = &*PATTERNS;
    for tag in tags.captures_iter(&text[html.clone()]) {
        let (Some(element), Some(inside)) = (tag.get(1), tag.get(2)) else { continue };
        let element = element.as_str().to_ascii_lowercase();
        for attribute in attributes.captures_iter(inside.as_str()) {
            let Some(value) = attribute.iter().skip(2).flatten().next() else { continue };
            let at = html.start + inside.start() + value.start();
            match (element.as_str(), attribute[1].to_ascii_lowercase().as_str()) {
                ("img" | "video" | "source", "src") | ("video", "poster") => {
                    found(at..at + value.len(), Use::Shown)
                }
                ("img" | "source", "srcset") => {
                    for url in candidates.captures_iter(value.as_str()).filter_map(|it| it.get(1)) {
                        found(at + url.start()..at + url.end(), Use::Shown);
                    }
                }
                ("a", "href") => found(at..at + value.len(), Use::Linked),
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOTES: &[&str] = &[
        "[![é](a.png \"t\")](<b c.md>) ![x](a\\(1\\).png#dark)",
        "> ![a][x] [x]\n>\n> [x]:\n> a&amp;b.png",
        "<picture><source srcset='a.png 1x, b.png 2x'><img src=c.png></picture>\n\n| ![a](b) |\n|-|",
    ];

    proptest::proptest! {
        #![proptest_config(crate::seeded::cases(1000))]

        #[test]
        fn the_destinations_in_a_damaged_note_can_be_spliced(text in crate::seeded::damaged(NOTES)) {
            let text = crate::text::with_line_feeds(&text);
            let found = destinations(&text, 0);
            assert!(found.array_windows().all(|[a, b]| a.span.end <= b.span.start), "{found:?}");
        }
    }
}
