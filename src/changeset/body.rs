//! What the author wrote below the frontmatter.

use pulldown_cmark::{Event, Options, Parser, Tag};

use crate::text::Span;

#[derive(Debug)]
pub(crate) struct Body {
    /// With `\n` for line ends, and no blank lines around it.
    text: String,
    /// The text before anything was left out of it, if anything was.
    written: Option<String>,
    /// Where the text starts in the file.
    pub(crate) start: usize,
    /// The level of the opening heading, if the text opens with one.
    pub(crate) heading_level: Option<usize>,
    summary: Span,
    details: usize,
}

impl Body {
    /// The body that follows `start` in a changeset's text.
    pub(super) fn new(file: &str, start: usize) -> Self {
        let start = file.len() - without_blank_start(&file[start..]).len();
        let text = file[start..].trim_end().replace("\r\n", "\n");
        let (heading_level, summary, details) = match Parser::new_ext(&text, Options::ENABLE_TABLES)
            .into_offset_iter()
            .next()
        {
            Some((Event::Start(Tag::Heading { level, .. }), span))
                if text[..span.start].trim().is_empty() =>
            {
                let title = heading_text(&text[span.clone()]);
                let at = span.start + text[span.clone()].find(title).unwrap_or_default();
                (Some(level as usize), at..at + title.len(), span.end)
            }
            Some((Event::Start(Tag::Paragraph), span)) if text[..span.start].trim().is_empty() => {
                (None, span.clone(), span.end)
            }
            _ => (None, 0..0, 0),
        };
        Self { text, written: None, start, heading_level, summary, details }
    }

    /// Takes `spans` of `file` out of the text, with the gaps that they would leave.
    pub(super) fn leave_out(&mut self, file: &str, spans: &[Span]) {
        let starts = [self.start].into_iter().chain(spans.iter().map(|span| span.end));
        let ends = spans.iter().map(|span| span.start).chain([file.len()]);
        let mut pieces = starts.zip(ends).map(|(start, end)| &file[start..end]);
        let first = pieces.next().unwrap_or_default().to_owned();
        let text = pieces.fold(first, close_up);
        let written = Some(self.as_written().to_owned());
        *self = Self { written, start: self.start, ..Self::new(&text, 0) };
    }

    pub(super) fn as_written(&self) -> &str {
        self.written.as_ref().unwrap_or(&self.text)
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The opening heading without its marks, or the whole opening paragraph, which may span lines.
    /// Empty if the text opens with anything else, such as a list.
    pub(crate) fn summary(&self) -> &str {
        self.text[self.summary.clone()].trim()
    }

    /// All that follows the summary.
    pub(crate) fn details(&self) -> &str {
        without_blank_start(&self.text[self.details..])
    }
}

fn without_blank_start(text: &str) -> &str {
    let blank = text.split_inclusive('\n').take_while(|line| line.trim().is_empty());
    &text[blank.map(str::len).sum::<usize>()..]
}

/// Joins what stood on either side of a comment. One on a line of its own ended a paragraph.
fn close_up(mut before: String, after: &str) -> String {
    let kept = before.trim_end().len();
    let opens_line = kept == 0 || before[kept..].contains('\n');
    let ends_line = after.lines().next().is_none_or(|line| line.trim().is_empty());
    if ends_line {
        before.truncate(kept);
    }
    match (opens_line, ends_line) {
        (true, true) => before + "\n\n" + without_blank_start(after),
        (_, false) if opens_line || before.ends_with(' ') => before + after.trim_start(),
        _ => before + after,
    }
}

/// A heading's text, without `#` marks or an underline.
fn heading_text(heading: &str) -> &str {
    let heading = heading.trim();
    if let Some((title, _underline)) = heading.rsplit_once('\n') {
        return title.trim();
    }
    let title = heading.trim_start_matches('#').trim();
    match title.trim_end_matches('#') {
        unclosed if unclosed.is_empty() || unclosed.ends_with([' ', '\t']) => unclosed.trim_end(),
        _ => title,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_summary_is_the_first_heading_or_the_whole_first_paragraph() {
        for (text, summary, details) in [
            ("\r\n## Add C# ##\r\nMore\r\n", "Add C#", "More"),
            ("Title\n=====\n\n    code", "Title", "    code"),
            ("A sentence that\nwraps.\n\nMore", "A sentence that\nwraps.", "More"),
            ("#12 is fixed", "#12 is fixed", ""),
            ("- one\n- two", "", "- one\n- two"),
            ("[x]: http://x\n\nSee [x]", "", "[x]: http://x\n\nSee [x]"),
            ("", "", ""),
        ] {
            let body = Body::new(text, 0);
            assert_eq!((body.summary(), body.details()), (summary, details));
        }
    }
}
