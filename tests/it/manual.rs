//! The README and the pages under `docs/`, taken apart for the tests that check them.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

pub(crate) struct Page {
    /// From the top of the project.
    pub(crate) path: String,
    pub(crate) blocks: Vec<Block>,
    /// The code spans in its prose.
    pub(crate) spans: Vec<String>,
    pub(crate) links: Vec<String>,
    pub(crate) anchors: Vec<String>,
}

/// A fenced block, or an HTML comment with `<!--` as its language.
pub(crate) struct Block {
    /// As `docs/page.md:12`.
    pub(crate) place: String,
    pub(crate) language: String,
    pub(crate) text: String,
}

pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub(crate) fn read(path: &str) -> String {
    fs::read_to_string(project(path)).unwrap().replace("\r\n", "\n")
}

pub(crate) fn pages() -> Vec<Page> {
    let names = project("docs").read_dir().unwrap().map(|file| file.unwrap().file_name());
    let mut paths: Vec<_> = names.map(|name| format!("docs/{}", name.display())).collect();
    paths.push("README.md".into());
    paths.sort();
    paths.into_iter().map(Page::new).collect()
}

/// Every `toml` block. One that is no `monochange.toml` names its file, as in `toml Cargo.toml`.
pub(crate) fn config_examples() -> Vec<Block> {
    let blocks = pages().into_iter().flat_map(|page| page.blocks);
    let examples: Vec<_> = blocks.filter(|block| block.language == "toml").collect();
    assert!(examples.len() >= 20);
    examples
}

impl Page {
    fn new(path: String) -> Self {
        let source = read(&path);
        let (mut blocks, mut spans, mut links, mut anchors) = (vec![], vec![], vec![], vec![]);
        // What the innermost block or heading holds so far, and the language of the block.
        let (mut text, mut language) = (String::new(), String::new());
        for (event, range) in Parser::new_ext(&source, Options::ENABLE_TABLES).into_offset_iter() {
            match event {
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                    (text, language) = (String::new(), info.to_string());
                }
                Event::Start(Tag::HtmlBlock) => (text, language) = (String::new(), "<!--".into()),
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    links.push(dest_url.to_string());
                }
                Event::Text(part) | Event::Html(part) => text += &part,
                Event::Code(span) => {
                    text += &span;
                    spans.push(span.to_string());
                }
                Event::End(TagEnd::Heading(_)) => anchors.push(anchor(&text)),
                Event::End(TagEnd::CodeBlock | TagEnd::HtmlBlock) => blocks.push(Block {
                    place: format!("{path}:{}", source[..range.start].matches('\n').count() + 1),
                    language: std::mem::take(&mut language),
                    text: text.clone(),
                }),
                _ => {}
            }
        }
        Self { path, blocks, spans, links, anchors }
    }
}

/// As GitHub makes it from a heading.
fn anchor(heading: &str) -> String {
    let is_kept = |letter: char| letter.is_alphanumeric() || " -_".contains(letter);
    heading.to_lowercase().replace(|letter| !is_kept(letter), "").replace(' ', "-")
}
