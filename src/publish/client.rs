//! Runs a package manager's own client, so that the user's mirrors, scopes and credentials apply.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, io, iter};

use serde::Serialize;

use crate::diagnostic::{Diagnostic, Problem};
use crate::http::redact;
use crate::process::{self, Tail};

/// Generous, since a client may build the package first. `MC_CLIENT_TIMEOUT_SECONDS` gives another.
const TIME_LIMIT: Duration = Duration::from_hours(1);

#[derive(Debug, Problem, thiserror::Error)]
enum ClientError {
    #[error("cannot run `{program}`")]
    #[diagnostic(help("install `{program}`, or add its folder to `PATH`, and run this again"))]
    Missing { program: String, source: io::Error },
    #[error("`{command}` did not end within {seconds} s{}", process::after_colon(output))]
    #[diagnostic(help(
        "check the network, or raise `MC_CLIENT_TIMEOUT_SECONDS`; a rerun finds out whether anything arrived"
    ))]
    TimedOut { command: String, seconds: u64, output: String },
    #[error("`{0}` was interrupted")]
    #[diagnostic(help("run this again when you are ready; it finds out whether anything arrived"))]
    Interrupted(String),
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
    /// The end of what the client said, where its complaint is.
    pub(crate) fn last_words(&self) -> String {
        Tail::of(format!("{}\n{}", self.stdout.trim(), self.stderr.trim()).trim())
    }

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
    let mut command = Command::new(process::program(program));
    command.args(arguments).current_dir(folder).stdin(Stdio::null()).env("NO_COLOR", "1");
    command
}

/// Fails only if the client cannot be started, is interrupted, or does not end in time.
pub(crate) fn run(command: &mut Command) -> Result<Ran, Diagnostic> {
    let program = command.get_program().to_string_lossy().into_owned();
    let seconds = env::var("MC_CLIENT_TIMEOUT_SECONDS").ok().and_then(|text| text.parse().ok());
    let limit = seconds.map_or(TIME_LIMIT, Duration::from_secs);
    let ended = process::capture_within(command, limit);
    let command = line(command);
    let succeeded = matches!(ended, Ok((Some(status), _)) if status.success());
    if process::interrupted() && !succeeded {
        return Err(ClientError::Interrupted(command).into());
    }
    let (status, output) = ended.map_err(|source| ClientError::Missing { program, source })?;
    let ran =
        Ran { command, stdout: redact(&output.stdout), stderr: redact(&output.stderr), succeeded };
    if status.is_none() {
        let (output, seconds) = (ran.last_words(), limit.as_secs());
        return Err(ClientError::TimedOut { command: ran.command, seconds, output }.into());
    }
    Ok(ran)
}

/// The command line, fit to be shown.
pub(crate) fn line(command: &Command) -> String {
    let words: Vec<_> = iter::once(command.get_program())
        .chain(command.get_args())
        .map(OsStr::to_string_lossy)
        .collect();
    redact(&words.join(" "))
}
