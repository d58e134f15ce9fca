//! What the doctor needs to know of the past.

use super::versions::Raise;

/// Why a [`History`] could not be read.
pub type HistoryError = Box<dyn std::error::Error + Send + Sync>;

/// A source of past commits. [`run`](super::run) asks at most once, and only if something is pending.
pub trait History {
    /// Each time that the checked-out commit or an ancestor deleted one of `paths`, newest first.
    ///
    /// Paths start at the workspace root. Deletions of other files are ignored. The doctor decides
    /// which commits are releases, and passes over those whose versions are above today's. Leave
    /// out a rename, and a release that you know was undone.
    ///
    /// # Errors
    ///
    /// If the history cannot be read. The run then fails with that error.
    fn deletions(&mut self, paths: &[&str]) -> Result<Vec<Deletion>, HistoryError>;
}

/// One commit's deletion of one changeset.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deletion {
    pub(super) path: String,
    pub(super) commit: String,
    pub(super) message: String,
    pub(super) text: Option<String>,
    pub(super) raises: Vec<Raise>,
}

impl Deletion {
    /// `commit` is the hash, and `message` the whole message.
    pub fn new(
        path: impl Into<String>,
        commit: impl Into<String>,
        message: impl Into<String>,
    ) -> Self {
        let (path, commit, message) = (path.into(), commit.into(), message.into());
        Self { path, commit, message, text: None, raises: Vec::new() }
    }

    /// Adds what the file held. Without it, a changeset of the same name counts as the same.
    #[must_use]
    pub fn with_text(self, text: impl Into<String>) -> Self {
        Self { text: Some(text.into()), ..self }
    }

    /// Adds that the commit raised the version in `manifest` to `version`, which makes it a release.
    #[must_use]
    pub fn with_raised_version(mut self, manifest: &str, version: &str) -> Self {
        self.raises.push(Raise { manifest: manifest.into(), version: version.into() });
        self
    }
}
