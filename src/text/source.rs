//! A file's text, decoded once, and the way back to the very same bytes.

use std::borrow::Cow;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;
use std::time::SystemTime;

use relative_path::{RelativePath, RelativePathBuf};

use super::places::Places;
use crate::diagnostic::{Diagnostic, Excerpt, Problem};

/// A range of bytes in [`Source::text`].
pub(crate) type Span = std::ops::Range<usize>;

const MARK: char = '\u{feff}';

/// The largest file of each kind that is read.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Limit {
    /// Changesets and configs.
    Authored,
    Manifest,
    /// Changelogs, lockfiles, the ledger and other files that grow with a project's age.
    Generated,
}

impl Limit {
    fn mebibytes(self) -> u64 {
        match self {
            Self::Authored => 4,
            Self::Manifest => 16,
            Self::Generated => 256,
        }
    }

    /// Refuses `size` bytes that are not read from disk, if they are too many.
    pub(crate) fn admit(self, path: &RelativePath, size: usize) -> Result<(), Diagnostic> {
        let mebibytes = self.mebibytes();
        if size as u64 <= mebibytes << 20 {
            return Ok(());
        }
        Err(Diagnostic::new(SourceError::TooLarge { path: path.into(), mebibytes }).in_file(path))
    }
}

#[derive(Debug, Problem, thiserror::Error)]
enum SourceError {
    #[error("cannot read `{path}`")]
    #[diagnostic(help("check that it is a file and that you may read it"))]
    Unreadable { path: RelativePathBuf, source: io::Error },
    #[error("`{path}` is larger than the limit of {mebibytes} MiB")]
    #[diagnostic(help("make the file smaller"))]
    TooLarge { path: RelativePathBuf, mebibytes: u64 },
    #[error("`{path}` is not valid UTF-8")]
    #[diagnostic(help("save the file as UTF-8"))]
    Encoding { path: RelativePathBuf },
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
}

/// A decoded file.
#[derive(Debug)]
pub(crate) struct Source {
    path: RelativePathBuf,
    /// With the byte-order mark, if the file has one.
    content: String,
    encoding: Encoding,
    /// When the file was last written, if it was read from disk.
    modified: Option<SystemTime>,
    places: OnceLock<Places>,
}

impl Source {
    pub(crate) fn new(path: impl Into<RelativePathBuf>, content: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            content: content.into(),
            encoding: Encoding::Utf8,
            modified: None,
            places: OnceLock::new(),
        }
    }

    /// Reads `path` below `root`. A missing file is `None`.
    pub(crate) fn read(
        root: &Path,
        path: &RelativePath,
        limit: Limit,
    ) -> Result<Option<Self>, Diagnostic> {
        let fail = |error| Diagnostic::new(error).in_file(path);
        let mebibytes = limit.mebibytes();
        match read_at_most(&super::locate(root, path), mebibytes << 20) {
            Ok((bytes, modified)) => Ok(Some(Self { modified, ..Self::decode(path, bytes)? })),
            Err(source) => match source.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Ok(None),
                io::ErrorKind::FileTooLarge => {
                    Err(fail(SourceError::TooLarge { path: path.into(), mebibytes }))
                }
                _ => Err(fail(SourceError::Unreadable { path: path.into(), source })),
            },
        }
    }

    /// Decodes UTF-8 with or without a mark, and UTF-16 with one.
    pub(crate) fn decode(path: &RelativePath, bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        let problem = || SourceError::Encoding { path: path.into() };
        let (encoding, content) = match bytes.as_slice() {
            [0xff, 0xfe, ..] => (Encoding::Utf16Le, from_utf16(&bytes, u16::from_le_bytes)),
            [0xfe, 0xff, ..] => (Encoding::Utf16Be, from_utf16(&bytes, u16::from_be_bytes)),
            _ => match String::from_utf8(bytes) {
                Ok(content) => (Encoding::Utf8, Some(content)),
                Err(error) => {
                    let shown = Self::new(path, String::from_utf8_lossy(error.as_bytes()));
                    let at = error.utf8_error().valid_up_to() - shown.mark().len();
                    return Err(shown.report(at..at + 1, problem()));
                }
            },
        };
        // UTF-16 without a mark, and UTF-32, decode without complaint into text full of NULs.
        match content.filter(|content| !content.bytes().take(8).any(|byte| byte == 0)) {
            Some(content) => Ok(Self { encoding, ..Self::new(path, content) }),
            None => Err(Diagnostic::new(problem()).in_file(path)),
        }
    }

    /// Refuses UTF-8 that goes on in UTF-16, as `>>` leaves it in Windows PowerShell.
    pub(crate) fn check_one_encoding(&self) -> Result<(), Diagnostic> {
        let Some(at) = self.text().find('\0') else { return Ok(()) };
        Err(self.report(at..at, SourceError::Encoding { path: self.path.clone() }))
    }

    pub(crate) fn path(&self) -> &RelativePath {
        &self.path
    }

    /// The text, without a byte-order mark.
    pub(crate) fn text(&self) -> &str {
        &self.content[self.mark().len()..]
    }

    /// Where the text starts in [`Self::bytes`], if it stands there as it is.
    pub(crate) fn text_offset(&self) -> Option<usize> {
        (self.encoding == Encoding::Utf8).then(|| self.mark().len())
    }

    /// The line ending that new lines in this file should have.
    pub(crate) fn line_ending(&self) -> &'static str {
        match self.content.find('\n') {
            Some(end) if self.content[..end].ends_with('\r') => "\r\n",
            None if self.content.contains('\r') => "\r",
            _ => "\n",
        }
    }

    /// The bytes that were read.
    pub(crate) fn bytes(&self) -> Cow<'_, [u8]> {
        match self.encoding {
            Encoding::Utf8 => self.content.as_bytes().into(),
            Encoding::Utf16Le | Encoding::Utf16Be => self.encode(self.text().to_owned()).into(),
        }
    }

    /// Whether a file with this size and time is still the one that was read.
    pub(crate) fn is_current(&self, metadata: &Metadata) -> bool {
        metadata.len() == self.bytes().len() as u64
            && self.modified.is_none_or(|read| metadata.modified().is_ok_and(|now| now == read))
    }

    /// `text` as this file would store it: in its encoding, behind its mark.
    pub(crate) fn encode(&self, mut text: String) -> Vec<u8> {
        text.insert_str(0, self.mark());
        match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }

    /// The line and column of a byte offset, both from 1. Columns count characters.
    pub(crate) fn position(&self, offset: usize) -> (usize, usize) {
        self.places.get_or_init(|| Places::new(self.text())).find(self.text(), offset)
    }

    /// Places `problem` at `span`. Any span is safe: it is clamped to the text.
    pub(crate) fn report(&self, span: Span, problem: impl Into<Diagnostic>) -> Diagnostic {
        const CONTEXT: usize = 100;
        const LONGEST_MARK: usize = 300;

        let text = self.text();
        let start = text.floor_char_boundary(span.start);
        let end = text.ceil_char_boundary(span.end.clamp(start, start + LONGEST_MARK));
        let end = start + text[start..end].trim_end().len();
        let before = &text[text.floor_char_boundary(start.saturating_sub(CONTEXT))..start];
        let before = before.rsplit(['\r', '\n']).next().unwrap_or_default();
        let after = &text[end..text.ceil_char_boundary(end + CONTEXT)];
        let after = after.split(['\r', '\n']).next().unwrap_or_default();
        let (line, column) = self.position(start);
        problem.into().in_file(&self.path).with_excerpt(Excerpt {
            line,
            column,
            end: self.position(end),
            span: start..end,
            text: [before, &text[start..end], after].concat(),
            mark: before.len()..before.len() + end - start,
        })
    }

    fn mark(&self) -> &str {
        // A tool that takes the mark for text saves a second one before it.
        &self.content[..self.content.len() - self.content.trim_start_matches(MARK).len()]
    }
}

/// `text` with `\n` for each `\r` that ends a line alone. Every offset stays the same.
pub(crate) fn with_line_feeds(text: &str) -> Cow<'_, str> {
    let mut fed = Cow::from(text);
    for at in memchr::memchr_iter(b'\r', text.as_bytes()) {
        if text.as_bytes().get(at + 1) != Some(&b'\n') {
            fed.to_mut().replace_range(at..=at, "\n");
        }
    }
    fed
}

fn read_at_most(path: &Path, limit: u64) -> io::Result<(Vec<u8>, Option<SystemTime>)> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    let size = metadata.len();
    if size > limit {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    let mut bytes = Vec::with_capacity(usize::try_from(size).unwrap_or_default() + 1);
    // A device holds more than its size says. If a file grows meanwhile, `is_current` tells.
    let most = if metadata.is_file() && size > 0 { size } else { limit + 1 };
    if file.take(most).read_to_end(&mut bytes)? as u64 > limit {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    Ok((bytes, metadata.modified().ok()))
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: &[u8]) -> Result<Source, Diagnostic> {
        Source::decode(RelativePath::new("file"), bytes.to_vec())
    }

    #[test]
    fn every_accepted_encoding_gives_the_same_text_and_its_own_bytes_back() {
        let marked = "\u{feff}Café 変更\r\n";
        for bytes in [
            marked.as_bytes()[3..].to_vec(),
            marked.as_bytes().to_vec(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ] {
            let source = decode(&bytes).unwrap();
            assert_eq!(source.text(), "Café 変更\r\n");
            assert_eq!(source.bytes(), bytes);
        }
    }

    #[test]
    fn a_legacy_encoding_is_refused_at_its_line() {
        let error = decode(b"one\nCaf\xe9\n").unwrap_err();
        assert_eq!(error.to_string(), "file:2: `file` is not valid UTF-8; save the file as UTF-8");
    }

    #[test]
    fn utf16_without_a_mark_is_refused() {
        assert!(decode(b"-\0-\0-\0\n\0").is_err());
    }
}
