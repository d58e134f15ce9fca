//! `mc pre enter` and `mc pre exit`.

use clap::{Arg, ArgMatches, Command};
use relative_path::RelativePathBuf;
use serde::Serialize;

use super::{Reserved, arguments};
use crate::diagnostic::Result;
use crate::prerelease::{self, Mode};
use crate::steps::{Page, Report, Session};
use crate::text::Files;

pub(super) const COMMAND: Reserved = Reserved {
    command: || {
        let channel = Arg::new("channel")
            .value_name("CHANNEL")
            .required(true)
            .help("The word in each version, such as `beta` in 1.1.0-beta.0");
        let enter = Command::new("enter").about("Begin a series, or change its channel");
        let exit = Command::new("exit").about("Make the next release the stable one");
        arguments::family("pre", "Enter or leave a series of prereleases").subcommands(
            [enter.arg(channel), exit]
                .map(|command| command.args([arguments::dry_run(), arguments::format()])),
        )
    },
    run,
};

#[derive(Serialize)]
struct Switched {
    mode: Mode,
    channel: String,
    changed_files: Vec<RelativePathBuf>,
    dry_run: bool,
}

fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    let (name, matches) = matches.subcommand().expect("a subcommand is required");
    session.output.format = arguments::chosen_format(matches);
    session.dry_run = matches.get_flag(arguments::DRY_RUN);
    session.writer()?;
    let (config, files) = (session.sound_config()?, Files::new(session.root()));
    let (mode, (edits, channel)) = if name == "enter" {
        let channel: &String = matches.get_one("channel").expect("the channel is required");
        (Mode::Pre, (prerelease::enter(&files, &config, channel)?, channel.clone()))
    } else {
        (Mode::Exit, prerelease::exit(&files, &config)?)
    };
    session.workspace().check_sparse(&edits).into_warnings()?;
    session.apply(&edits)?;
    let changed_files = edits.iter().map(|(path, _)| path.to_owned()).collect();
    session.output.add("pre", &Switched { mode, channel, changed_files, dry_run: session.dry_run });
    Ok(())
}

impl Report for Switched {
    fn page(&self) -> Page {
        let Self { mode, channel, dry_run, .. } = self;
        let verb = if *dry_run { "Would write" } else { "Wrote" };
        let written = self.changed_files.iter().map(|path| format!("{verb} {path}."));
        written.fold(Page::default(), Page::line).line(match (mode, dry_run) {
            (Mode::Pre, false) => {
                format!("Releases are {channel} prereleases until `mc pre exit`.")
            }
            (Mode::Exit, false) => {
                format!("The next release ends the {channel} series, and is stable.")
            }
            (Mode::Pre, true) => format!("Dry run: would enter the {channel} series."),
            (Mode::Exit, true) => format!("Dry run: would leave the {channel} series."),
        })
    }
}
