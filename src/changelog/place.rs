//! Finds where a new entry belongs in a changelog that someone else may have written.

use pulldown_cmark::{Event, HeadingLevel, Parser, Tag, TagEnd};

use super::markdown::is_left_open;

/// The parser reads all of its input before its first event, so it is given a window at a time.
const FIRST_WINDOW: usize = 64;
const WIDEST_WINDOW: usize = 1 << 20;

/// Words that make a top-level heading the title of the page, whatever numbers it has.
const PAGE_TITLES: [&str; 4] = ["changelog", "change log", "release notes", "history"];

/// The offset in `text` for an entry called `title`: the start of a line, or the end of the text.
pub(super) fn find(text: &str, title: &str) -> usize {
    let mut search = Search { title, unreleased: None };
    let (mut start, mut width) = (front_matter(text), FIRST_WINDOW);
    loop {
        let rest = &text[start..];
        let beyond = rest.as_bytes().get(width..).and_then(|beyond| memchr::memchr(b'\n', beyond));
        let window = beyond.map_or(rest, |end| &rest[..=width + end]);
        // A no-break space is as long as two plain ones, and is typed by accident after `#`.
        match search.through(&window.replace('\u{a0}', "  ")) {
            Stop::Release(at) => return above_anchor(text, start + at),
            Stop::LastBlock(at) if window.len() == rest.len() => {
                let block = &rest[at..];
                return start + at + if is_left_open(block) { 0 } else { footer(block) };
            }
            Stop::LastBlock(0) => width = window.len() * 2,
            // The window may have cut its last block short, so the next one starts there.
            Stop::LastBlock(at) => (start, width) = (start + at, (width * 2).min(WIDEST_WINDOW)),
        }
    }
}

struct Search<'a> {
    title: &'a str,
    /// The level of the `Unreleased` heading that the search is below.
    unreleased: Option<HeadingLevel>,
}

enum Stop {
    Release(usize),
    LastBlock(usize),
}

impl Search<'_> {
    fn through(&mut self, window: &str) -> Stop {
        let (mut depth, mut block, mut heading) = (0, 0, None::<String>);
        for (event, span) in Parser::new(window).into_offset_iter() {
            if depth == 0 {
                block = line_start(window, span.start);
                heading = matches!(event, Event::Start(Tag::Heading { .. })).then(String::new);
            }
            match (event, &mut heading) {
                (Event::End(TagEnd::Heading(level)), Some(heading)) => {
                    if self.is_release(level, heading, &window[span]) {
                        return Stop::Release(block);
                    }
                    depth -= 1;
                }
                (Event::Start(_), _) => depth += 1,
                (Event::End(_), _) => depth -= 1,
                (Event::Text(text) | Event::Code(text), Some(heading)) => heading.push_str(&text),
                (Event::SoftBreak, Some(heading)) => heading.push(' '),
                _ => {}
            }
        }
        Stop::LastBlock(block)
    }

    /// Judges a heading by its `text`, which has no link addresses, and by how it is `written`.
    fn is_release(&mut self, level: HeadingLevel, text: &str, written: &str) -> bool {
        if written.strip_prefix("## ").is_some_and(|old| is_like(old.trim(), self.title)) {
            return true;
        }
        let text = text.to_lowercase();
        self.unreleased = self.unreleased.filter(|unreleased| *unreleased < level);
        let mut words = text
            .split([' ', '[', ']', '(', ')', '@', '/', ':', ','])
            .filter(|word| !word.is_empty());
        if words.clone().any(|word| word == "unreleased") {
            self.unreleased.get_or_insert(level);
            return false;
        }
        // Below `Unreleased`, a heading that opens with a number is more likely a note.
        let enough = match self.unreleased {
            None => 2,
            Some(_) if level <= HeadingLevel::H3 => 3,
            Some(_) => return false,
        };
        let opening = words.clone().find(|word| !["version", "release"].contains(word));
        if opening.is_some_and(|word| numbers(word.trim_start_matches('v'), '.') >= enough) {
            return true;
        }
        // Further in, a number may be part of a note or of the page's title.
        let is_other = match level {
            HeadingLevel::H1 => PAGE_TITLES.iter().any(|title| text.contains(title)),
            HeadingLevel::H2 => false,
            _ => self.unreleased.is_some(),
        };
        !is_other
            && words.any(|word| {
                let word = word.trim_start_matches(|letter: char| !letter.is_ascii_digit());
                numbers(word, '.') >= 3 || numbers(word, '-') >= 3
            })
    }
}

/// How many numbers `word` starts with, if `separator` stands between them.
fn numbers(word: &str, separator: char) -> usize {
    word.split(separator)
        .take_while(|part| part.starts_with(|first: char| first.is_ascii_digit()))
        .count()
}

/// Whether two titles differ only in their digits, as those from one template do.
fn is_like(old: &str, new: &str) -> bool {
    let is_kept = |byte: &u8| !byte.is_ascii_digit();
    old.bytes().filter(is_kept).eq(new.bytes().filter(is_kept))
}

fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
}

/// The length of the YAML or TOML front matter, if there is any.
fn front_matter(text: &str) -> usize {
    let mut lines = text.split_inclusive('\n');
    let Some(fence) = lines.next().filter(|line| ["---", "+++"].contains(&line.trim_end())) else {
        return 0;
    };
    let mut length = fence.len();
    for (index, line) in lines.enumerate() {
        length += line.len();
        match line.trim_end() {
            // A rule, not a fence.
            "" if index == 0 => break,
            line if line == fence.trim_end() => return length,
            _ => {}
        }
    }
    0
}

/// Some tools write `<a name="1.0.0"></a>` on the line above a heading. The two stay together.
fn above_anchor(text: &str, heading: usize) -> usize {
    let above = line_start(text, heading.saturating_sub(1));
    let line = text[above..heading].trim_end();
    let is_anchor =
        (line.starts_with("<a name=") || line.starts_with("<a id=")) && line.ends_with("></a>");
    if is_anchor { above } else { heading }
}

/// Where the link definitions at the end of `text` start, or else its end.
fn footer(text: &str) -> usize {
    let (mut footer, mut at) = (text.len(), text.len());
    for line in text.split_inclusive('\n').rev() {
        at -= line.len();
        let label = line.strip_prefix('[').and_then(|rest| rest.split_once(']'));
        if label.is_some_and(|(_, rest)| rest.starts_with(':')) {
            footer = at;
        } else if !line.trim().is_empty() {
            break;
        }
    }
    footer
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `|` marks the expected place.
    fn assert_place(marked: &str, title: &str) {
        for marked in [marked.to_owned(), marked.replace('\n', "\r\n")] {
            let text = marked.replace('|', "");
            assert_eq!(Some(find(&text, title)), marked.find('|'), "{marked}");
        }
    }

    #[test]
    fn a_version_heading_is_known_in_any_style() {
        for heading in [
            "## 1.0.0",
            "## 1.0",
            "## [1.0.0] - 2020-01-01",
            "## core 1.1.0 (2020-01-01)",
            "## core [1.1.0](https://example.com/unreleased)",
            "# v1.0.0",
            "### [1.0.1](https://example.com)",
            "## @s/a@1.0.0",
            "## core-v1.0.0-beta.1",
            "## 2020-01-01",
            "Version 1.0.0\n-------",
            "<a name=\"1.0.0\"></a>\n## 1.0.0",
            "## Build 41",
        ] {
            assert_place(&format!("# Changelog\n\n|{heading}\n\n## 0.9.0\n"), "Build 42");
        }
    }

    #[test]
    fn what_only_looks_like_a_release_is_passed_over() {
        for head in [
            "---\n# 9.9.9\nversion: 9.9.9\n---\n",
            "# Changelog since 0.1.0\n\n## Moving from 1.x\n",
            "```md\n## 9.9.9\n```\n",
            "<!--\n\n## 9.9.9\n-->\n",
            "> ## 9.9.9\n\n    ## 9.9.9\n",
            "## [Unreleased](https://example.com/v1.0.0...HEAD)\n\n### Use a 1.2.3\n\n#### 1.2.3 is out\n",
            "# Unreleased\n\n- Soon\n",
            "## 1.1.0 (unreleased)\n",
            &format!("```\n{}```\n", "## 9.9.9\n\n".repeat(500)),
            &format!("## Unreleased\n\n{}", "### Use a 1.2.3\n\nWhy.\n\n".repeat(500)),
        ] {
            assert_place(&format!("{head}\n|## 1.0.0\n"), "1.1.0");
        }
    }

    #[test]
    fn with_no_release_the_place_is_the_end_of_the_prose() {
        for marked in [
            "# Changelog|",
            "## Unreleased\n\n- Soon\n\n|[Unreleased]: https://example.com\n\n[b]: b\n",
            "[a]: a\n\n# Changelog\n\n[a] is a link\n|",
            "# Changelog\n\n|```\nnever closed\n",
            "---\ntitle: Changes\n---\n|",
        ] {
            assert_place(marked, "1.1.0");
        }
    }

    const LOGS: &[&str] = &[
        "---\na: b\n---\n# Log\n\n## Unreleased\n\n```\n## 2.0.0\n```\n\n<a id=1></a>\n## 1.0.0\n",
        "Log\n===\n\n> - é\n\n<!-- x -->\n\n[1]: b\n",
    ];

    proptest::proptest! {
        #![proptest_config(crate::seeded::cases(1000))]

        #[test]
        fn the_place_in_a_damaged_changelog_is_between_lines(text in crate::seeded::damaged(LOGS)) {
            let text = crate::text::with_line_feeds(&text);
            let (before, after) = text.split_at(find(&text, "2.0.0"));
            assert!(before.is_empty() || after.is_empty() || before.ends_with('\n'));
        }
    }
}
