//! `Validate`: finds whatever would stop a release.

use serde::Serialize;

use super::{Input, Inputs, Page, Report, Session, Step, Workflow, count};
use crate::diagnostic::Result;
use crate::plan::Options;
use crate::release;

pub(super) const STEP: Step = Step {
    name: "Validate",
    about: "Check the config, the manifests and the changesets",
    inputs: || vec![Input::format()],
    after: &[],
    defines: &[],
    run,
};

#[derive(Serialize)]
struct Checked {
    valid: bool,
    packages: usize,
    changesets: usize,
    warnings: Vec<String>,
}

fn run(session: &mut Session, _: &Inputs) -> Result<()> {
    let workspace = session.workspace();
    let mut problems = Workflow::check(&workspace.config);
    let plan = problems.ok(release::validate(&workspace, &Options::preview()));
    problems.extend(plan.into_iter().flat_map(|plan| plan.warnings));
    let warnings = problems.into_warnings()?;
    session.warn(&warnings);
    let report = Checked {
        valid: true,
        packages: workspace.packages().count(),
        changesets: workspace.pending.changes.len(),
        warnings: warnings.iter().map(ToString::to_string).collect(),
    };
    session.output.add("validation", &report);
    Ok(())
}

impl Report for Checked {
    fn page(&self) -> Page {
        Page::default().line(format!(
            "Valid: {} and {}.",
            count(self.packages, "package"),
            count(self.changesets, "pending changeset")
        ))
    }
}
