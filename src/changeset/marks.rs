//! What in a body is not meant for the reader: placeholders, git's conflict markers, and the
//! comment that gives a type. In code, each is the author's text like any other.

use std::sync::LazyLock;

use pulldown_cmark::{Event, Options, Parser, Tag};
use regex::Regex;

use super::Changeset;
use crate::diagnostic::{Diagnostic, Problem};
use crate::text::{Span, Spanned, with_line_feeds};
use crate::version::Bump;

/// How each of our placeholders opens. Braces would clash with what authors write of templates.
pub(super) const FILL_IN: &str = "[[fill in";

/// Ours, and then those of monochange's guide, exactly as it spells them.
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(concat!(
        // A formatter may have escaped the brackets, and a hasty edit may have left only the start.
        r"\[\\?\[fill\s+in(?:\]\]|:(?:[^\[\]]*\]\])?)|\{\{(?:",
        "feature_name|one_sentence_summary|what_it_does|what_changed|tool_or_command|",
        "before_state|after_state|backward_compat_note|",
        "#each additional_(?:symbols|changes|items)|#if has_screenshots|name|symbol|/each|/if",
        r")\}\}"
    ))
    .expect("the pattern is valid")
});

/// Any template may have these, so they are the guide's only beside another placeholder.
const COMMONPLACE: [&str; 4] = ["{{name}}", "{{symbol}}", "{{/each}}", "{{/if}}"];

/// In another letter case it must hold one word, since it may as well be a remark.
static TYPE_COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"<!--\s*(?:TYPE\s*:[^>]*|(?i-u:type)\s*:\s*[^\s>]+\s*)-->")
        .expect("the pattern is valid")
});

/// Git makes the markers longer for a renamed file. A row of `=` may as well underline a heading.
static CONFLICT_MARKER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?mR)^(?:<{7,}|>{7,})(?: |$)").expect("the pattern is valid"));

#[derive(Debug, Problem, thiserror::Error)]
enum MarkError {
    #[error("the changeset holds a merge conflict")]
    #[diagnostic(help(
        "keep this changeset's own note, and delete the markers; if they are meant as text, put them in a code block"
    ))]
    Conflict,
    #[error("a placeholder of the template is not filled in")]
    #[diagnostic(help("write over it or delete it; if it is meant as text, put it in backticks"))]
    Unfilled,
    #[error("an earlier comment already gives the type `{0}`")]
    #[diagnostic(help("keep one of them, or give each package its type in the frontmatter"))]
    SecondType(String),
}

impl Changeset {
    /// An error for each placeholder that is still there.
    pub(crate) fn unfilled(&self) -> Vec<Diagnostic> {
        if !["[fill", "{{"].iter().any(|opening| self.body.text().contains(opening)) {
            return Vec::new();
        }
        let found = self.find(&PLACEHOLDER);
        if found.iter().all(|span| COMMONPLACE.contains(&&self.source.text()[span.clone()])) {
            return Vec::new();
        }
        found.into_iter().map(|span| self.source.report(span, MarkError::Unfilled)).collect()
    }

    /// An error at the first conflict marker. Git takes two new changesets for two renames of a
    /// released one that they resemble, and then writes both notes into both files.
    pub(crate) fn conflict(&self) -> Option<Diagnostic> {
        if !["<<<<<<<", ">>>>>>>"].iter().any(|marker| self.body.text().contains(marker)) {
            return None;
        }
        let first = self.find(&CONFLICT_MARKER).into_iter().next()?;
        Some(self.source.report(first, MarkError::Conflict))
    }

    /// Moves each `<!-- TYPE: ux -->` from the body to [`Self::type_comments`].
    pub(crate) fn take_type_comments(&mut self) {
        if !self.body.text().contains("<!--") {
            return;
        }
        let (mut spans, text) = (self.find(&TYPE_COMMENT), with_line_feeds(self.source.text()));
        spans.retain(|span| !text[..span.start].ends_with('\\'));
        if spans.is_empty() {
            return;
        }
        self.body.leave_out(&text, &spans);
        let named = |span: Span| {
            let (_, word) = text[span.clone()].split_once(':')?;
            Some(Spanned::new(word.strip_suffix("-->")?.trim().to_owned(), span))
        };
        self.type_comments = spans.into_iter().filter_map(named).collect();
    }

    /// An error for each comment that contradicts the first.
    pub(crate) fn rival_types(&self) -> impl Iterator<Item = Diagnostic> {
        self.type_comments.iter().filter_map(|comment| {
            let first = &self.type_comments[0];
            (first.to_lowercase() != comment.to_lowercase()).then(|| {
                self.source.report(comment.span(), MarkError::SecondType(first.to_string()))
            })
        })
    }

    /// Where in the file `pattern` matches the body, outside code.
    fn find(&self, pattern: &Regex) -> Vec<Span> {
        let (file, start) = (with_line_feeds(self.source.text()), self.body.start);
        let text = &file[start..];
        let code: Vec<_> = Parser::new_ext(text, Options::ENABLE_TABLES)
            .into_offset_iter()
            .filter(|(event, _)| matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_))))
            .map(|(_, span)| span)
            .collect();
        let is_code = |at: usize| {
            let around = code.get(code.partition_point(|span| span.end <= at));
            around.is_some_and(|span| span.contains(&at))
        };
        let found = pattern.find_iter(text).filter(|found| !is_code(found.start()));
        found.map(|found| start + found.start()..start + found.end()).collect()
    }
}

impl super::Target {
    /// Whether the entry says what kind of change it is, which a lone bump does not.
    pub(crate) fn names_a_type(&self) -> bool {
        let is_lone_bump =
            |word: &Spanned<String>| word.span() == self.span && Bump::parse(word).is_some();
        self.change_type.as_ref().is_some_and(|word| !is_lone_bump(word))
    }
}
