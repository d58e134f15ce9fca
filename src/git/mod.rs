//! The git repository around a workspace.
//!
//! History is read as raw objects (`objects`), which `commit` and `tree` decode, so each walk is
//! written once for every kind of repository. All else goes through the user's `git` (`command`).
//! Paths that go in and come out start at the workspace root.

mod archive;
mod branches;
mod changes;
mod command;
mod commit;
mod history;
mod listing;
mod log;
mod objects;
mod provenance;
mod refs;
mod remote;
mod repository;
mod revisions;
mod staging;
mod tags;
#[cfg(all(test, unix))]
mod tests;
mod timeline;
mod tree;

pub(crate) use archive::{Archive, State};
pub(crate) use commit::Commit;
pub(crate) use history::{Blob, Difference, History, Snapshot};
pub(crate) use listing::{Blobs, Contents, Listing, Point};
pub(crate) use log::Logged;
pub(crate) use provenance::Provenance;
pub(crate) use repository::Repository;
pub(crate) use revisions::Revision;
pub(crate) use staging::Uncommitted;
pub(crate) use tags::Tags;
pub(crate) use timeline::{Event, Removal, Timeline};
