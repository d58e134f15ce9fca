//! Reads what a changeset's text says about the forge: `pr:`, `commit:` and `author:` lines, and
//! references such as `#123`. Code and links stay as they are written.

use std::ops::Range;
use std::sync::LazyLock;

use pulldown_cmark::{Event, Parser, Tag};
use regex::{Captures, Regex};

use crate::config::Forge;

#[derive(Default)]
pub(super) struct Summary<'a> {
    /// Without the lines that gave the other fields, and with its references linked.
    pub(super) text: String,
    pub(super) pull_request: Option<u64>,
    pub(super) commit: Option<&'a str>,
    pub(super) authors: Vec<&'a str>,
}

impl<'a> Summary<'a> {
    pub(super) fn read(text: &'a str, forge: Option<&Forge>) -> Self {
        let text = text.trim_start();
        let verbatim = verbatim(text);
        let (mut summary, mut kept) = (Self::default(), String::new());
        let (mut at, mut after_gap) = (0, false);
        for line in text.split_inclusive('\n') {
            at += line.trim_end().len();
            let is_code = verbatim.iter().any(|span| span.start < at && at <= span.end);
            at += line.len() - line.trim_end().len();
            if !is_code && summary.take(line) {
                after_gap = kept.ends_with("\n\n");
            } else if !(after_gap && line.trim().is_empty()) {
                after_gap = false;
                kept.push_str(line);
            }
        }
        let kept = kept.trim();
        summary.text = forge.map_or_else(|| kept.to_owned(), |forge| with_links(kept, forge));
        summary
    }

    /// Whether the whole of `line` is a credit, which is then noted. A sentence is none.
    fn take(&mut self, line: &'a str) -> bool {
        let Some((key, value)) = line.split_once(':') else { return false };
        let value = value.trim();
        match key.trim_start().to_ascii_lowercase().as_str() {
            "pr" | "pull" | "pull request" if self.pull_request.is_none() => {
                self.pull_request = value.trim_start_matches('#').parse().ok();
                self.pull_request.is_some()
            }
            "commit" if self.commit.is_none() => {
                let is_sha = value.len() >= 4 && value.bytes().all(|byte| byte.is_ascii_hexdigit());
                self.commit = is_sha.then_some(value);
                is_sha
            }
            "author" | "user" => {
                let login = value.trim_start_matches('@');
                let is_login = !login.is_empty() && !login.contains(char::is_whitespace);
                self.authors.extend(is_login.then_some(login));
                is_login
            }
            _ => false,
        }
    }
}

fn with_links(text: &str, forge: &Forge) -> String {
    static REFERENCE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?-u)\B#([1-9][0-9]*)\b").expect("the pattern is valid"));
    if !text.contains('#') {
        return text.to_owned();
    }
    let verbatim = verbatim(text);
    let linked = |found: &Captures| {
        let at = found.get_match().start();
        // After these marks it is an entity, part of an address, or escaped.
        let is_prose = !text[..at].ends_with(['&', '/', '\\'])
            && !verbatim.iter().any(|span| span.contains(&at));
        match found[1].parse() {
            Ok(number) if is_prose => format!("[#{number}]({})", forge.issue_url(number)),
            _ => found[0].to_owned(),
        }
    };
    REFERENCE.replace_all(text, linked).into_owned()
}

/// Where `text` has code, links or HTML.
fn verbatim(text: &str) -> Vec<Range<usize>> {
    let events = Parser::new(text).into_offset_iter().filter(|(event, _)| {
        matches!(
            event,
            Event::Code(_)
                | Event::InlineHtml(_)
                | Event::Start(
                    Tag::CodeBlock(_) | Tag::HtmlBlock | Tag::Link { .. } | Tag::Image { .. }
                )
        )
    });
    events.map(|(_, span)| span).collect()
}
