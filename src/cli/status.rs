//! `mc status`.

use clap::{ArgMatches, Command};

use super::{Reserved, arguments};
use crate::diagnostic::{Result, Severity};
use crate::release::{self, Outline, Prepared};
use crate::steps::Session;

pub(super) const COMMAND: Reserved = Reserved {
    command: || {
        Command::new("status")
            .about("Show what the next release would do, and why")
            .arg(arguments::format())
    },
    run,
};

fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    session.output.format = arguments::chosen_format(matches);
    let workspace = session.workspace();
    let plan = release::preview(&workspace)?;
    session.warn(&plan.warnings);
    if let Err(problems) =
        Prepared::check_undone(&Prepared::default_path(&session.site), &workspace)
    {
        session.warn(&problems.with_severity(Severity::Warning));
    }
    session.output.add("status", &Outline::of(&plan));
    Ok(())
}
