//! What a release leaves in the working tree, and whether that is still there and uncommitted.

use std::collections::{HashMap, HashSet};

use jiff::Timestamp;
use relative_path::RelativePathBuf;
use serde::{Deserialize, Serialize};

use super::Summary;
use crate::diagnostic::Result;
use crate::git::Repository;
use crate::ledger;
use crate::plan::Plan;
use crate::text::{Edit, Edits};
use crate::workspace::{Package, Workspace};

#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Traces {
    pub(super) created_at: String,
    /// What was checked out, if git could tell: a release needs no working git.
    pub(super) base_commit: Option<String>,
    pub(super) versions: Vec<Written>,
    pub(super) deleted: Vec<RelativePathBuf>,
}

/// A version in a manifest.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Written {
    pub(super) id: String,
    pub(super) path: RelativePathBuf,
    pub(super) old: String,
    pub(super) new: String,
}

impl Traces {
    pub(super) fn of(
        plan: &Plan,
        edits: &Edits,
        base_commit: Option<String>,
        now: Timestamp,
    ) -> Self {
        let versions = plan.moves().filter_map(|release| {
            let (path, ..) = release.package.version_text()?;
            Some(Written {
                id: release.package.id.clone(),
                path: path.into(),
                old: standing(plan.workspace, release.package)?,
                new: release.package.spell(&release.next),
            })
        });
        let deleted = edits.iter().filter(|(_, edit)| matches!(edit, Edit::Delete(_)));
        Self {
            created_at: now.strftime("%FT%TZ").to_string(),
            base_commit,
            versions: versions.filter(|written| written.old != written.new).collect(),
            deleted: deleted.map(|(path, _)| path.into()).collect(),
        }
    }

    pub(super) fn is_undone(&self, workspace: &Workspace, versions: &HashMap<&str, &str>) -> bool {
        if self.versions.is_empty() {
            return self.deleted.iter().any(|path| workspace.files.is_file(path));
        }
        let has = |written: &Written, version: &str| versions.get(&*written.id) == Some(&version);
        self.versions.iter().all(|written| has(written, &written.old))
    }

    /// The versions here may be the same by chance, but the ledger that it wrote is missing.
    pub(super) fn is_of_another_branch(&self, summary: &Summary, workspace: &Workspace) -> bool {
        let mut lists = summary.changed_files.iter().filter(|it| it.starts_with(ledger::FOLDER));
        let head = || workspace.repository.as_ref()?.checked_out().ok()?;
        lists.any(|list| !workspace.files.is_file(list)) && head() != self.base_commit
    }

    /// It is not while one of its files is changed on disk, and by no commit since.
    pub(super) fn is_committed(&self, repository: &Repository) -> Result<bool> {
        if repository.checked_out()? == self.base_commit {
            return Ok(false);
        }
        // Without the base, which may have been pruned, all that is known is that history moved on.
        let since =
            self.base_commit.as_ref().and_then(|base| repository.committed_since(base).ok());
        let Some(committed) = since else { return Ok(true) };
        let files = self.versions.iter().map(|written| &written.path).chain(&self.deleted);
        let rest: HashSet<_> = files.filter(|path| !committed.contains(*path)).collect();
        Ok(rest.is_empty()
            || !repository.uncommitted()?.iter().any(|file| rest.contains(&file.path())))
    }
}

/// The version that the last release left: in the manifest, or else in the state of its series.
pub(super) fn standing(workspace: &Workspace, package: &Package) -> Option<String> {
    let written = package.version_text()?.2;
    Some(
        workspace
            .unwritten_prerelease(package)
            .map_or_else(|| written.to_owned(), |version| package.spell(version)),
    )
}
