//! Runs a user's command to its end, and says why if it fails.

mod drain;
mod interrupt;
mod program;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use self::drain::Drain;
pub(crate) use self::drain::Tail;
pub(crate) use self::interrupt::interrupted;
pub(crate) use self::program::program;
use crate::diagnostic::{Problem, Result, slashed};

/// What interprets a command line.
#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) enum Shell {
    /// Nothing: the line is split into words, and the first names the program.
    None,
    /// A shell that is started as `NAME -c LINE`.
    Named(String),
}

#[derive(Debug, Problem, thiserror::Error)]
enum ProcessError {
    #[error("the command is empty")]
    #[diagnostic(help("write a command, or remove the entry"))]
    Empty,
    #[error("`{command}` ends inside a quote or after a backslash")]
    #[diagnostic(help("close the quote, or remove the backslash"))]
    Unbalanced { command: String },
    #[error("cannot run `{command}`: there is no folder `{}`", slashed(cwd))]
    #[diagnostic(help("correct the command's `cwd`"))]
    NoFolder { command: String, cwd: PathBuf },
    #[error("cannot run `{command}`: `{program}` was not found")]
    #[diagnostic(help("install `{program}`, or add its folder to `PATH`"))]
    NoProgram { command: String, program: String },
    #[error("cannot run `{command}`")]
    #[diagnostic(help("check that you may run `{program}`"))]
    Start { command: String, program: String, source: io::Error },
    #[error("cannot run `{command}`: its values are too large for the system to pass to a program")]
    #[diagnostic(help(
        "pass large text through a file; Linux takes 128 KiB for one value, and about 2 MiB in all"
    ))]
    TooLarge { command: String },
    #[error("`{command}` was interrupted")]
    #[diagnostic(help("run the command again when you are ready"))]
    Interrupted { command: String },
    #[error("`{command}` failed ({status}){}", after_colon(output))]
    #[diagnostic(help(
        "run it yourself in `{}`, fix what it reports, and try again",
        slashed(cwd)
    ))]
    Failed { command: String, cwd: PathBuf, status: ExitStatus, output: String },
}

/// Words a program's output as the end of a message.
pub(crate) fn after_colon(output: &str) -> String {
    match output.trim() {
        "" => String::new(),
        lines if lines.contains('\n') => format!(":\n{lines}"),
        line => format!(": {line}"),
    }
}

/// Runs `command` in `cwd` quietly, with nothing to read on its standard input.
pub(crate) fn run(command: &str, shell: &Shell, cwd: &Path) -> Result<()> {
    let words = match shell {
        Shell::None => shlex::split(command)
            .ok_or_else(|| ProcessError::Unbalanced { command: command.into() })?,
        Shell::Named(_) if command.trim().is_empty() => Vec::new(),
        Shell::Named(name) => vec![name.clone(), "-c".into(), command.into()],
    };
    let job = Job { label: command, words, environment: Vec::new(), cwd };
    job.run(Streams::default(), &mut Captured::default())
}

/// Where the front end shows a command's output.
#[derive(Clone, Copy)]
pub(crate) struct Screen {
    pub(crate) stdout: fn(&[u8]),
    pub(crate) stderr: fn(&[u8]),
}

/// What a command's standard streams are joined to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Streams {
    /// Without one, only a failure shows the end of the output.
    pub(crate) screen: Option<Screen>,
    /// Whether our stdout is kept for a document, so that the command's goes to stderr.
    pub(crate) divert: bool,
    pub(crate) capture: bool,
    pub(crate) stdin: Stdin,
}

/// How much of our standard input a command may read.
#[derive(Clone, Copy, Default)]
pub(crate) enum Stdin {
    #[default]
    Closed,
    /// A file or a pipe, but not a terminal: no one expects a question.
    Unattended,
    Inherited,
}

/// All that a command wrote, if [`Streams::capture`] asked for it.
#[derive(Default)]
pub(crate) struct Captured {
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// A program, ready to start.
pub(crate) struct Job<'a> {
    /// The command as the user wrote it.
    pub(crate) label: &'a str,
    /// The program and its arguments.
    pub(crate) words: Vec<String>,
    pub(crate) environment: Vec<(String, String)>,
    pub(crate) cwd: &'a Path,
}

impl Job<'_> {
    /// `captured` is filled in even if the program fails.
    pub(crate) fn run(&self, streams: Streams, captured: &mut Captured) -> Result<()> {
        let program = self.words.first().ok_or(ProcessError::Empty)?.clone();
        let (command, cwd) = (self.label.to_owned(), self.cwd.to_owned());
        let problem = match self.execute(&program, streams, captured) {
            _ if interrupted() => ProcessError::Interrupted { command },
            Ok((status, _)) if status.success() => return Ok(()),
            Ok((status, output)) => ProcessError::Failed { command, cwd, status, output },
            Err(_) if !cwd.is_dir() => ProcessError::NoFolder { command, cwd },
            Err(source) => match source.kind() {
                io::ErrorKind::NotFound => ProcessError::NoProgram { command, program },
                io::ErrorKind::ArgumentListTooLong => ProcessError::TooLarge { command },
                _ => ProcessError::Start { command, program, source },
            },
        };
        Err(problem.into())
    }

    /// The status and, after a failure, the end of any output that no one has seen.
    fn execute(
        &self,
        program: &str,
        streams: Streams,
        captured: &mut Captured,
    ) -> io::Result<(ExitStatus, String)> {
        let mut command = self.command(program, streams.stdin)?;
        if streams.capture {
            return capture(command, streams, captured);
        }
        if streams.screen.is_some() {
            if streams.divert {
                command.stdout(io::stderr());
            }
            return Ok((interrupt::wait_for(command)?, String::new()));
        }
        // One pipe for both streams keeps their lines in order.
        let (reader, writer) = io::pipe()?;
        let tail = Tail::follow(reader)?;
        command.stdout(writer.try_clone()?).stderr(writer);
        let status = interrupt::wait_for(command)?;
        Ok((status, if status.success() { String::new() } else { tail.finish() }))
    }

    fn command(&self, program: &str, stdin: Stdin) -> io::Result<Command> {
        // Platforms disagree on which folder `./script` is relative to.
        let mut command = Command::new(if program.contains('/') {
            std::path::absolute(self.cwd.join(program))?
        } else {
            self::program(program)
        });
        command.args(&self.words[1..]).envs(self.environment.clone()).current_dir(self.cwd);
        command.stdin(match stdin {
            Stdin::Unattended if io::stdin().is_terminal() => Stdio::null(),
            Stdin::Unattended | Stdin::Inherited => Stdio::inherit(),
            Stdin::Closed => Stdio::null(),
        });
        Ok(command)
    }
}

/// Runs `command` quietly, and kills it after `limit`, in which case there is no status.
pub(crate) fn capture_within(
    command: &mut Command,
    limit: Duration,
) -> io::Result<(Option<ExitStatus>, Captured)> {
    let ((stdout, stdout_end), (stderr, stderr_end)) = (drained(None)?, drained(None)?);
    let status = interrupt::wait_within(command.stdout(stdout_end).stderr(stderr_end), limit);
    // The command holds our ends of the pipes open.
    command.stdout(Stdio::null()).stderr(Stdio::null());
    Ok((status?, Captured { stdout: stdout.finish(), stderr: stderr.finish() }))
}

fn drained(echo: Option<fn(&[u8])>) -> io::Result<(Drain, io::PipeWriter)> {
    let (reader, writer) = io::pipe()?;
    Ok((Drain::follow(reader, usize::MAX, echo)?, writer))
}

fn capture(
    mut command: Command,
    Streams { screen, divert, .. }: Streams,
    captured: &mut Captured,
) -> io::Result<(ExitStatus, String)> {
    let (stdout, stdout_end) =
        drained(screen.map(|screen| if divert { screen.stderr } else { screen.stdout }))?;
    let (stderr, stderr_end) = drained(screen.map(|screen| screen.stderr))?;
    command.stdout(stdout_end).stderr(stderr_end);
    let status = interrupt::wait_for(command)?;
    *captured = Captured { stdout: stdout.finish(), stderr: stderr.finish() };
    if status.success() || screen.is_some() {
        return Ok((status, String::new()));
    }
    Ok((status, [&captured.stdout, &captured.stderr].map(|text| Tail::of(text)).join("\n")))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn sh() -> Shell {
        Shell::Named("sh".into())
    }

    fn failure(command: &str, shell: &Shell) -> String {
        run(command, shell, &std::env::temp_dir()).expect_err("the command fails").to_string()
    }

    #[test]
    fn without_a_shell_words_are_literal() -> anyhow::Result<()> {
        let folder = tempfile::tempdir()?;
        run("touch 'a b' $HOME", &Shell::None, folder.path())?;
        assert!(folder.path().join("a b").exists() && folder.path().join("$HOME").exists());
        Ok(())
    }

    #[test]
    fn a_shell_is_our_child_and_reads_nothing() -> anyhow::Result<()> {
        let folder = tempfile::tempdir()?;
        run("cat > seen && echo $PPID >> seen", &sh(), folder.path())?;
        let seen = std::fs::read_to_string(folder.path().join("seen"))?;
        assert_eq!(seen, format!("{}\n", std::process::id()));
        Ok(())
    }

    #[test]
    fn a_failure_shows_the_status_and_the_end_of_both_streams() {
        let message = failure("seq 100000; seq 200000 >&2; echo last; exit 3", &sh());
        assert!(message.contains("exit 3` failed (exit status: 3):\n…\n"), "{message}");
        assert!(message.contains("\n200000\nlast") && message.len() < 1000, "{message}");
    }

    #[test]
    fn what_cannot_start_says_why() {
        assert!(failure(" ", &Shell::None).contains("is empty"));
        assert!(failure("", &sh()).contains("is empty"));
        assert!(failure("echo 'a", &Shell::None).contains("inside a quote"));
        assert!(failure("mc-absent x", &Shell::None).contains("`mc-absent` was not found"));
        let lost = run("true", &Shell::None, Path::new("mc-absent")).expect_err("no folder");
        assert!(lost.to_string().contains("no folder `mc-absent`"));
    }
}
