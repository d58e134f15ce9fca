//! The Markdown blocks of a changeset's body, each at its place in the file.

use pulldown_cmark::{Event, Options, Parser, Tag};

use crate::changeset::Changeset;
use crate::text::{Span, with_line_feeds};

pub(super) struct Outline {
    /// Only the outermost: a heading in a quote or a list opens no section.
    pub(super) blocks: Vec<Block>,
    pub(super) has_code: bool,
}

pub(super) struct Block {
    pub(super) kind: Kind,
    pub(super) span: Span,
    /// Without markup.
    pub(super) text: String,
}

#[derive(Eq, PartialEq)]
pub(super) enum Kind {
    Heading,
    Paragraph,
    Other,
}

impl Outline {
    pub(super) fn of(changeset: &Changeset) -> Self {
        // The body's own text has lost its carriage returns, so its offsets are not the file's.
        let (text, start) = (with_line_feeds(changeset.source.text()), changeset.body.start);
        let events = Parser::new_ext(&text[start..], Options::ENABLE_TABLES);
        let mut outline = Self { blocks: Vec::new(), has_code: false };
        for (event, span) in events.into_offset_iter() {
            let span = start + span.start..start + span.end;
            let comments = &changeset.type_comments;
            let next = comments.get(comments.partition_point(|it| it.span().start < span.start));
            if next.is_some_and(|comment| text[comment.span()] == *text[span.clone()].trim()) {
                continue;
            }
            outline.has_code |= matches!(event, Event::Start(Tag::CodeBlock(_)));
            let open = outline.blocks.last_mut().filter(|block| span.start < block.span.end);
            match (open, event) {
                (Some(block), Event::Text(text) | Event::Code(text)) => block.text.push_str(&text),
                (Some(block), Event::SoftBreak | Event::HardBreak) => block.text.push(' '),
                (None, Event::Start(tag)) => {
                    let kind = match tag {
                        Tag::Heading { .. } => Kind::Heading,
                        Tag::Paragraph => Kind::Paragraph,
                        _ => Kind::Other,
                    };
                    outline.blocks.push(Block { kind, span, text: String::new() });
                }
                _ => {}
            }
        }
        outline
    }

    /// The headings that read `title`, at any level and in any letter case.
    pub(super) fn headings(&self, title: &str) -> impl Iterator<Item = &Block> {
        let title = title.trim().to_lowercase();
        self.blocks.iter().filter(move |block| {
            block.kind == Kind::Heading && block.text.trim().to_lowercase() == title
        })
    }
}
