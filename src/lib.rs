//! Releases monorepos from changesets.

mod config;
mod diagnostic;
mod ecosystem;
mod git;
mod glob;
mod process;
mod template;
mod text;
mod transaction;
mod version;

pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use ecosystem::Ecosystem;
pub use version::Bump;
