//! Edits as a patch.

use relative_path::RelativePathBuf;
use serde::Serialize;
use similar::TextDiff;

use super::{Edits, Source};

/// One file's part of a unified diff.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct FileDiff {
    pub(crate) path: RelativePathBuf,
    pub(crate) diff: String,
}

impl Edits {
    pub(crate) fn diffs(&self) -> Vec<FileDiff> {
        self.iter()
            .map(|(path, edit)| {
                let (before, after) = (edit.source().map(Source::text), edit.text());
                let name = |side, exists| {
                    if exists { format!("{side}/{path}") } else { "/dev/null".into() }
                };
                let diff = TextDiff::from_lines(
                    before.unwrap_or_default(),
                    after.as_deref().unwrap_or_default(),
                )
                .unified_diff()
                .header(&name("a", before.is_some()), &name("b", after.is_some()))
                .to_string();
                FileDiff { path: path.to_owned(), diff }
            })
            .collect()
    }
}
