//! A run on a pseudo-terminal.

use rexpect::process::WaitStatus;
use rexpect::reader::Options;
use rexpect::session::{PtySession, spawn_with_options};

use crate::run::Run;

pub(crate) const ENTER: &str = "\r";
pub(crate) const CTRL_C: &str = "\x03";

pub(crate) struct Terminal(PtySession);

impl Terminal {
    pub(crate) fn open(run: Run) -> Self {
        let options = Options::new().timeout_ms(Some(60_000)).strip_ansi_escape_codes(true);
        Self(spawn_with_options(run.env("TERM", "xterm").command, options).unwrap())
    }

    /// Waits for `text`, then types. Returns what was shown before `text`.
    #[track_caller]
    pub(crate) fn answer(&mut self, text: &str, keys: &str) -> String {
        let shown = self.0.exp_string(text).unwrap();
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        shown
    }

    /// Returns the rest of the output.
    #[track_caller]
    pub(crate) fn exits(mut self, expected: i32) -> String {
        let shown = self.0.exp_eof().unwrap();
        let status = self.0.process().wait().unwrap();
        assert!(matches!(status, WaitStatus::Exited(_, code) if code == expected), "{shown}");
        shown
    }
}
