//! `mc init`.

use clap::{Arg, ArgAction, ArgMatches, Command};
use serde::Serialize;

use super::{Reserved, arguments};
use crate::diagnostic::Result;
use crate::steps::{Block, Page, Report, Session};
use crate::{config, init};

pub(super) const COMMAND: Reserved = Reserved {
    command: || {
        Command::new("init")
            .about("Write a monochange.toml that plans the same release as now")
            .arg(
                Arg::new("force")
                    .long("force")
                    .action(ArgAction::SetTrue)
                    .help("Replace the file if it exists"),
            )
            .args([arguments::dry_run(), arguments::format()])
    },
    run,
};

#[derive(Serialize)]
struct Written {
    path: &'static str,
    content: String,
    dry_run: bool,
}

fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    session.output.format = arguments::chosen_format(matches);
    let writer = session.writer()?;
    let init::Initial { text, edits, warnings } =
        init::describe(session.root(), matches.get_flag("force"))?;
    session.warn(&warnings);
    writer.map_or_else(|| session.site.check(&edits), |writer| writer.apply(&edits))?;
    session
        .output
        .add("config", &Written { path: config::FILE, content: text, dry_run: session.dry_run });
    Ok(())
}

impl Report for Written {
    fn page(&self) -> Page {
        if self.dry_run {
            Page::default().block(Block::Verbatim(self.content.clone()))
        } else {
            Page::default()
                .line(format!("Wrote {}. Next, describe a change with `mc change`.", self.path))
        }
    }
}
