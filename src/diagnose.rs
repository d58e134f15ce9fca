//! What pending changesets ask for, and where each came from.

use relative_path::{RelativePath, RelativePathBuf};
use serde::Serialize;

use crate::changeset;
use crate::diagnostic::{Diagnostics, Problem, Result, Severity, Suggestion};
use crate::release::{self, ChangesetSummary};
use crate::workspace::{Change, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
enum DiagnoseError {
    #[error("no pending changeset is named `{name}`")]
    #[diagnostic(help("{suggestion}"))]
    Unknown { name: RelativePathBuf, suggestion: Suggestion },
    #[error("`{id}` was already released, as `{list}` records")]
    #[diagnostic(help("name a pending changeset; the next release deletes this file"))]
    Released { id: String, list: RelativePathBuf },
}

#[derive(Debug, Serialize)]
pub(crate) struct Diagnosis {
    requested_changesets: Vec<RelativePathBuf>,
    pub(crate) changesets: Vec<ChangesetSummary>,
    #[serde(skip)]
    pub(crate) warnings: Diagnostics,
}

impl Diagnosis {
    /// Describes the changesets with these ids, file names or paths; with none, all of them.
    pub(crate) fn new(workspace: &Workspace, names: &[RelativePathBuf]) -> Result<Self> {
        let mut problems = Diagnostics::default();
        let mut changes: Vec<&Change> = Vec::new();
        if names.is_empty() {
            problems = workspace.all_problems();
            changes.extend(&workspace.pending.changes);
        }
        for name in names {
            let new = |found: &&Change| changes.iter().all(|known| known.index != found.index);
            changes.extend(find(workspace, name, &mut problems).filter(new));
        }
        let mut warnings = problems.into_warnings()?;

        let history = release::provenance(workspace);
        let history = warnings.ok(history.map_err(|error| error.with_severity(Severity::Warning)));
        let mut history = history.unwrap_or_default();
        warnings.extend(release::ask_forge(workspace, None, &mut history));
        let changesets: Vec<_> = changes
            .iter()
            .map(|change| ChangesetSummary::new(workspace, change, &history))
            .collect();
        let requested_changesets = changesets.iter().map(|summary| summary.path.clone()).collect();
        Ok(Self { requested_changesets, changesets, warnings })
    }
}

/// The change called `name`. Its faults are reported, and those of other changesets are not.
pub(crate) fn find<'a>(
    workspace: &'a Workspace,
    name: &RelativePath,
    problems: &mut Diagnostics,
) -> Option<&'a Change> {
    let file = name.strip_prefix(changeset::FOLDER).unwrap_or(name).as_str();
    let id = changeset::id_of(file).unwrap_or(file);
    let is_meant = |path: &RelativePath| {
        path.starts_with(changeset::FOLDER)
            && path.file_name().and_then(changeset::id_of) == Some(id)
    };
    let faults: Diagnostics = (workspace.all_problems().into_iter())
        .filter(|problem| problem.path().is_some_and(|path| is_meant(path.as_ref())))
        .collect();
    let explained = faults.has_errors();
    problems.extend(faults);

    let pending = &workspace.pending;
    let found = pending.changes.iter().find(|change| change.changeset.id == id);
    if let Some(shipped) = pending.released.iter().find(|shipped| shipped.changeset.id == id) {
        problems.push(DiagnoseError::Released { id: id.into(), list: shipped.list.clone() });
    } else if found.is_none() && !explained {
        let ids = pending.changes.iter().map(|change| &change.changeset.id);
        let suggestion = Suggestion::new(id, ids);
        problems.push(DiagnoseError::Unknown { name: name.into(), suggestion });
    }
    found
}
