//! One run of a program, and what came of it.

use std::ffi::OsStr;
use std::fmt;
use std::process::Command;

use serde_json::Value;

use crate::repo::Repo;

#[must_use = "nothing runs until an outcome is asked for"]
pub(crate) struct Run {
    /// For a test that starts the process in its own way.
    pub(crate) command: Command,
    repo: Repo,
}

impl Run {
    pub(crate) fn new(command: Command, repo: Repo) -> Self {
        Self { command, repo }
    }

    /// More arguments, each passed as it is.
    pub(crate) fn args(mut self, words: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.command.args(words);
        self
    }

    pub(crate) fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub(crate) fn cwd(mut self, folder: &str) -> Self {
        self.command.current_dir(self.repo.path(folder));
        self
    }

    #[track_caller]
    pub(crate) fn success(self) -> Outcome {
        self.exits(0)
    }

    #[track_caller]
    pub(crate) fn failure(self) -> Outcome {
        self.exits(1)
    }

    /// Fails, and leaves every file as it was.
    #[track_caller]
    pub(crate) fn refused(self) -> Outcome {
        self.repo.clone().untouched(|| self.failure())
    }

    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Outcome {
        let outcome = self.outcome();
        assert!(outcome.code == Some(code), "expected exit {code}, but got\n{outcome}");
        outcome
    }

    /// Whatever comes of it.
    #[track_caller]
    pub(crate) fn outcome(mut self) -> Outcome {
        let output = self.command.output().expect("the program is installed");
        let root = self.repo.root();
        let real_root = dunce::canonicalize(&root).unwrap();
        let text = |bytes| {
            String::from_utf8_lossy(bytes)
                .replace(&*real_root.to_string_lossy(), "[ROOT]")
                .replace(&*root.to_string_lossy(), "[ROOT]")
                .replace(&*real_root.parent().unwrap().to_string_lossy(), "[ROOT]/..")
        };
        Outcome {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

/// Displays as the exit code and both streams, for `assert_snapshot!`.
pub(crate) struct Outcome {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Outcome {
    /// Asserts that stdout holds `text`.
    #[track_caller]
    pub(crate) fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "expected `{text}` on stdout, but got\n{self}");
        self
    }

    /// Asserts that stderr holds `text`.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "expected `{text}` on stderr, but got\n{self}");
        self
    }

    /// All of stdout, as one document.
    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        match serde_json::from_str(&self.stdout) {
            Ok(document) => document,
            Err(error) => panic!("stdout is not JSON: {error}\n{self}"),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.code {
            Some(code) => writeln!(f, "exit {code}")?,
            None => writeln!(f, "killed")?,
        }
        [("stdout", &self.stdout), ("stderr", &self.stderr)]
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .try_for_each(|(name, text)| write!(f, "--- {name}\n{text}"))
    }
}
