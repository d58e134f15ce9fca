//! What the author wrote below the frontmatter.

use pulldown_cmark::{Event, Options, Parser, Tag};

#[derive(Debug)]
pub(crate) struct Body {
    /// With `\n` for line ends, and no blank lines around it.
    text: String,
    /// Where the text starts in the file.
    pub(crate) start: usize,
    /// The level of the opening heading, if the text opens with one.
    pub(crate) heading_level: Option<usize>,
    summary: std::ops::Range<usize>,
    details: usize,
}

impl Body {
    /// The body that follows `start` in a changeset's text.
    pub(super) fn new(file: &str, start: usize) -> Self {
        let blank = file[start..].split_inclusive('\n').take_while(|line| line.trim().is_empty());
        let start = start + blank.map(str::len).sum::<usize>();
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
        Self { text, start, heading_level, summary, details }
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
        let rest = &self.text[self.details..];
        let blank = rest.split_inclusive('\n').take_while(|line| line.trim().is_empty());
        &rest[blank.map(str::len).sum::<usize>()..]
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
