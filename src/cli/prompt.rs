//! The questions of an interactive `mc change`.

use inquire::list_option::ListOption;
use inquire::validator::Validation;
use inquire::{Confirm, InquireError, MultiSelect, Select, Text};
use rayon::prelude::*;

use crate::analysis;
use crate::change::{self, Candidate};
use crate::changeset::{NewChangeset, NewTarget};
use crate::config::ArtifactType;
use crate::diagnostic::{Problem, Result};
use crate::version::Bump;
use crate::workspace::{Target, Workspace};

const PAGE_SIZE: usize = 12;

#[derive(Debug, Problem, thiserror::Error)]
enum PromptError {
    #[error("cancelled; nothing was written")]
    Cancelled,
    #[error("cannot ask questions on this terminal")]
    #[diagnostic(help("say it with flags: `--package <id> --bump <bump> --reason <summary>`"))]
    Terminal(#[source] InquireError),
}

impl From<InquireError> for PromptError {
    fn from(error: InquireError) -> Self {
        match error {
            InquireError::OperationCanceled | InquireError::OperationInterrupted => Self::Cancelled,
            error => Self::Terminal(error),
        }
    }
}

/// Asks only for what the flags left open. `wanted` is what they ask for each package.
pub(super) fn complete(
    workspace: &Workspace,
    mut changeset: NewChangeset,
    wanted: &NewTarget,
) -> Result<NewChangeset> {
    if changeset.targets.is_empty() {
        let chosen = choose_targets(workspace)?.into_iter();
        changeset.targets = chosen
            .map(|target| NewTarget { id: workspace.id(target).into(), ..wanted.clone() })
            .collect();
    }
    for target in changeset.targets.iter_mut().filter(|target| target.is_undecided()) {
        target.change_type = Some(choose_type(workspace, workspace.find_loosely(&target.id)?)?);
    }
    if changeset.summary.is_empty() {
        changeset.summary = ask_summary()?;
        if changeset.details.is_empty() && !changeset.templated {
            changeset.templated = wants_template()?;
        }
        if changeset.details.is_empty() && !changeset.templated {
            let question = Text::new("Details:")
                .with_help_message("optional; you can also edit the file afterwards");
            changeset.details = question.prompt().map_err(PromptError::from)?;
        }
    }
    Ok(changeset)
}

fn choose_targets(workspace: &Workspace) -> Result<Vec<Target>, PromptError> {
    let candidates = change::candidates(workspace);
    if let [only] = &candidates[..] {
        return Ok(vec![only.target]);
    }
    let name = |Candidate { target, changed }: &Candidate| match (target, changed) {
        (Target::Group(_), _) => format!("{} (group)", workspace.id(*target)),
        (Target::Package(_), true) => format!("{} (changed)", workspace.id(*target)),
        (Target::Package(_), false) => workspace.id(*target).to_owned(),
    };
    let names: Vec<_> = candidates.iter().map(name).collect();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or_default();
    let labels = names.par_iter().zip(&candidates).map(|(name, candidate)| {
        format!("{name:width$}  {}", artifact_type(workspace, candidate.target))
    });
    let chosen = MultiSelect::new("Which packages does this change affect?", labels.collect())
        .with_page_size(PAGE_SIZE)
        // Typing `cli` looks for a package of that name, not for every tool.
        .with_scorer(&|typed, option, _, index| {
            (MultiSelect::<String>::DEFAULT_SCORER)(typed, option, &names[index], index)
        })
        .with_formatter(&|chosen| {
            let ids = chosen.iter().map(|option| workspace.id(candidates[option.index].target));
            ids.collect::<Vec<_>>().join(", ")
        })
        .with_validator(|chosen: &[ListOption<&String>]| {
            Ok(require(!chosen.is_empty(), "Pick at least one, with the space bar"))
        })
        .raw_prompt()?;
    Ok(chosen.into_iter().map(|option| candidates[option.index].target).collect())
}

/// The three bumps come first, then the types that name a kind of change.
fn choose_type(workspace: &Workspace, target: Target) -> Result<String, PromptError> {
    let mut types: Vec<_> = workspace.settings(target).types.iter().collect();
    types.sort_by_key(|kind| {
        Bump::parse(&kind.name)
            .filter(|bump| *bump != Bump::None)
            .map_or((1, Bump::None), |bump| (0, bump))
    });
    let width = types.iter().map(|kind| kind.name.len()).max().unwrap_or_default();
    let artifact_type = artifact_type(workspace, target);
    let labels = types.iter().map(|kind| {
        let hint = Bump::parse(&kind.name).and_then(|bump| hint(artifact_type, bump));
        let about = kind.description.as_deref().or(hint).unwrap_or(&kind.section.heading);
        format!("{:width$}  {:5}  {about}", kind.name, kind.bump.as_str())
    });
    let suggested = analysis::suggested_bump(workspace, target).and_then(|(bump, reason)| {
        let index = types.iter().position(|kind| Bump::parse(&kind.name) == Some(bump))?;
        Some((index, format!("{} is suggested: {reason}", bump.as_str())))
    });
    let (start, help) = suggested.unwrap_or((0, "type to filter".into()));
    let chosen = Select::new(
        &format!("What kind of change is it for {} ({artifact_type})?", workspace.id(target)),
        labels.collect(),
    )
    .with_starting_cursor(start)
    .with_help_message(&help)
    .with_page_size(PAGE_SIZE)
    .with_formatter(&|option| types[option.index].name.clone())
    .with_scorer(&|typed, _, _, index| {
        types[index].name.starts_with(typed).then(|| -i64::try_from(index).unwrap_or_default())
    })
    .raw_prompt()?;
    Ok(types[chosen.index].name.clone())
}

/// A group whose members differ is mixed.
fn artifact_type(workspace: &Workspace, target: Target) -> ArtifactType {
    match Vec::from_iter(change::artifact_types(workspace, target))[..] {
        [only] => only,
        _ => ArtifactType::Mixed,
    }
}

/// What calls for `bump` in a package of this type.
fn hint(artifact_type: ArtifactType, bump: Bump) -> Option<&'static str> {
    let (major, minor) = match artifact_type {
        ArtifactType::Library => {
            ("An export is gone, or its signature differs", "A new export or optional parameter")
        }
        ArtifactType::Application => {
            ("A route or feature is gone, or a workflow differs", "A new screen, route or setting")
        }
        ArtifactType::Cli => {
            ("A command, flag, output or exit code breaks scripts", "A new command, flag or format")
        }
        ArtifactType::Lsp => {
            ("A method or capability is gone, or differs", "A new method or capability")
        }
        ArtifactType::Mcp => {
            ("A tool or field is gone, or a field is required", "A new tool or optional field")
        }
        ArtifactType::Mixed => {
            ("Code that imports it or scripts that run it break", "A new export, command or flag")
        }
    };
    match bump {
        Bump::Major => Some(major),
        Bump::Minor => Some(minor),
        Bump::Patch => Some("A fix or a speed-up, with nothing new to learn"),
        Bump::None => None,
    }
}

fn wants_template() -> Result<bool, PromptError> {
    let question = Confirm::new("Start the details from a template?")
        .with_help_message("it asks for a before and an after, which you fill in in the file");
    Ok(question.with_default(false).prompt()?)
}

fn ask_summary() -> Result<String, PromptError> {
    let question =
        Text::new("Summary:").with_help_message("one line, for those who read the changelog");
    Ok(question
        .with_validator(|text: &str| Ok(require(!text.trim().is_empty(), "Say what changed")))
        .prompt()?)
}

fn require(holds: bool, otherwise: &str) -> Validation {
    if holds { Validation::Valid } else { Validation::Invalid(otherwise.into()) }
}
