//! The command line: parse, call one operation, render.

mod analyze;
mod arguments;
mod check;
mod completions;
mod console;
mod doctor;
mod findings;
mod init;
mod lint;
mod mcp;
mod pre;
mod progress;
mod prompt;
mod render;
mod schema;
mod status;

use std::mem::ManuallyDrop;
use std::process::ExitCode;
use std::sync::Arc;

use clap::error::ErrorKind;
use clap::{ArgMatches, Command};

use self::arguments::{Chosen, Globals};
use self::console::Console;
use crate::config::Config;
use crate::diagnostic::{Diagnostics, Result};
use crate::steps::Session;
use crate::workspace::find_root;

/// A command whose name no workflow can take.
struct Reserved {
    command: fn() -> Command,
    run: fn(&mut Session, &ArgMatches) -> Result<()>,
}

const RESERVED: &[Reserved] = &[
    status::COMMAND,
    pre::COMMAND,
    check::COMMAND,
    lint::COMMAND,
    doctor::COMMAND,
    analyze::COMMAND,
    init::COMMAND,
    mcp::COMMAND,
    schema::COMMAND,
    completions::COMMAND,
];

/// Runs `mc` with the arguments of this process.
#[doc(hidden)]
#[must_use]
pub fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        // Help goes this way too. A closed pipe is its reader's choice.
        let _ = usage.print();
        return ExitCode::from(if usage.use_stderr() { 2 } else { 0 });
    }
    match error.downcast_ref::<Diagnostics>() {
        Some(problems) => console::fail(problems),
        None => console::fail_with(&error),
    }
    ExitCode::FAILURE
}

fn run() -> anyhow::Result<()> {
    let words: Vec<_> = std::env::args_os().collect();
    // The config adds subcommands, so it is read before the arguments can be parsed.
    let root = find_root(&arguments::directory(&words))?;
    let config = Arc::new(Config::load(&root));
    let (command, workflows) = arguments::reachable(&config, &words);
    let matches = match command.try_get_matches_from(words) {
        // The command may well be one of a config that cannot be read.
        Err(error)
            if error.kind() == ErrorKind::InvalidSubcommand && config.problems.has_errors() =>
        {
            return Err(config.problems.clone().into());
        }
        parsed => parsed?,
    };
    let console = Console::new(&Globals::of(&matches)?);

    // This thread works too, rather than waking another and waiting. Should that fail, Rayon tries its own way.
    let _ = rayon::ThreadPoolBuilder::new().use_current_thread().build_global();

    let (chosen, matches) = arguments::chosen(&matches, workflows);
    let dry_run = matches.try_get_one(arguments::DRY_RUN).ok().flatten() == Some(&true);
    // The process is about to end, which frees a large workspace faster than dropping it would.
    let mut session = ManuallyDrop::new(Session::new(&console, root, config, dry_run));
    let result = match chosen {
        Chosen::Reserved(reserved) => (reserved.run)(&mut session, matches),
        Chosen::Workflow(workflow) => {
            workflow.run(&mut session, arguments::inputs(&workflow, matches))
        }
    };
    let printed = console.print(&session.output);
    result?;
    printed
}
