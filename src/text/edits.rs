//! Changes to files, described but not yet made.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::{Source, Span};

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
    let added: usize = splices.iter().map(|splice| splice.text.len()).sum();
    let mut result = String::with_capacity(text.len() + added);
    let mut copied = 0;
    for splice in splices {
        result.push_str(&text[copied..splice.span.start]);
        result.push_str(&splice.text);
        copied = splice.span.end;
    }
    result + &text[copied..]
}

/// Everything that one command changes, by path from the workspace root.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edits(BTreeMap<RelativePathBuf, Edit>);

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
        Self(edits.into_iter().collect())
    }
}
