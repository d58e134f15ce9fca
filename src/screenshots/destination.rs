//! A destination as its author spelt it: which path it means, and how it reads from elsewhere.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;
use pulldown_cmark::{Event, Parser, Tag};
use relative_path::{RelativePath, RelativePathBuf};

use crate::http;

#[derive(Debug)]
pub(super) struct Destination {
    /// Without escapes, query or fragment.
    pub(super) path: String,
    spelling: String,
    /// The query and the fragment, as written.
    suffix: String,
}

impl Destination {
    /// `None` for a URL, `data:` or an anchor.
    pub(super) fn read(written: &str) -> Option<Self> {
        // `&#` opens an entity.
        let mut marks = written.match_indices(['?', '#']).map(|(at, _)| at);
        let end = marks.find(|at| !written[..*at].ends_with('&')).unwrap_or(written.len());
        let (spelling, suffix) = written.split_at(end);
        let url = unescape(spelling);
        if url.is_empty() || url.starts_with("//") || has_scheme(&url) {
            return None;
        }
        let path = percent_decode_str(&url).decode_utf8_lossy().into_owned();
        Some(Self { path, spelling: spelling.into(), suffix: suffix.into() })
    }

    /// The file that this names for a page in `folder`. A leading `/` is the workspace root.
    pub(super) fn seen_from(&self, folder: &RelativePath) -> RelativePathBuf {
        match self.path.strip_prefix('/') {
            Some(path) => RelativePath::new(path).normalize(),
            None => folder.join_normalized(&self.path),
        }
    }

    /// The way from `folder` to `file`. The names that the author wrote keep their spelling.
    pub(super) fn rebased(&self, folder: &RelativePath, file: &RelativePath) -> String {
        let way = folder.relative(file);
        let spell = |name| {
            let mut written = self.spelling.split('/');
            let same = written.find(|it| percent_decode_str(it).decode_utf8_lossy() == name);
            same.map_or_else(|| encode(name), str::to_owned)
        };
        let way = way.iter().map(spell).collect::<Vec<_>>().join("/");
        format!(
            "{}{way}{}",
            if way.is_empty() || has_scheme(&way) { "./" } else { "" },
            self.suffix
        )
    }

    /// `url` with this fragment, such as `#gh-dark-mode-only`. A query was meant for another server.
    pub(super) fn moved_to(&self, url: &str) -> String {
        format!("{url}{}", self.suffix.find('#').map_or("", |at| &self.suffix[at..]))
    }
}

/// `path` as it may stand in any URL, in Markdown or in HTML.
pub(super) fn encode(path: &str) -> String {
    http::encode(path).replace("%2F", "/").replace("%40", "@")
}

fn has_scheme(url: &str) -> bool {
    url.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|first: char| first.is_ascii_alphabetic())
            && scheme.chars().all(|letter| letter.is_ascii_alphanumeric() || "+-.".contains(letter))
    })
}

/// Resolves backslashes and entities, by having the parser read a link to `written`.
fn unescape(written: &str) -> Cow<'_, str> {
    if !written.contains(['\\', '&']) {
        return written.into();
    }
    let link = format!("[](<{written}>)");
    let url = Parser::new(&link).find_map(|event| match event {
        Event::Start(Tag::Link { dest_url, .. }) => Some(dest_url.into_string()),
        _ => None,
    });
    url.map_or(written.into(), Cow::Owned)
}
