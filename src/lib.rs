//! Releases monorepos from changesets.

mod diagnostic;
mod git;
mod process;
mod text;
mod transaction;
mod version;

pub use diagnostic::{Diagnostic, Diagnostics, Severity};
