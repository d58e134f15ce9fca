//! Checks the inputs that a workflow declares, each of which becomes a flag.

use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::steps::{Input, InputKind};
use crate::text::{Source, Spanned};

/// The flags that every command has already.
const TAKEN_NAMES: [&str; 5] = ["color", "dry_run", "help", "progress_format", "quiet"];
const TAKEN_LETTERS: [char; 3] = ['C', 'h', 'q'];

#[derive(Debug, Problem, thiserror::Error)]
enum FlagError {
    #[error("`{0}` cannot be the name of a flag")]
    #[diagnostic(help("use letters, digits, `_` and `-`, starting with a letter"))]
    Unnameable(String),
    #[error("the flag `{0}` is taken")]
    #[diagnostic(help(
        "choose another; every command has `-C`, `-h`, `-q`, `--color`, `--dry-run` and `--progress-format`"
    ))]
    Taken(String),
    #[error("`-{0}` cannot be a short flag")]
    #[diagnostic(help("use one letter or digit"))]
    NoLetter(char),
    #[error("the choice `{0}` has nothing to choose from")]
    #[diagnostic(help("add `choices = [\"a\", \"b\"]`"))]
    NoChoices(String),
    #[error("`{0}` has `choices`, but its type is not `choice`")]
    #[diagnostic(help("set `type = \"choice\"`, or remove them"))]
    StrayChoices(String),
}

/// The sound inputs among `written`.
pub(super) fn declared(
    written: &[Spanned<Input>],
    source: &Source,
    problems: &mut Diagnostics,
) -> Vec<Input> {
    let mut inputs = Vec::new();
    for input in written {
        inputs.extend(
            problems.ok(check(input, &inputs).map_err(|error| source.report(input.span(), error))),
        );
    }
    inputs
}

fn check(input: &Input, earlier: &[Input]) -> Result<Input, Diagnostic> {
    let (name, key) = (input.name.clone(), input.key());
    if !name.starts_with(char::is_alphabetic)
        || !key.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
    {
        return Err(FlagError::Unnameable(name).into());
    }
    if TAKEN_NAMES.contains(&key.as_str()) || earlier.iter().any(|other| other.key() == key) {
        return Err(FlagError::Taken(format!("--{}", key.replace('_', "-"))).into());
    }
    match input.short {
        Some(letter) if !letter.is_alphanumeric() => return Err(FlagError::NoLetter(letter).into()),
        Some(letter)
            if TAKEN_LETTERS.contains(&letter)
                || earlier.iter().any(|other| other.short == input.short) =>
        {
            return Err(FlagError::Taken(format!("-{letter}")).into());
        }
        _ => {}
    }
    match (input.kind == InputKind::Choice, input.choices.is_empty()) {
        (true, true) => return Err(FlagError::NoChoices(name).into()),
        (false, false) => return Err(FlagError::StrayChoices(name).into()),
        _ => {}
    }
    let default = input.default.clone().map(|value| input.accept(value)).transpose()?;
    Ok(Input { default, ..input.clone() })
}
