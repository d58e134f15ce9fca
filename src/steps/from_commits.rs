//! `CreateChangeFile` with `from_commits`: a changeset for each of the branch's commits.

use serde::Serialize;

use super::report::count;
use super::{Block, Input, Inputs, Page, Report, Session};
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::drafts::Drafts;

const KEY: &str = "from_commits";

/// The inputs that say what one changeset holds, which here the commits do.
const CONTENTS: [&str; 10] = [
    "interactive",
    "bump",
    "type",
    "version",
    "caused_by",
    "reason",
    "details",
    "template",
    "empty",
    "output",
];

#[derive(Debug, Problem, thiserror::Error)]
#[error("`--from-commits` and `--{0}` contradict each other")]
#[diagnostic(help("leave one of them out; a draft can be edited afterwards"))]
struct Contradiction(String);

#[derive(Serialize)]
struct Written {
    #[serde(flatten)]
    drafts: Drafts,
    dry_run: bool,
}

pub(super) fn input() -> Input {
    let help = "Draft changesets from the commits since this ref, or else since the default branch";
    Input::text(KEY, help).optional_value("REF")
}

pub(super) fn is_wanted(inputs: &Inputs) -> bool {
    inputs.text(KEY).is_some_and(|value| value != "false")
}

pub(super) fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let is_set =
        |key: &&str| inputs.was_given(key) && (inputs.flag(key) || inputs.text(key).is_some());
    let mut problems = Diagnostics::default();
    for key in CONTENTS.into_iter().filter(is_set) {
        problems.push(Contradiction(key.replace('_', "-")));
    }
    let repository = session.repository()?;
    session.writer()?;
    let workspace = session.packages()?;
    let named =
        inputs.list("package").iter().filter_map(|word| problems.ok(workspace.find_loosely(word)));
    let only = named.flat_map(|target| workspace.members(target)).copied().collect();
    problems.into_warnings()?;

    // The workspace's knows the default branch that the config names.
    let repository = workspace.repository.as_ref().unwrap_or(&repository);
    let base = inputs.text(KEY).filter(|base| *base != Input::BARE);
    let drafts = Drafts::new(&workspace, repository, base, &only)?;
    session.apply(&drafts.edits())?;
    session.output.add("drafts", &Written { drafts, dry_run: session.dry_run });
    Ok(())
}

impl Report for Written {
    fn page(&self) -> Page {
        let Drafts { changesets, skipped } = &self.drafts;
        let mut page = Page::default();
        if self.dry_run {
            for draft in changesets {
                page = page.line(draft.path.as_str()).block(Block::Verbatim(draft.content.clone()));
            }
        } else {
            page = page.list(changesets.iter().map(|draft| draft.path.to_string()));
        }
        let rows = skipped.iter().map(|skipped| {
            [
                skipped.commit.chars().take(7).collect(),
                skipped.subject.clone(),
                skipped.message.clone(),
            ]
        });
        let (drafted, skipped) =
            (count(changesets.len(), "changeset"), count(skipped.len(), "commit"));
        let page = page
            .table(["Skipped", "Subject", "Why"], rows)
            .line(format!("Drafted {drafted}, and skipped {skipped}."));
        if self.dry_run { page.line("Dry run: nothing was written.") } else { page }
    }
}
