//! Runs the user's `git`, and reports its failures in its own words.

use std::ffi::OsStr;
use std::io;
use std::process::{Child, Command, ExitStatus, Output, Stdio};

use super::Repository;
use crate::diagnostic::{Problem, Result};
use crate::process::after_colon;

#[derive(Debug, Problem, thiserror::Error)]
pub(super) enum CommandError {
    #[error("`{command}` is needed, but git is not installed")]
    #[diagnostic(help("install git, or add its folder to `PATH`"))]
    NotInstalled { command: String },
    #[error("cannot run `{command}`")]
    #[diagnostic(help("check that `git status` works in this folder"))]
    Start { command: String, source: io::Error },
    #[error("`{command}` failed ({status}){}", after_colon(words))]
    #[diagnostic(help("fix what git reports, and try again"))]
    Failed { command: String, status: ExitStatus, words: String },
}

/// One call of `git`, yet to be made.
#[must_use]
pub(crate) struct Git(Command);

impl Repository {
    /// Prepares `git ARGUMENTS` in the workspace root.
    pub(crate) fn git(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Git {
        let mut command = Command::new("git");
        command
            .args(arguments)
            .current_dir(&self.root)
            // As inherited, these would mean something else from another folder.
            .env_remove("GIT_DIR")
            .env_remove("GIT_WORK_TREE")
            .envs(self.variables.iter().cloned())
            .env("GIT_OPTIONAL_LOCKS", "0");
        Git(command)
    }
}

impl Git {
    /// What git prints, if it succeeds.
    pub(crate) fn output(mut self) -> Result<Vec<u8>> {
        let output = self.0.output().map_err(|error| self.not_started(error))?;
        self.check(output)
    }

    /// The text that git answers a question with, or `None` for its silent "no", status 1.
    pub(crate) fn answer(mut self) -> Result<Option<String>> {
        let output = self.0.output().map_err(|error| self.not_started(error))?;
        if output.status.code() == Some(1) && output.stderr.is_empty() {
            return Ok(None);
        }
        Ok(Some(String::from_utf8_lossy(&self.check(output)?).trim_end().to_owned()))
    }

    pub(super) fn env(mut self, name: &str, value: &str) -> Self {
        self.0.env(name, value);
        self
    }

    pub(super) fn input(mut self, file: std::fs::File) -> Self {
        self.0.stdin(file);
        self
    }

    /// Starts git for a conversation over its standard input and output.
    pub(super) fn spawn(mut self, stderr: impl Into<Stdio>) -> Result<Child> {
        let child = self.0.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr).spawn();
        Ok(child.map_err(|error| self.not_started(error))?)
    }

    fn check(&self, Output { status, stdout, stderr }: Output) -> Result<Vec<u8>> {
        if status.success() {
            return Ok(stdout);
        }
        // Some refusals, such as "nothing to commit", go to standard output.
        let words = String::from_utf8_lossy(if stderr.is_empty() { &stdout } else { &stderr });
        Err(CommandError::Failed { command: self.name(), status, words: words.into() }.into())
    }

    fn not_started(&self, source: io::Error) -> CommandError {
        match source.kind() {
            io::ErrorKind::NotFound => CommandError::NotInstalled { command: self.name() },
            _ => CommandError::Start { command: self.name(), source },
        }
    }

    /// The subcommand alone: arguments can be long, and a remote's address can hold a token.
    fn name(&self) -> String {
        format!("git {}", self.0.get_args().next().unwrap_or_default().display())
    }
}
