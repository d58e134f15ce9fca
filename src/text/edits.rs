//! Changes to files, described but not yet made.

use std::borrow::Cow;
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::{Source, Span, path_order};

/// Replaces a range of a file's text.
#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) struct Splice {
    pub(crate) span: Span,
    pub(crate) text: String,
}

/// What happens to one file.
#[derive(Clone, Debug)]
pub(crate) enum Edit {
    Create(String),
    /// The splices are in order and do not overlap.
    Change(Arc<Source>, Vec<Splice>),
    Delete(Arc<Source>),
}

impl Edit {
    /// The file as it was read, unless it is new.
    pub(crate) fn source(&self) -> Option<&Source> {
        match self {
            Self::Create(_) => None,
            Self::Change(source, _) | Self::Delete(source) => Some(source),
        }
    }

    /// The text afterwards, unless the file is deleted.
    pub(crate) fn text(&self) -> Option<Cow<'_, str>> {
        match self {
            Self::Create(text) => Some(text.into()),
            Self::Change(source, splices) => Some(spliced(source.text(), splices).into()),
            Self::Delete(_) => None,
        }
    }

    /// For a file that is changed: a range of its bytes, and what replaces that.
    pub(crate) fn patch(&self) -> Option<(Span, Vec<u8>)> {
        let Self::Change(source, splices) = self else { return None };
        let (Some(offset), Some(first), Some(last)) =
            (source.text_offset(), splices.first(), splices.last())
        else {
            return Some((0..source.bytes().len(), self.bytes()?));
        };
        let span = first.span.start..last.span.end;
        let middle = spliced_within(source.text(), span.clone(), splices);
        Some((offset + span.start..offset + span.end, middle.into_bytes()))
    }

    /// The bytes afterwards, unless the file is deleted.
    pub(crate) fn bytes(&self) -> Option<Vec<u8>> {
        let text = self.text()?.into_owned();
        Some(match self.source() {
            Some(source) => source.encode(text),
            None => text.into_bytes(),
        })
    }
}

/// Applies ordered splices that do not overlap.
pub(crate) fn spliced(text: &str, splices: &[Splice]) -> String {
    spliced_within(text, 0..text.len(), splices)
}

/// What becomes of `part`, which holds all the splices.
fn spliced_within(text: &str, part: Span, splices: &[Splice]) -> String {
    let added: usize = splices.iter().map(|splice| splice.text.len()).sum();
    let mut result = String::with_capacity(part.len() + added);
    let mut copied = part.start;
    for splice in splices {
        result.push_str(&text[copied..splice.span.start]);
        result.push_str(&splice.text);
        copied = splice.span.end;
    }
    result + &text[copied..part.end]
}

/// Everything that one command changes, in order of path from the workspace root.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edits(Vec<(RelativePathBuf, Edit)>);

impl Edits {
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (&RelativePath, &Edit)> {
        self.0.iter().map(|(path, edit)| (path.as_relative_path(), edit))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl FromIterator<(RelativePathBuf, Edit)> for Edits {
    fn from_iter<I: IntoIterator<Item = (RelativePathBuf, Edit)>>(edits: I) -> Self {
        let mut edits = Vec::from_iter(edits);
        edits.sort_by(|(a, _), (b, _)| path_order(a, b));
        Self(edits)
    }
}
