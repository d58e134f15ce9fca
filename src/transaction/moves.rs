//! What git has done to a transaction's files since it was interrupted.

use std::collections::HashSet;

use relative_path::{RelativePath, RelativePathBuf};

use super::Site;
use crate::git::{Repository, Uncommitted};

/// The commit that a transaction starts from, if git can tell.
pub(super) fn head(site: &Site) -> Option<String> {
    Repository::discover(&site.root)?.checked_out().ok()?
}

/// How `HEAD` has moved on from that commit.
#[derive(Default)]
pub(super) struct Moves {
    /// The files that differ between the two commits, and are now as the newer has them.
    replaced: HashSet<RelativePathBuf>,
    /// Whether `HEAD` is on another line of history.
    pub(super) has_left: bool,
}

impl Moves {
    /// Nothing has moved where git cannot say, such as once it has pruned `base`.
    pub(super) fn since(site: &Site, base: Option<&str>) -> Self {
        let find = || {
            let (repository, base) = (Repository::discover(&site.root)?, base?);
            let head = repository.checked_out().ok()?.filter(|head| head != base)?;
            let mut replaced = repository.committed_since(base).ok()?;
            for edited in repository.uncommitted().ok()?.iter().map(Uncommitted::path) {
                replaced.remove(&edited);
            }
            let has_left = repository.merge_base(base, &head).ok()?.as_deref() != Some(base);
            Some(Self { replaced, has_left })
        };
        find().unwrap_or_default()
    }

    /// Whether it is git's doing that `path` is what it is, or is missing.
    pub(super) fn explain(&self, path: &str) -> bool {
        self.replaced.contains(RelativePath::new(path))
    }
}
