//! `DiagnoseChangesets`: the targets and the history of pending changesets.

use super::{Input, Inputs, Page, Report, Session, Step};
use crate::diagnose::Diagnosis;
use crate::diagnostic::Result;
use crate::release::{AimSummary, History, Revision};

pub(super) const STEP: Step = Step {
    name: "DiagnoseChangesets",
    about: "Show what each changeset asks for, and which commit added it",
    inputs: || {
        vec![
            Input::list("changeset", "Show only this one, by id, file name or path"),
            Input::format(),
        ]
    },
    after: &[],
    defines: &[],
    run,
};

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let workspace = session.packages()?;
    let names: Vec<_> =
        inputs.list("changeset").iter().map(|name| session.relative(name)).collect();
    let diagnosis = Diagnosis::new(&workspace, &names)?;
    session.warn(&diagnosis.warnings);
    session.output.add("diagnostics", &diagnosis);
    Ok(())
}

impl Report for Diagnosis {
    fn page(&self) -> Page {
        if self.changesets.is_empty() {
            return Page::default().line("No changeset is pending.");
        }
        self.changesets.iter().fold(Page::default(), |page, changeset| {
            let title = match &changeset.summary {
                Some(summary) => format!("{}: {summary}", changeset.path),
                None => changeset.path.to_string(),
            };
            let history = changeset.context.as_ref();
            let history =
                history.map_or_else(|| vec!["No commit is known to add it".into()], facts);
            page.line(title).list(changeset.targets.iter().map(aim).chain(history))
        })
    }
}

fn aim(aim: &AimSummary) -> String {
    let bump = aim.bump.unwrap_or_default().to_string();
    let change_type = aim.change_type.as_ref().filter(|name| **name != bump);
    let parts = [
        Some(format!("{} {}: {bump}", aim.kind, aim.id)),
        change_type.map(|name| format!("type {name}")),
        aim.version.as_ref().map(|version| format!("version {version}")),
        (!aim.caused_by.is_empty()).then(|| format!("caused by {}", aim.caused_by.join(" and "))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn facts(history: &History) -> Vec<String> {
    let added = history.introduced.as_ref();
    let updated = (history.last_updated.as_ref())
        .filter(|updated| added.is_none_or(|added| added.commit.sha != updated.commit.sha));
    let issues: Vec<_> = history.related_issues.iter().map(|issue| issue.id.as_str()).collect();
    let facts = [
        added.map(|added| revision("Added", added)),
        updated.map(|updated| revision("Last changed", updated)),
        (!issues.is_empty()).then(|| format!("Issues: {}", issues.join(", "))),
    ];
    facts.into_iter().flatten().collect()
}

fn revision(what: &str, Revision { commit, review_request, .. }: &Revision) -> String {
    let day = commit.authored_at.split('T').next().unwrap_or_default();
    let request = review_request.as_ref().map(|request| format!(" ({})", request.id));
    let request = request.unwrap_or_default();
    format!("{what} in {} by {} on {day}{request}", commit.short_sha, commit.author_name)
}
