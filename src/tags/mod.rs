//! The tags of a committed release: making them, moving them, and where they may be made.
//!
//! Everything is checked, here and on the remote, before the first tag changes. Each tag is then
//! finished on its own, so after a failure the same command does what is left.

mod branches;
mod create;
mod retarget;
mod stores;
mod untagged;

pub(crate) use branches::{Guarded, enforce_release_branch, verify_release_branch};
pub(crate) use create::{Tagging, create, create_one};
pub(crate) use retarget::{Request, Retarget, retarget};
pub(crate) use stores::Stores;
pub(crate) use untagged::untagged;

use serde::Serialize;

/// What became of one tag.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Operation {
    Planned,
    Created,
    Moved,
    AlreadyUpToDate,
    /// A floating tag that stays with a higher version.
    Kept,
}

/// What became of them all.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Completed,
    DryRun,
    AlreadyUpToDate,
    NoTagsDeclared,
}

impl Operation {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Planned => "planned",
            Self::Created => "created",
            Self::Moved => "moved",
            Self::AlreadyUpToDate => "already in place",
            Self::Kept => "stays with a higher version",
        }
    }
}

impl Status {
    fn of(tags: usize, changed: bool, dry_run: bool) -> Self {
        match (tags, changed, dry_run) {
            (0, ..) => Self::NoTagsDeclared,
            (_, _, true) => Self::DryRun,
            (_, true, _) => Self::Completed,
            (_, false, _) => Self::AlreadyUpToDate,
        }
    }
}

/// The annotation of a target's tags.
fn message(target: &crate::record::Target) -> String {
    format!("Release {} {}", target.id, target.version)
}
