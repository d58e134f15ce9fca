//! The questions of an interactive `mc change`.

use inquire::list_option::ListOption;
use inquire::validator::Validation;
use inquire::{InquireError, MultiSelect, Select, Text};

use crate::change::{self, Candidate};
use crate::changeset::{NewChangeset, NewTarget};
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
        if changeset.details.is_empty() {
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
    let label = |Candidate { target, changed }: &Candidate| match (target, changed) {
        (Target::Group(_), _) => format!("{} (group)", workspace.id(*target)),
        (Target::Package(_), true) => format!("{} (changed)", workspace.id(*target)),
        (Target::Package(_), false) => workspace.id(*target).to_owned(),
    };
    let chosen = MultiSelect::new(
        "Which packages does this change affect?",
        candidates.iter().map(label).collect(),
    )
    .with_page_size(PAGE_SIZE)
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
    let labels = types.iter().map(|kind| {
        let about = kind.description.as_ref().unwrap_or(&kind.section.heading);
        format!("{:width$}  {:5}  {about}", kind.name, kind.bump.as_str())
    });
    let chosen = Select::new(
        &format!("What kind of change is it for {}?", workspace.id(target)),
        labels.collect(),
    )
    .with_page_size(PAGE_SIZE)
    .with_formatter(&|option| types[option.index].name.clone())
    .with_scorer(&|typed, _, _, index| {
        types[index].name.starts_with(typed).then(|| -i64::try_from(index).unwrap_or_default())
    })
    .raw_prompt()?;
    Ok(types[chosen.index].name.clone())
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
