//! `CreateChangeFile`: a changeset from flags, or from a person's answers.

use relative_path::RelativePathBuf;
use serde::Serialize;

use super::{Block, Input, InputKind, Inputs, Page, Report, Session, Step, from_commits};
use crate::change::Checked;
use crate::changeset::{NewChangeset, NewTarget};
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::version::Bump;
use crate::workspace::Workspace;

pub(super) const STEP: Step = Step {
    name: "CreateChangeFile",
    about: "Write a changeset",
    inputs: || {
        vec![
            Input::flag(
                "interactive",
                "Ask for whatever is not given; the default without `--package`",
            )
            .short('i'),
            Input::list("package", "A package or group that changed").short('p'),
            Input::choice(
                "bump",
                &Bump::NAMES,
                "How far the version moves; by default the type's bump, or a patch",
            )
            .short('b'),
            Input::text(
                "type",
                "The kind of change, such as `feat` or `fix`, which picks the changelog section",
            )
            .short('t'),
            Input::text("version", "The exact version to release"),
            Input::list("caused_by", "A package or group whose release this change only follows"),
            Input::text("reason", "The summary line").short('m'),
            Input::text("details", "Markdown to go below the summary"),
            Input::flag("template", "Start the body from the template for the kind of package"),
            from_commits::input(),
            Input::flag("empty", "Name no package: this branch needs no release"),
            Input::new(
                "output",
                InputKind::Path,
                "Where to write the file, from the workspace root",
            ),
            Input::format(),
        ]
    },
    after: &[],
    defines: &[],
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
enum InputError {
    #[error("there is no terminal to ask questions on")]
    #[diagnostic(help("say it with flags: `--package <id> --bump <bump> --reason <summary>`"))]
    NoTerminal,
    #[error("the changeset has no summary")]
    #[diagnostic(help("say what changed with `--reason`"))]
    NoReason,
    #[error("`--empty` and `--{0}` contradict each other")]
    #[diagnostic(help("leave one of them out"))]
    EmptyWith(&'static str),
    #[error("there is no package with a version here")]
    #[diagnostic(help("run this inside a workspace; `mc discover` lists what is found"))]
    NoPackages,
}

#[derive(Serialize)]
struct Created {
    path: RelativePathBuf,
    content: String,
    dry_run: bool,
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    if from_commits::is_wanted(inputs) {
        return from_commits::run(session, inputs);
    }
    let workspace = session.packages()?;
    let (mut changeset, wanted) = from_inputs(&workspace, inputs)?;
    let empty = inputs.flag("empty");
    if empty && !changeset.targets.is_empty() {
        return Err(InputError::EmptyWith("package").into());
    }
    if empty && changeset.templated {
        return Err(InputError::EmptyWith("template").into());
    }
    if !empty && workspace.packages().all(|package| package.version().is_none()) {
        return Err(InputError::NoPackages.into());
    }
    if !empty && (inputs.flag("interactive") || changeset.targets.is_empty()) {
        check_before_asking(&workspace, &changeset, &wanted)?;
        changeset =
            session.host.complete(&workspace, changeset, &wanted)?.ok_or(InputError::NoTerminal)?;
    }
    if !empty && !changeset.templated && changeset.summary.trim().is_empty() {
        return Err(InputError::NoReason.into());
    }
    for target in changeset.targets.iter_mut().filter(|target| target.is_undecided()) {
        target.bump = Some(inputs.text("bump").and_then(Bump::parse).unwrap_or(Bump::Patch));
    }

    let checked = Checked::new(
        &workspace,
        changeset,
        inputs.text("output").map(|path| session.relative(path)),
    )?;
    session.warn(&checked.warnings);
    let path = if session.dry_run {
        checked.free_path(&session.site)?
    } else {
        checked.write(&session.site)?
    };
    session.files_changed();
    session
        .output
        .add("changeset", &Created { path, content: checked.text, dry_run: session.dry_run });
    Ok(())
}

/// A mistake in the flags must not cost a person the note that they then type. With no package
/// named yet, it is one only if no package would do.
fn check_before_asking(
    workspace: &Workspace,
    changeset: &NewChangeset,
    wanted: &NewTarget,
) -> Result<()> {
    let check = |targets: &[NewTarget]| {
        let decided = targets.iter().filter(|target| !target.is_undecided()).cloned();
        let trial = NewChangeset {
            targets: decided.collect(),
            plain: changeset.plain,
            ..NewChangeset::default()
        };
        Checked::new(workspace, trial, None).map(drop)
    };
    if !changeset.targets.is_empty() {
        return check(&changeset.targets);
    }
    let owners =
        workspace.packages().map(|it| &it.id).chain(workspace.groups.iter().map(|it| &it.id));
    let mut trials = owners.map(|id| check(&[NewTarget { id: id.clone(), ..wanted.clone() }]));
    let first = trials.next().unwrap_or(Ok(()));
    first.or_else(|problems| trials.find(Result::is_ok).unwrap_or(Err(problems)))
}

/// The changeset as far as the inputs describe it, and what they ask for each package.
fn from_inputs(workspace: &Workspace, inputs: &Inputs) -> Result<(NewChangeset, NewTarget)> {
    let mut problems = Diagnostics::default();
    let mut ids = |key| -> Vec<String> {
        let targets =
            inputs.list(key).iter().filter_map(|word| problems.ok(workspace.find_loosely(word)));
        let distinct: indexmap::IndexSet<_> = targets.collect();
        distinct.into_iter().map(|target| workspace.id(target).to_owned()).collect()
    };
    let text = |key| inputs.text(key).map(str::to_owned);
    let wanted = NewTarget {
        id: String::new(),
        // A workflow's default must not override the bump that a type or a version implies.
        bump: inputs.text("bump").filter(|_| inputs.was_given("bump")).and_then(Bump::parse),
        change_type: text("type"),
        version: text("version"),
        caused_by: ids("caused_by"),
    };
    let changeset = NewChangeset {
        targets: ids("package").into_iter().map(|id| NewTarget { id, ..wanted.clone() }).collect(),
        summary: text("reason").unwrap_or_default(),
        details: text("details").unwrap_or_default(),
        plain: workspace.config.policy.is_changesets(),
        templated: inputs.flag("template"),
    };
    problems.into_warnings()?;
    Ok((changeset, wanted))
}

impl Report for Created {
    fn page(&self) -> Page {
        let page = Page::default().line(self.path.as_str());
        if self.dry_run {
            page.block(Block::Verbatim(self.content.clone())).line("Dry run: nothing was written.")
        } else {
            page
        }
    }
}
