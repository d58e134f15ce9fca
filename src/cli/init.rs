//! `mc init`.

use clap::{Arg, ArgAction, ArgMatches, Command};
use serde::Serialize;

use super::{Reserved, arguments};
use crate::diagnostic::Result;
use crate::init::{self, File};
use crate::steps::{Block, Page, Report, Session};

pub(super) const COMMAND: Reserved = Reserved {
    command: || {
        Command::new("init")
            .about("Write a monochange.toml that plans the same release as now")
            .arg(
                Arg::new("force")
                    .long("force")
                    .action(ArgAction::SetTrue)
                    .help("Replace the files that exist"),
            )
            .arg(
                Arg::new("provider")
                    .long("provider")
                    .value_name("PROVIDER")
                    .value_parser(["github", "gitlab", "gitea", "forgejo"])
                    .help("Also add [source], and write the CI files of this forge"),
            )
            .arg(
                Arg::new("repo")
                    .long("repo")
                    .value_name("OWNER/NAME")
                    .requires("provider")
                    .help("The repository on the forge, if not that of the git remote"),
            )
            .args([arguments::dry_run(), arguments::format()])
    },
    run,
};

#[derive(Serialize)]
struct Written {
    #[serde(flatten)]
    config: File,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ci_files: Vec<File>,
    dry_run: bool,
}

fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    session.output.format = arguments::chosen_format(matches);
    let text = |name| matches.get_one::<String>(name).map(String::as_str);
    let options = init::Options {
        force: matches.get_flag("force"),
        provider: text("provider").and_then(|name| serde_json::from_value(name.into()).ok()),
        repo: text("repo"),
    };
    session.writer()?;
    let init::Initial { config, ci_files, edits, warnings } =
        init::describe(session.root(), &options)?;
    session.warn(&warnings);
    session.apply(&edits)?;
    session.output.add("config", &Written { config, ci_files, dry_run: session.dry_run });
    Ok(())
}

impl Report for Written {
    fn page(&self) -> Page {
        if self.dry_run {
            let shown = |file: &File| format!("\n# --- {}\n{}", file.path, file.content);
            let mut text = self.config.content.clone();
            text.extend(self.ci_files.iter().map(shown));
            return Page::default().block(Block::Verbatim(text));
        }
        let paths = [&self.config].into_iter().chain(&self.ci_files).map(|file| file.path.as_str());
        let next = match self.ci_files[..] {
            [] => "describe a change with `mc change`",
            _ => "set up the tokens that their comments name",
        };
        let paths = paths.collect::<Vec<_>>().join(", ");
        Page::default().line(format!("Wrote {paths}. Next, {next}."))
    }
}
