//! The real `@changesets/cli`, kept running by `oracle.mjs`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::json;

use crate::repo::{Repo, tool_folder};

pub(super) struct Oracle {
    process: Child,
    answers: BufReader<ChildStdout>,
    /// Holds the process's home folder.
    _sandbox: Repo,
}

impl Oracle {
    pub(super) fn start(generation: u8) -> Self {
        let sandbox = Repo::without_git().using("node");
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/differential/oracle.mjs");
        let program = tool_folder(&format!("changesets{generation}")).join("changeset");
        let mut run = sandbox.tool("node", "").args([script]).args([program]);
        let mut process = run.command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(process.stdout.take().unwrap());
        Self { process, answers, _sandbox: sandbox }
    }

    /// Runs `changeset` with these arguments. If it fails, gives what it printed.
    pub(super) fn run(&mut self, repo: &Repo, line: &str) -> Result<(), String> {
        let words: Vec<_> =
            std::iter::once(json!(repo.root())).chain(line.split(' ').map(Into::into)).collect();
        writeln!(self.process.stdin.as_mut().unwrap(), "{}", json!(words)).unwrap();
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        let (code, output): (i32, String) = serde_json::from_str(&answer).unwrap();
        if code == 0 { Ok(()) } else { Err(output) }
    }
}

impl Drop for Oracle {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        self.process.wait().ok();
    }
}
