//! From a plan to edits.

mod versioned_files;
