//! Runs a package manager's own client, so that the user's mirrors, scopes and credentials apply.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{io, iter};

use serde::Serialize;

use crate::diagnostic::{Diagnostic, Problem};
use crate::http::redact;

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot run `{program}`")]
#[diagnostic(help("install `{program}`, or add its folder to `PATH`, and run this again"))]
struct Missing {
    program: String,
    source: io::Error,
}

/// A client that has run to its end. Tokens are blotted out of every field.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ran {
    pub(crate) command: String,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
    #[serde(skip)]
    pub(crate) succeeded: bool,
}

impl Ran {
    /// Whether either stream holds `words`, in any letter case.
    pub(crate) fn says(&self, words: &str) -> bool {
        [&self.stdout, &self.stderr]
            .iter()
            .any(|text| text.to_lowercase().contains(&words.to_lowercase()))
    }
}

pub(crate) fn command(
    program: &str,
    arguments: impl IntoIterator<Item: AsRef<OsStr>>,
    folder: &Path,
) -> Command {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder).stdin(Stdio::null()).env("NO_COLOR", "1");
    command
}

/// Fails only if the client cannot be started, or does not end in time.
pub(crate) fn run(command: &mut Command) -> Result<Ran, Diagnostic> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|source| Missing { program, source })?;
    let text = |bytes| redact(&String::from_utf8_lossy(bytes));
    Ok(Ran {
        command: line(command),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
        succeeded: output.status.success(),
    })
}

/// The command line, fit to be shown.
pub(crate) fn line(command: &Command) -> String {
    let words: Vec<_> = iter::once(command.get_program())
        .chain(command.get_args())
        .map(OsStr::to_string_lossy)
        .collect();
    redact(&words.join(" "))
}
