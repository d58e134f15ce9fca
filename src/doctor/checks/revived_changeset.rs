//! `revived-changeset`: a pending changeset that a release commit has consumed before.

use std::collections::HashMap;
use std::sync::Arc;

use super::Examination;
use crate::changeset::Changeset;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::doctor::{Deletion, HistoryError, git_history, versions};
use crate::ecosystem::past;
use crate::git::Archive;
use crate::text::{Limit, Source};
use crate::workspace::Change;

#[derive(Debug, Problem, thiserror::Error)]
enum Revived {
    #[error("commit {0} already released this changeset, so the next release would ship it twice")]
    #[diagnostic(help("delete it, or run `mc doctor --fix`"))]
    Same(String),
    #[error(
        "commit {0} released a changeset of this name with another text, so this may repeat it"
    )]
    #[diagnostic(
        severity(Warning),
        help("delete it if it is that change in other words, or rename it if it is a new one")
    )]
    Namesake(String),
}

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot read the history")]
struct Unreadable(#[source] HistoryError);

pub(super) fn check(exam: &mut Examination) -> Result<Diagnostics> {
    let mut findings = Diagnostics::default();
    let deletions = deletions(exam)?;
    let mut by_path = HashMap::<_, Vec<_>>::new();
    for deletion in &deletions {
        by_path.entry(deletion.path.as_str()).or_default().push(deletion);
    }
    // What a partial clone lacks might show that a release was undone, so nothing is deleted there.
    let is_certain = !exam.archive.as_ref().is_some_and(Archive::has_gaps);
    for change in &exam.workspace.pending.changes {
        let changeset = &change.changeset;
        let mut releases = Vec::new();
        for &deletion in by_path.get(changeset.path().as_str()).into_iter().flatten() {
            releases.extend(is_standing_release(exam, change, deletion)?.then_some(deletion));
        }
        let problem = match releases.iter().find(|release| has_text_of(release, changeset)) {
            Some(release) => {
                exam.revived.extend(is_certain.then_some(changeset));
                Some(Revived::Same(name(release)))
            }
            None => releases.first().map(|release| Revived::Namesake(name(release))),
        };
        findings.extend(problem.map(|problem| Diagnostic::new(problem).in_file(changeset.path())));
    }
    Ok(findings)
}

fn deletions(exam: &mut Examination) -> Result<Vec<Deletion>> {
    let changes = exam.workspace.pending.changes.iter();
    let paths: Vec<_> = changes.map(|change| change.changeset.path().as_str()).collect();
    match (&mut exam.history, &mut exam.archive) {
        _ if paths.is_empty() => Ok(Vec::new()),
        (Some(history), _) => Ok(history.deletions(&paths).map_err(Unreadable)?),
        (None, Some(archive)) => git_history::deletions(exam.workspace, archive, exam.marker),
        (None, None) => Ok(Vec::new()),
    }
}

fn is_standing_release(exam: &Examination, change: &Change, deletion: &Deletion) -> Result<bool> {
    if deletion.raises.is_empty() {
        return Ok(deletion.message.contains(exam.marker));
    }
    let raises = versions::concerning(exam.workspace, change, &deletion.raises);
    let is_undone = versions::are_undone(&raises, |manifest| {
        // A manifest that does not load is another check's finding.
        let source = exam.workspace.files.source(manifest, Limit::Authored);
        Ok(source.ok().flatten().and_then(past::version))
    })?;
    Ok(!is_undone)
}

fn has_text_of(deletion: &Deletion, changeset: &Changeset) -> bool {
    deletion.text.as_ref().is_none_or(|text| {
        Changeset::parse(Arc::new(Source::new(changeset.path(), text)))
            .is_ok_and(|released| released.fingerprint() == changeset.fingerprint())
    })
}

fn name(release: &Deletion) -> String {
    let subject = release.message.trim_start().lines().next().unwrap_or_default();
    format!("{:.7} ({:?})", release.commit, subject.trim_end())
}
