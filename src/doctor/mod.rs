//! Finds what would make the next release go wrong, above all a changeset that has shipped before.
//!
//! A branch that was made before a release, and squashed after it, can bring back the changesets
//! that the release deleted. They look new, so the next release ships them again.
//!
//! [`run`] reads history from git. This example supplies its own instead:
//!
//! ```
//! use mc_release::Severity;
//! use mc_release::doctor::{self, Deletion, History, HistoryError, Options};
//!
//! const NOTE: &str = "---\nui: minor\n---\nAdd tabs";
//!
//! struct OneRelease;
//!
//! impl History for OneRelease {
//!     fn deletions(&mut self, _paths: &[&str]) -> Result<Vec<Deletion>, HistoryError> {
//!         let deletion = Deletion::new(".changeset/tabs.md", "4f2a9c1", "Version Packages");
//!         Ok(vec![deletion.with_text(NOTE).with_raised_version("package.json", "1.2.0")])
//!     }
//! }
//!
//! # let folder = tempfile::tempdir()?;
//! # std::fs::create_dir(folder.path().join(".changeset"))?;
//! # std::fs::write(folder.path().join("package.json"), r#"{"name": "ui", "version": "1.2.0"}"#)?;
//! std::fs::write(folder.path().join(".changeset/tabs.md"), NOTE)?;
//! let mut options = Options::new(folder.path());
//! options.history = Some(Box::new(OneRelease));
//! let findings = doctor::run(options)?;
//! assert_eq!(findings.len(), 1);
//! assert_eq!(findings[0].check_name, doctor::CHECK_NAME_REVIVED_CHANGESET);
//! assert_eq!(findings[0].severity, Severity::Error);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checks;
mod git_history;
mod history;
mod versions;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

pub(crate) use checks::examine;
pub use history::{Deletion, History, HistoryError};

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::workspace::{Workspace, find_root};

/// What marks a release commit, unless the options or the config name something else.
pub const DEFAULT_RELEASE_COMMIT_GREP: &str = "chore(release):";

/// A pending changeset is in the ledger.
pub const CHECK_NAME_ALREADY_RELEASED: &str = "already-released";
/// The members of a group are at different versions.
pub const CHECK_NAME_GROUP_DRIFT: &str = "group-drift";
/// A run was killed, and left its journal behind.
pub const CHECK_NAME_INTERRUPTED_RELEASE: &str = "interrupted-release";
/// The config, a manifest or a changeset does not load.
pub const CHECK_NAME_INVALID_WORKSPACE: &str = "invalid-workspace";
/// The ledger holds conflict markers.
pub const CHECK_NAME_LEDGER_CONFLICT: &str = "ledger-conflict";
/// A workflow file cannot publish a package in the way that its registry trusts.
pub const CHECK_NAME_PUBLISH_ALIGNMENT: &str = "publish-alignment";
/// A release commit consumed a changeset that is pending again.
pub const CHECK_NAME_REVIVED_CHANGESET: &str = "revived-changeset";
/// The history checks could not see everything.
pub const CHECK_NAME_SHALLOW_HISTORY: &str = "shallow-history";
/// An internal range misses the current version of its package.
pub const CHECK_NAME_STALE_RANGE: &str = "stale-range";
/// A tag of the next release exists already.
pub const CHECK_NAME_TAG_CONFLICT: &str = "tag-conflict";
/// A `release/*` branch has released changesets that this branch's ledger lacks.
pub const CHECK_NAME_UNMERGED_RELEASE_BRANCH: &str = "unmerged-release-branch";

/// What [`run`] looks at.
#[non_exhaustive]
pub struct Options<'a> {
    /// The workspace root, or any folder below it.
    pub repo_dir: PathBuf,
    /// The literal, case-sensitive text that marks the message of a release commit. If empty,
    /// `[doctor] release_commit_grep`, or else [`DEFAULT_RELEASE_COMMIT_GREP`].
    pub release_commit_grep: String,
    /// Where past releases are looked up. If `None`, in git. Tags and branches always come from git.
    pub history: Option<Box<dyn History + 'a>>,
}

impl Options<'_> {
    /// The options of a plain `mc doctor` in `repo_dir`.
    pub fn new(repo_dir: impl Into<PathBuf>) -> Self {
        Self { repo_dir: repo_dir.into(), release_commit_grep: String::new(), history: None }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("repo_dir", &self.repo_dir)
            .field("release_commit_grep", &self.release_commit_grep)
            .finish_non_exhaustive()
    }
}

/// One problem that a check found.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// An error leads to a wrong release, or to none.
    pub severity: Severity,
    /// One of the `CHECK_NAME_` constants. Later versions may add more.
    pub check_name: String,
    /// From the workspace root, with `/` between the parts. Empty if no single file is at fault.
    pub path: String,
    /// What is wrong and what to do, for people. The wording may change.
    pub message: String,
}

impl Finding {
    pub(crate) fn of(found: &Diagnostic) -> Self {
        Self {
            severity: found.severity(),
            check_name: found.code().unwrap_or_default().into(),
            path: found.path().unwrap_or_default().into(),
            message: found.message_with_help(),
        }
    }
}

/// Runs every check, and writes nothing. The findings are sorted by check, then by path.
///
/// # Errors
///
/// If the folder or the history cannot be read. A faulty workspace is a finding, not an error.
pub fn run(options: Options<'_>) -> Result<Vec<Finding>, Diagnostics> {
    let Options { repo_dir, release_commit_grep, history } = options;
    let root = find_root(&repo_dir)?;
    let workspace = Workspace::read(&root, Arc::new(Config::load(&root)));
    let diagnosis = examine(&workspace, &release_commit_grep, history)?;
    Ok(diagnosis.findings.iter().map(Finding::of).collect())
}
