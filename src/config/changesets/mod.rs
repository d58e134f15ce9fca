//! `.changeset/config.json`, the config of `@changesets/cli`.
//!
//! It is translated into the text of a `monochange.toml`, which is then read like any other. That
//! same text is what `mc init` writes, so the migration is exact by construction.

mod file;
mod generation;
mod translate;

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::text::{Files, Format, Limit, Source};

pub(crate) const FILE: &str = ".changeset/config.json";

#[derive(Debug)]
pub(crate) struct Translation {
    /// The `monochange.toml` that means the same.
    pub(crate) text: String,
    original: Arc<Source>,
}

impl Translation {
    /// `None` if the workspace has no such file, or one that cannot be parsed.
    pub(super) fn load(root: &Path, problems: &mut Diagnostics) -> Option<Self> {
        let files = Files::new(root);
        let document =
            problems.ok(files.document(FILE.as_ref(), Format::Json, Limit::Authored))??;
        let file: file::File = document.deserialize(&document.root, problems).unwrap_or_default();
        let mut warn = |span, problem: translate::Difference| {
            problems.push(document.source.report(span, problem))
        };
        let text = translate::to_toml(&file, generation::of(&files), &mut warn);
        Some(Self { text, original: Arc::clone(&document.source) })
    }

    /// Places `problem`, which is about `value` in the translation, where the original has that value.
    pub(super) fn report(&self, value: &str, problem: Diagnostic) -> Diagnostic {
        match self.original.text().find(value).filter(|_| value.starts_with('"')) {
            Some(start) => self.original.report(start..start + value.len(), problem),
            None => problem.in_file(self.original.path()),
        }
    }
}
