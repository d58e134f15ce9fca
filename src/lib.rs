//! The library behind `mc`, which releases monorepos from changesets.
//!
//! It loads a [`Workspace`] and plans its next release, and its [`doctor`] finds changesets that
//! would ship twice. Writing the release is left to the binary.
//!
//! ```
//! use mc_release::{Plan, Workspace};
//!
//! # let folder = tempfile::tempdir()?;
//! # std::fs::create_dir(folder.path().join(".changeset"))?;
//! # std::fs::write(folder.path().join("package.json"), r#"{"name": "ui", "version": "1.2.0"}"#)?;
//! # std::fs::write(folder.path().join(".changeset/tabs.md"), "---\nui: minor\n---\nAdd tabs")?;
//! let workspace = Workspace::load(&folder)?;
//! let plan = Plan::new(&workspace)?;
//! let lines: Vec<_> = plan
//!     .releases()
//!     .map(|release| format!("{} {}: {}", release.package().id(), release.next_version(), plan.why(release)))
//!     .collect();
//! assert_eq!(lines, ["ui 1.3.0: tabs"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod affected;
mod analysis;
mod announce;
mod change;
mod changelog;
mod changeset;
mod cli;
mod clock;
mod config;
#[cfg(test)]
mod damage;
mod diagnose;
mod diagnostic;
mod digest;
pub mod doctor;
mod drafts;
mod ecosystem;
mod forge;
mod git;
mod glob;
mod http;
mod init;
mod ledger;
mod lint;
mod mcp;
mod plan;
mod prerelease;
mod process;
mod publish;
mod record;
mod release;
mod schema;
mod screenshots;
#[cfg(test)]
mod seeded;
mod steps;
mod tags;
mod template;
mod text;
mod transaction;
mod version;
mod workspace;

pub use cli::main;
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use ecosystem::Ecosystem;
pub use plan::{Plan, Release};
pub use version::Bump;
pub use workspace::{Package, Workspace};
