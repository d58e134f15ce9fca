//! Runs a user's command quietly, and shows the end of its output if it fails.

use std::io::{self, PipeReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use crate::diagnostic::{Problem, Result};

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
    #[error("cannot run `{command}`: there is no folder `{}`", cwd.display())]
    #[diagnostic(help("correct the command's `cwd`"))]
    NoFolder { command: String, cwd: PathBuf },
    #[error("cannot run `{command}`: `{program}` was not found")]
    #[diagnostic(help("install `{program}`, or add its folder to `PATH`"))]
    NoProgram { command: String, program: String },
    #[error("cannot run `{command}`")]
    #[diagnostic(help("check that you may run `{program}`"))]
    Start { command: String, program: String, source: io::Error },
    #[error("`{command}` failed ({status}){}", after_colon(output))]
    #[diagnostic(help("run it yourself in `{}`, fix what it reports, and try again", cwd.display()))]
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

/// Runs `command` in `cwd` to its end, with nothing to read on its standard input.
pub(crate) fn run(command: &str, shell: &Shell, cwd: &Path) -> Result<()> {
    let words = match shell {
        Shell::None => shlex::split(command)
            .ok_or_else(|| ProcessError::Unbalanced { command: command.into() })?,
        Shell::Named(_) if command.trim().is_empty() => Vec::new(),
        Shell::Named(name) => vec![name.clone(), "-c".into(), command.into()],
    };
    let (program, arguments) = words.split_first().ok_or(ProcessError::Empty)?;
    let command = command.to_owned();
    let problem = match execute(program, arguments, cwd) {
        Ok((status, _)) if status.success() => return Ok(()),
        Ok((status, tail)) => {
            ProcessError::Failed { command, cwd: cwd.into(), status, output: tail.finish() }
        }
        Err(_) if !cwd.is_dir() => ProcessError::NoFolder { command, cwd: cwd.into() },
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            ProcessError::NoProgram { command, program: program.clone() }
        }
        Err(source) => ProcessError::Start { command, program: program.clone(), source },
    };
    Err(problem.into())
}

fn execute(program: &str, arguments: &[String], cwd: &Path) -> io::Result<(ExitStatus, Tail)> {
    // Platforms disagree on which folder `./script` is relative to.
    let program = if program.contains('/') {
        std::path::absolute(cwd.join(program))?
    } else {
        program.into()
    };
    // One pipe for both streams keeps their lines in order.
    let (reader, writer) = io::pipe()?;
    let tail = Tail::follow(reader)?;
    let status = Command::new(program)
        .args(arguments)
        .current_dir(cwd)
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer)
        .status()?;
    Ok((status, tail))
}

/// Drains a pipe in the background, so that its writer never blocks, and keeps the end.
pub(crate) struct Tail {
    kept: Arc<Mutex<Vec<u8>>>,
    closed: mpsc::Receiver<()>,
}

impl Tail {
    const BYTES: usize = 4096;
    const LINES: usize = 30;
    /// A daemon that the command started can hold the pipe open for good.
    const PATIENCE: Duration = Duration::from_secs(1);

    pub(crate) fn follow(mut pipe: PipeReader) -> io::Result<Self> {
        let kept = Arc::new(Mutex::new(Vec::new()));
        let (open, closed) = mpsc::channel();
        let shared = Arc::clone(&kept);
        thread::Builder::new().spawn(move || {
            let mut chunk = [0; Self::BYTES];
            loop {
                match pipe.read(&mut chunk) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Ok(0) | Err(_) => break,
                    Ok(length) => {
                        let mut kept = shared.lock().unwrap_or_else(PoisonError::into_inner);
                        kept.extend_from_slice(&chunk[..length]);
                        let excess = kept.len().saturating_sub(Self::BYTES);
                        kept.drain(..excess);
                    }
                }
            }
            drop(open);
        })?;
        Ok(Self { kept, closed })
    }

    /// The last lines, once the writer has ended.
    pub(crate) fn finish(&self) -> String {
        // Whether the pipe closed or patience ran out, what has arrived is worth showing.
        let _ = self.closed.recv_timeout(Self::PATIENCE);
        let kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let text = String::from_utf8_lossy(&kept);
        let lines: Vec<_> = text.trim_end().lines().collect();
        let skipped = lines.len().saturating_sub(Self::LINES);
        let cut = if skipped > 0 || kept.len() == Self::BYTES { "…\n" } else { "" };
        format!("{cut}{}", lines[skipped..].join("\n"))
    }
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
