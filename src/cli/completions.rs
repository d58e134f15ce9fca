//! `mc completions`: completion scripts and man pages.
//!
//! They describe the built-in commands only. A script is installed once for every workspace, and
//! the shell runs it, so no word of a repository's config may reach it.

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgMatches, Command, ValueEnum, ValueHint};
use clap_complete::{Generator, Shell};
use clap_mangen::Man;

use super::{Reserved, arguments};
use crate::config::Config;
use crate::diagnostic::{Problem, Result, slashed};
use crate::steps::{Block, Session, Workflow};

pub(super) const COMMAND: Reserved = Reserved { command, run };

const MAN: &str = "man";

const MAN_DESCRIPTION: &str = "\
mc turns changesets into versions, dependency ranges, lockfile entries and changelogs, and then \
commits, tags and publishes the release. It works from any folder of a workspace, which \
monochange.toml may configure.

The exit status is 0 on success, 1 on a failure or a finding that is an error, and 2 on a usage error.";

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot write `{}`", slashed(path))]
#[diagnostic(help("give `--out-dir` a folder that you may write to"))]
struct Unwritable {
    path: PathBuf,
    source: io::Error,
}

struct File {
    name: String,
    text: String,
}

fn command() -> Command {
    let shells = Shell::value_variants().iter().filter_map(Shell::to_possible_value);
    Command::new("completions").about("Print a shell's completion script, or the man page").args([
        Arg::new("shell")
            .value_name("SHELL")
            .required(true)
            .value_parser(PossibleValuesParser::new(shells.chain([PossibleValue::new(MAN)])))
            .help("A shell, or `man`"),
        Arg::new("out_dir")
            .long("out-dir")
            .value_name("DIR")
            .value_parser(clap::value_parser!(PathBuf))
            .value_hint(ValueHint::DirPath)
            .help("Write files into this folder instead; with `man`, a page for each command"),
        arguments::dry_run(),
    ])
}

fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    let tree = arguments::listed(&Workflow::all(&Config::default()));
    let shell = matches.get_one::<String>("shell").and_then(|name| name.parse().ok());
    let mut files = match shell {
        Some(shell) => vec![script(shell, tree)],
        None => man_pages(tree),
    };
    let block = match matches.get_one::<PathBuf>("out_dir") {
        None => Block::Verbatim(files.swap_remove(0).text),
        Some(folder) => {
            if !session.dry_run {
                write(&arguments::start(matches).join(folder), &files)?;
            }
            Block::List(files.iter().map(|file| slashed(&folder.join(&file.name))).collect())
        }
    };
    session.output.page.0.push(block);
    Ok(())
}

fn write(folder: &Path, files: &[File]) -> Result<(), Unwritable> {
    fs::create_dir_all(folder).map_err(|source| Unwritable { path: folder.into(), source })?;
    files.iter().try_for_each(|File { name, text }| {
        let path = folder.join(name);
        fs::write(&path, text).map_err(|source| Unwritable { path, source })
    })
}

fn script(shell: Shell, mut tree: Command) -> File {
    let mut bytes = Vec::new();
    clap_complete::generate(shell, &mut tree, "mc", &mut bytes);
    if shell == Shell::Bash {
        bytes.extend(include_bytes!("completions.bash"));
    }
    File { name: shell.file_name("mc"), text: String::from_utf8_lossy(&bytes).into() }
}

/// The page of `mc` itself comes first.
fn man_pages(tree: Command) -> Vec<File> {
    let mut tree = tree
        .disable_help_subcommand(true)
        .long_about(MAN_DESCRIPTION)
        // Its subcommands are the workflows over again.
        .mut_subcommand("run", |run| run.mut_subcommands(|workflow| workflow.hide(true)));
    // This hands the global flags down, and names each page after its parents.
    tree.build();
    let (mut pages, mut waiting) = (Vec::new(), vec![&tree]);
    while let Some(command) = waiting.pop() {
        let man = Man::new(command.clone()).source(concat!("mc ", env!("CARGO_PKG_VERSION")));
        let mut bytes = Vec::new();
        man.render(&mut bytes).expect("a buffer takes every write");
        pages.push(File { name: man.get_filename(), text: String::from_utf8_lossy(&bytes).into() });
        waiting.extend(command.get_subcommands().filter(|command| !command.is_hide_set()));
    }
    pages
}
