//! `AffectedPackages`: the packages that a branch changes, and whether each has a changeset.

use super::{Input, Inputs, Page, Report, Session, Step};
use crate::affected::{Affected, Changed, Status};
use crate::diagnostic::{Problem, Result, Severity, quoted};

pub(super) const STEP: Step = Step {
    name: "AffectedPackages",
    about: "List the packages that this branch changes, and whether each has a changeset",
    inputs: || {
        vec![
            Input::text("from", "Compare with the merge base of this ref, not the default branch"),
            Input::list("changed_paths", "Take this file as changed, unless `--from` is given"),
            Input::flag("verify", "Fail if a changed package has no changeset"),
            Input::list("label", "A label of the pull request, for `skip_labels`"),
            Input::format(),
        ]
    },
    after: &[],
    defines: &["affected"],
    run,
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("no changeset on this branch covers {0}")]
#[diagnostic(help(
    "write one with `mc change`, or with `mc change --empty` if nothing needs a release"
))]
struct Uncovered(String);

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let workspace = session.packages()?;
    let changed = match (inputs.text("from"), inputs.list("changed_paths")) {
        (None, paths @ [_, ..]) => {
            Changed::Paths(paths.iter().map(|path| session.relative(path)).collect())
        }
        (base, _) => Changed::Since(base),
    };
    let mut affected = Affected::find(&workspace, changed, inputs.list("label"))?;
    affected.enforce = inputs.flag("verify");
    session.variables.define("affected", &affected);
    session.output.add("affected", &affected);

    let mut problems = affected.problems;
    if !affected.enforce || affected.status != Status::Failed {
        session.warn(&problems.with_severity(Severity::Warning));
        return Ok(());
    }
    if affected.required && !affected.uncovered_package_ids.is_empty() {
        problems.push(Uncovered(quoted(&affected.uncovered_package_ids)));
    }
    Err(problems)
}

impl Report for Affected {
    fn page(&self) -> Page {
        let rows = self.affected_package_ids.iter().map(|id| {
            let covered = self.covered_package_ids.contains(id);
            [id.clone(), if covered { "yes" } else { "no" }.into()]
        });
        Page::default().table(["Package", "Changeset"], rows).line(&self.summary)
    }
}
