//! `Validate`: finds whatever would stop a release.

use serde::Serialize;

use super::{Input, Inputs, Page, Report, Session, Step, Workflow, count};
use crate::diagnostic::Result;
use crate::lint::{self, Filter, Fixed};
use crate::plan::Options;
use crate::{release, screenshots};

pub(super) const STEP: Step = Step {
    name: "Validate",
    about: "Check the config, the manifests and the changesets",
    inputs: || vec![Input::format(), Input::flag("fix", "First apply the fixes of the lint rules")],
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
    #[serde(skip_serializing_if = "Option::is_none")]
    fixed_count: Option<usize>,
    #[serde(skip)]
    dry_run: bool,
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let fixed_count = inputs.flag("fix").then(|| fix(session)).transpose()?;
    let workspace = session.workspace();
    let mut problems = Workflow::check(&workspace.config);
    // Only a release that uploads its images is stopped by one.
    if workspace.config.defaults.screenshots.is_some() {
        problems.extend(screenshots::check(&workspace));
    }
    let plan = problems.ok(release::validate(&workspace, &Options::preview()));
    problems.extend(plan.into_iter().flat_map(|plan| plan.warnings));
    let warnings = problems.into_warnings()?;
    session.warn(&warnings);
    let report = Checked {
        valid: true,
        packages: workspace.packages().count(),
        changesets: workspace.pending.changes.len(),
        warnings: warnings.iter().map(ToString::to_string).collect(),
        fixed_count,
        dry_run: session.dry_run,
    };
    session.output.add("validation", &report);
    Ok(())
}

/// Returns how many problems were fixed.
fn fix(session: &mut Session) -> Result<usize> {
    session.writer()?;
    let workspace = session.packages()?;
    // The faulty line may be the one that turns a fix off.
    session.warn(&lint::run(&workspace, &Filter::default()).1.into_warnings()?);
    let Fixed { edits, count, .. } = lint::fix(&workspace, &Filter::default())?;
    session.apply(&edits)?;
    Ok(count)
}

impl Report for Checked {
    fn page(&self) -> Page {
        let verb = if self.dry_run { "Dry run: would fix" } else { "Fixed" };
        let fixed = self.fixed_count.map(|fixed| format!("{verb} {}.", count(fixed, "problem")));
        fixed.into_iter().fold(Page::default(), Page::line).line(format!(
            "Valid: {} and {}.",
            count(self.packages, "package"),
            count(self.changesets, "pending changeset")
        ))
    }
}
