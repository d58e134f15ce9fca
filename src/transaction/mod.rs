//! The one place that writes: all of a command's edits, or none.
//!
//! A [`Writer`] holds the workspace's lock. It records every edit in one [`journal`], syncs that,
//! and then changes the files in place, so that their modes, owners and links stay. Removing the
//! journal commits. A journal that the next writer finds goes to [`recovery`].
//!
//! # What holds
//!
//! - **After an error**, such as a full disk, the files are as before. If undoing fails too, the
//!   journal stays and the next writer tries again.
//! - **After a kill** at any instant, also within a write or a recovery, the next writer leaves
//!   the files all as before or all complete.
//! - **After a power loss** the same holds until the commit, because the journal is on the disk
//!   first. The edited files are never synced. So, as with `git checkout`, a power loss in the
//!   seconds after a commit can lose part of the result, and no journal is left to mend it.

mod check;
mod disk;
mod journal;
mod merge;
mod moves;
mod paths;
mod recovery;
mod site;
mod step;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use disk::replace_scratch;
pub(crate) use site::Site;
pub(crate) use writer::Writer;

/// Fewer files than this are not worth waking another thread for.
const FILES_PER_THREAD: usize = 16;
