//! The only place that prints: results to stdout, everything else to stderr.

use std::io::{self, IsTerminal, Write};

use anyhow::Context;
use clap::ColorChoice;

use super::arguments::Globals;
use super::progress::Progress;
use super::{prompt, render};
use crate::changeset::{NewChangeset, NewTarget};
use crate::diagnostic::{Diagnostic, Diagnostics, Result};
use crate::process::Screen;
use crate::steps::{Format, Host, Output, Pace};
use crate::workspace::Workspace;

pub(super) struct Console {
    quiet: bool,
    progress: Progress,
}

impl Console {
    pub(super) fn new(globals: &Globals) -> Self {
        let choice = match globals.color {
            ColorChoice::Auto => anstream::ColorChoice::Auto,
            ColorChoice::Always => anstream::ColorChoice::Always,
            ColorChoice::Never => anstream::ColorChoice::Never,
        };
        choice.write_global();
        Self {
            quiet: globals.quiet,
            progress: Progress::new(globals.progress_format, globals.quiet),
        }
    }

    pub(super) fn print(&self, output: &Output) -> anyhow::Result<()> {
        self.progress.clear();
        let text = match output.format {
            _ if self.quiet || output.is_json() && !output.has_json() => return Ok(()),
            Format::Json => serde_json::to_string_pretty(output)? + "\n",
            Format::JsonMin => serde_json::to_string(output)? + "\n",
            Format::Markdown => render::markdown(&output.page),
            Format::Text => render::text(&output.page, has_colour(&io::stdout())),
        };
        // Already styled or not, so the author's own bytes pass through untouched.
        let mut stdout = anstream::AutoStream::always(io::stdout().lock());
        match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written.context("cannot print the result"),
        }
    }
}

impl Host for Console {
    fn working(&self, what: &str, pace: Pace) {
        self.progress.show(what, pace);
    }

    fn warn(&self, warning: &Diagnostic) {
        if !self.quiet {
            self.progress.around(|| say(&format!("{}\n", render::diagnostic(warning))));
        }
    }

    fn note(&self, line: &str) {
        if !self.quiet {
            self.progress.around(|| say(line));
        }
    }

    fn show(&self, output: &mut Output) {
        // What cannot be printed stays, for the last attempt to report.
        if !output.is_json() && self.print(output).is_ok() {
            output.page.0.clear();
        }
    }

    fn screen(&self) -> Option<Screen> {
        self.progress.clear();
        (!self.quiet).then_some(Screen {
            stdout: |bytes| relay(io::stdout(), bytes),
            stderr: |bytes| relay(io::stderr(), bytes),
        })
    }

    fn complete(
        &self,
        workspace: &Workspace,
        changeset: NewChangeset,
        wanted: &NewTarget,
    ) -> Result<Option<NewChangeset>> {
        self.progress.clear();
        let attended = io::stdin().is_terminal() && io::stderr().is_terminal();
        attended.then(|| prompt::complete(workspace, changeset, wanted)).transpose()
    }
}

/// Passes on another program's output at once. A reader that has left must not stop that program.
fn relay(mut stream: impl Write, bytes: &[u8]) {
    let _ = stream.write_all(bytes).and_then(|()| stream.flush());
}

fn has_colour(stream: &impl anstream::stream::RawStream) -> bool {
    anstream::AutoStream::choice(stream) != anstream::ColorChoice::Never
}

/// Writes a line to stderr. If that fails, there is nowhere left to say so.
pub(super) fn say(line: &str) {
    let _ = anstream::stderr().lock().write_all(format!("{line}\n").as_bytes());
}

pub(super) fn fail(problems: &Diagnostics) {
    say(&problems.iter().map(render::diagnostic).collect::<Vec<_>>().join("\n\n"));
}

pub(super) fn fail_with(error: &anyhow::Error) {
    say(&render::error(&format!("{error:#}")));
}
