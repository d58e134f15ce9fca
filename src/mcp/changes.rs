//! The two tools that read source code.

use serde_json::{Value, json};

use super::{call, parameters};
use crate::analysis::{self, Comparison, Level, Lifecycle, Request};
use crate::diagnostic::{Diagnostics, Problem, Result, Suggestion};
use crate::git::Point;
use crate::lint::{self, Filter};
use crate::plan::Options;
use crate::steps::Session;
use crate::{changeset, diagnose, release};

#[derive(Debug, Problem, thiserror::Error)]
enum ParameterError {
    #[error("`{0}` is no frame")]
    #[diagnostic(help("write `working`, `staged`, `BASE...HEAD` or `pr:TARGET,BRANCH`"))]
    Frame(String),
    #[error("`{0}` is no detection level")]
    #[diagnostic(help("{1}"))]
    Level(String, Suggestion),
}

pub(super) fn analyze(session: &mut Session, given: &parameters::Analyze) -> Result<Value> {
    let level = match given.detection_level.as_deref() {
        Some(name) if !Level::NAMES.contains(&name) => {
            return Err(
                ParameterError::Level(name.into(), Suggestion::new(name, Level::NAMES)).into()
            );
        }
        name => name.map(Level::named).unwrap_or_default(),
    };
    let (from, head) = match given.frame.as_deref() {
        None => (None, None),
        Some("working" | "staged") => (Some("HEAD"), None),
        Some(frame) => {
            let request = frame.strip_prefix("pr:").and_then(|rest| rest.split_once(','));
            let ends =
                request.or_else(|| frame.split_once("...")).or_else(|| frame.split_once(".."));
            let (base, head) = ends.ok_or_else(|| ParameterError::Frame(frame.into()))?;
            let or_head = |name| Some(if str::is_empty(name) { "HEAD" } else { name });
            (or_head(base.trim()), or_head(head.trim()))
        }
    };
    let (workspace, repository) = (session.packages()?, session.repository()?);
    let request = Request { from, head, level, ..Request::default() };
    let mut comparison = Comparison::new(&workspace, &repository, &request)?;
    if given.frame.as_deref() == Some("staged") {
        comparison.head = Point::Index;
    }
    session.warn(&comparison.warnings);
    let mut analyses = comparison.run()?;
    analyses.retain(|analysis| !analysis.changed_files.is_empty());
    for analysis in &mut analyses {
        analysis.suggested_changesets.truncate(given.max_suggestions.unwrap_or(usize::MAX));
    }
    Ok(json!({ "frame": given.frame, "packages": analyses }))
}

pub(super) fn validate(session: &mut Session, name: &str) -> Result<Value> {
    let (workspace, name) = (session.packages()?, session.relative(name));
    let mut problems = Diagnostics::default();
    let stage = if let Some(change) = diagnose::find(&workspace, &name, &mut problems) {
        let checked = release::validate_inputs(&workspace, &Options::preview());
        let checked = checked.map_or_else(|problems| problems, |plan| plan.warnings).into_iter();
        let lints = lint::run(&workspace, &Filter::default()).0.into_iter();
        let found = checked.chain(lints.map(|finding| finding.diagnostic));
        problems
            .extend(found.filter(|found| found.path() == Some(change.changeset.path().as_str())));
        let (stage, lapses) = analysis::review(&workspace, change);
        problems.extend(lapses);
        stage
    } else {
        let file = name.file_name().unwrap_or_default();
        let has_shipped = workspace.pending.ledger.has(changeset::id_of(file).unwrap_or(file));
        if has_shipped { Lifecycle::Stale } else { Lifecycle::Incomplete }
    };
    let problems = problems.distinct();
    let stage = if problems.has_errors() { stage.max(Lifecycle::Incomplete) } else { stage };
    Ok(json!({
        "valid": !problems.has_errors() && stage != Lifecycle::Stale,
        "lifecycle_status": stage,
        "issues": call::issues(&problems),
    }))
}
