//! The tree of commands and flags, part fixed and part made from workflows.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{NonEmptyStringValueParser, PossibleValue, PossibleValuesParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, ColorChoice, Command, FromArgMatches};

use super::progress::ProgressFormat;
use super::{RESERVED, Reserved};
use crate::config::Config;
use crate::steps::{Format, Input, InputKind, Inputs, STEPS, Workflow};
use crate::text::Literal;

pub(super) const DRY_RUN: &str = "dry_run";

#[derive(Args, Debug)]
#[command(next_help_heading = "Global options", about = None, long_about = None)]
pub(super) struct Globals {
    /// Run as if started in this folder
    #[arg(short = 'C', id = "global-directory", value_name = "DIR", global = true, value_hint = clap::ValueHint::DirPath)]
    directory: Option<PathBuf>,
    /// Print nothing but errors
    #[arg(short, long = "quiet", id = "quiet", global = true)]
    pub(super) quiet: bool,
    /// When to use colour
    #[arg(
        long = "color",
        id = "global-color",
        value_name = "WHEN",
        global = true,
        default_value = "auto"
    )]
    pub(super) color: ColorChoice,
    /// How to show progress
    #[arg(
        long,
        value_name = "FORMAT",
        global = true,
        default_value = "auto",
        env = "MONOCHANGE_PROGRESS_FORMAT",
        hide_env = true
    )]
    pub(super) progress_format: ProgressFormat,
}

impl Globals {
    pub(super) fn of(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Self::from_arg_matches(matches)
    }
}

/// The value of `-C`, found without knowing the subcommands.
pub(super) fn directory(words: &[OsString]) -> PathBuf {
    let apart = words.iter().skip_while(|word| *word != "-C").nth(1).map(PathBuf::from);
    // Joined to the flag, it is told from a value such as `--reason -Cool` by standing before the subcommand.
    let leading =
        words.iter().skip(1).map_while(|word| word.to_str().filter(|word| word.starts_with('-')));
    let joined = || {
        leading
            .filter_map(|word| word.strip_prefix("-C"))
            .map(|path| path.trim_start_matches('='))
            .find(|path| !path.is_empty())
    };
    apart.or_else(|| joined().map(PathBuf::from)).unwrap_or_else(|| ".".into())
}

/// The folder that a path on the command line starts from.
pub(super) fn start(matches: &ArgMatches) -> PathBuf {
    matches.get_one::<PathBuf>("global-directory").cloned().unwrap_or_default()
}

pub(super) fn command(workflows: &[Workflow]) -> Command {
    let command = listed(workflows);
    let steps = command.find_subcommand("step").into_iter().flat_map(Command::get_subcommands);
    let prefixed: Vec<_> = steps
        .map(|step| step.clone().name(format!("step:{}", step.get_name())).hide(true))
        .collect();
    command.subcommands(prefixed)
}

/// The commands that help lists: all but the `step:NAME` spellings.
pub(super) fn listed(workflows: &[Workflow]) -> Command {
    let steps = STEPS.iter().map(|step| workflow_command(&Workflow::of_step(step)));
    let reserved: Vec<_> = RESERVED.iter().map(|reserved| (reserved.command)()).collect();
    // A name that would be taken for a flag is an error of its workflow, which validation reports.
    let workflows = workflows.iter().filter(|workflow| !workflow.name.starts_with('-'));
    let workflows: Vec<_> = workflows.map(workflow_command).collect();
    let is_free =
        |name: &str| !is_family(name) && reserved.iter().all(|taken| taken.get_name() != name);
    let command = Command::new("mc")
        .bin_name("mc")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(workflows.iter().filter(|workflow| is_free(workflow.get_name())))
        .subcommands(&reserved)
        .subcommand(
            family("run", "Run a workflow, even one with the name of a built-in command")
                .disable_help_subcommand(true)
                .subcommands(workflows),
        )
        .subcommand(
            family("step", "Run one step on its own; `mc step:NAME` is the same")
                .subcommands(steps),
        );
    Globals::augment_args(command).about("Release a monorepo from changesets")
}

/// As much of [`command`] as `words` can reach, with the workflows in it. The whole tree takes as
/// long to build as a small release does to plan.
pub(super) fn reachable(config: &Config, words: &[OsString]) -> (Command, Vec<Workflow>) {
    let named = || {
        let name = words.get(1)?.to_str();
        let name = name.filter(|name| !name.starts_with('-') && !is_family(name))?;
        let mut reserved = RESERVED.iter().map(|reserved| (reserved.command)());
        if let Some(command) = reserved.find(|command| command.get_name() == name) {
            return Some((command, Vec::new()));
        }
        Workflow::named(config, name).map(|workflow| (workflow_command(&workflow), vec![workflow]))
    };
    if let Some((only, workflows)) = named() {
        let top = Command::new("mc").bin_name("mc").subcommand(only);
        return (Globals::augment_args(top), workflows);
    }
    let workflows = Workflow::all(config);
    (command(&workflows), workflows)
}

fn is_family(name: &str) -> bool {
    ["help", "run", "step"].contains(&name) || name.starts_with("step:")
}

pub(super) fn family(name: &'static str, about: &'static str) -> Command {
    Command::new(name).about(about).subcommand_required(true).arg_required_else_help(true)
}

pub(super) enum Chosen {
    Reserved(&'static Reserved),
    Workflow(Workflow),
}

/// What the arguments ask for, and the flags that belong to it.
pub(super) fn chosen(matches: &ArgMatches, workflows: Vec<Workflow>) -> (Chosen, &ArgMatches) {
    let subcommand = |matches| ArgMatches::subcommand(matches).expect("a subcommand is required");
    let step = |name: &str| {
        STEPS.iter().find(|step| step.command_name() == name).map(|step| Workflow::of_step(step))
    };
    let (name, matches) = subcommand(matches);
    if let Some(reserved) = RESERVED.iter().find(|reserved| (reserved.command)().get_name() == name)
    {
        return (Chosen::Reserved(reserved), matches);
    }
    let workflow = |name: &str| workflows.into_iter().find(|workflow| workflow.name == name);
    let (workflow, matches) = match (name, name.strip_prefix("step:")) {
        ("run", _) => (workflow(subcommand(matches).0), subcommand(matches).1),
        ("step", _) => (step(subcommand(matches).0), subcommand(matches).1),
        (_, Some(name)) => (step(name), matches),
        _ => (workflow(name), matches),
    };
    (Chosen::Workflow(workflow.expect("clap accepts only the names that it was given")), matches)
}

fn workflow_command(workflow: &Workflow) -> Command {
    let command =
        Command::new(&workflow.name).about(workflow.help_text.clone().unwrap_or_default());
    if workflow.problems.has_errors() {
        // Whatever is typed, the answer is what is wrong with the workflow.
        return command
            .arg(Arg::new("anything").num_args(0..).allow_hyphen_values(true).hide(true));
    }
    command.args(workflow.inputs.iter().map(flag)).arg(dry_run())
}

pub(super) fn dry_run() -> Arg {
    Arg::new(DRY_RUN)
        .long("dry-run")
        .action(ArgAction::SetTrue)
        .help("Show what would happen, and write nothing")
}

/// The `--format` flag of a reserved command.
pub(super) fn format() -> Arg {
    flag(&Input::format())
}

pub(super) fn chosen_format(matches: &ArgMatches) -> Format {
    matches.get_one::<String>("format").and_then(|name| Format::parse(name)).unwrap_or_default()
}

fn flag(input: &Input) -> Arg {
    let key = input.key();
    let mut help = input.help_text.clone().unwrap_or_default();
    match &input.default {
        Some(Literal::Text(text)) => help = format!("{help} [default: {text}]"),
        Some(Literal::List(items)) => help = format!("{help} [default: {}]", items.join(", ")),
        Some(Literal::Bool(true)) => help = format!("{help} [default: true]"),
        Some(Literal::Bool(false)) | None => {}
    }
    let flag = Arg::new(&key)
        .long(key.replace('_', "-"))
        .short(input.short)
        .value_name(input.optional_value.map_or_else(|| key.to_uppercase(), String::from))
        .help(help.trim().to_owned())
        .required(input.required && input.default.is_none());
    match input.kind {
        InputKind::Boolean => flag
            .value_name("BOOL")
            .value_parser(clap::value_parser!(bool))
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true")
            .hide_possible_values(true),
        InputKind::Choice => flag
            .value_parser(PossibleValuesParser::new(input.choices.iter().map(PossibleValue::new))),
        InputKind::StringList => flag.action(ArgAction::Append),
        InputKind::Path => flag.value_hint(clap::ValueHint::AnyPath),
        InputKind::String if input.optional_value.is_some() => flag
            .value_parser(NonEmptyStringValueParser::new())
            .num_args(0..=1)
            .default_missing_value(Input::BARE),
        InputKind::String if input.never_empty => {
            flag.value_parser(NonEmptyStringValueParser::new())
        }
        // A note may well open with a dash, as a Markdown list does.
        InputKind::String => flag.allow_hyphen_values(true),
    }
}

/// The values that were typed for the inputs of `workflow`.
pub(super) fn inputs(workflow: &Workflow, matches: &ArgMatches) -> Inputs {
    let mut inputs = Inputs::default();
    for input in workflow.inputs.iter().filter(|_| !workflow.problems.has_errors()) {
        let key = input.key();
        if matches.value_source(&key) != Some(ValueSource::CommandLine) {
            continue;
        }
        let words = || matches.get_many::<String>(&key).into_iter().flatten().cloned();
        let value = match input.kind {
            InputKind::Boolean => Literal::Bool(matches.get_one(&key) == Some(&true)),
            InputKind::StringList => Literal::List(words().collect()),
            InputKind::String | InputKind::Path | InputKind::Choice => {
                Literal::Text(words().collect())
            }
        };
        inputs.give(key, value);
    }
    inputs
}
