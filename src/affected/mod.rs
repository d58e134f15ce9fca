//! Whether every package that a branch changes has a changeset on that branch.

mod paths;
mod shared;

use std::collections::BTreeSet;

use relative_path::RelativePathBuf;
use serde::Serialize;

use self::paths::Sorted;
use crate::diagnostic::{Diagnostics, Problem, Result, Severity, quoted};
use crate::workspace::{PackageIndex, Workspace};
use crate::{changeset, release};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the workspace is in no git repository, so there is nothing to compare it with")]
#[diagnostic(help("list the files with `--changed-paths`"))]
struct NoRepository;

/// What to take as changed.
pub(crate) enum Changed<'a> {
    /// Everything since the merge base with this ref, or else with the default branch.
    Since(Option<&'a str>),
    Paths(Vec<RelativePathBuf>),
}

#[derive(Clone, Copy, Debug, Default, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Passed,
    Failed,
    Skipped,
    #[default]
    NotRequired,
}

/// The names are those of monochange's JSON.
#[derive(Debug, Default, Serialize)]
#[expect(clippy::struct_field_names, reason = "the names are the JSON's keys")]
pub(crate) struct Affected {
    pub(crate) status: Status,
    /// Whether these changes call for a changeset.
    pub(crate) required: bool,
    /// Whether the caller fails when the status does.
    pub(crate) enforce: bool,
    pub(crate) summary: String,
    /// Markdown for the pull request, after a failure.
    comment: Option<String>,
    labels: Vec<String>,
    matched_skip_labels: Vec<String>,
    changed_paths: BTreeSet<RelativePathBuf>,
    matched_paths: Vec<RelativePathBuf>,
    ignored_paths: Vec<RelativePathBuf>,
    changeset_paths: Vec<RelativePathBuf>,
    pub(crate) affected_package_ids: BTreeSet<String>,
    pub(crate) covered_package_ids: BTreeSet<String>,
    pub(crate) uncovered_package_ids: BTreeSet<String>,
    errors: Vec<String>,
    /// What is wrong with the changed changesets, and what could not be compared.
    #[serde(skip)]
    pub(crate) problems: Diagnostics,
}

impl Affected {
    pub(crate) fn find(workspace: &Workspace, changed: Changed, labels: &[String]) -> Result<Self> {
        let rules = &workspace.config.changesets.affected;
        let skips = labels.iter().filter(|label| rules.skip_labels.contains(label));
        let mut this = Self {
            labels: labels.into(),
            matched_skip_labels: skips.cloned().collect(),
            ..Self::default()
        };
        let skip = this.reason_to_skip(workspace);
        let found = this.compare(workspace, changed);
        if let Some(reason) = skip {
            // A check that is skipped must not fail, not even for want of history.
            this.status = Status::Skipped;
            this.summary = format!("The changeset check is skipped: {reason}.");
        } else {
            found?;
            this.judge(workspace);
        }
        Ok(this)
    }

    fn reason_to_skip(&self, workspace: &Workspace) -> Option<String> {
        if !workspace.config.changesets.affected.enabled {
            return Some("`[changesets.affected]` turns it off".into());
        }
        if !self.matched_skip_labels.is_empty() {
            return Some(format!("the change is labelled {}", quoted(&self.matched_skip_labels)));
        }
        release::request_branch(workspace).map(|branch| format!("`{branch}` carries a release"))
    }

    /// Fills in the lists of paths and packages.
    fn compare(&mut self, workspace: &Workspace, changed: Changed) -> Result<()> {
        let repository = workspace.repository.as_ref();
        let (fork, paths) = match changed {
            Changed::Paths(paths) => (None, paths),
            Changed::Since(base) => {
                let repository = repository.ok_or(NoRepository)?;
                let fork = repository.fork_point(base)?;
                let paths = repository.changed_since(Some(&fork))?;
                (Some(fork), paths)
            }
        };
        self.changed_paths.extend(paths);

        let mut sorted = Sorted::new(workspace, &self.changed_paths);
        shared::add_users(workspace, fork, &mut sorted, &mut self.problems);
        let covered = covered(workspace, &self.changed_paths);
        for package in &sorted.packages {
            let id = &workspace[*package].id;
            self.affected_package_ids.insert(id.clone());
            if covered.contains(package) {
                self.covered_package_ids.insert(id.clone());
            } else {
                self.uncovered_package_ids.insert(id.clone());
            }
        }
        self.matched_paths = sorted.matched.into_iter().map(Into::into).collect();
        self.ignored_paths = sorted.ignored.into_iter().map(Into::into).collect();
        let exists = |path: &&RelativePathBuf| {
            changeset::id_at(path).is_some() && workspace.files.is_file(path)
        };
        self.changeset_paths = self.changed_paths.iter().filter(exists).cloned().collect();
        Ok(())
    }

    fn judge(&mut self, workspace: &Workspace) {
        let rules = &workspace.config.changesets.affected;
        self.required = rules.required && !self.affected_package_ids.is_empty();
        // A faulty changeset that came from the base is not this branch's to mend.
        self.problems.extend(workspace.all_problems().into_iter().filter(|problem| {
            self.changeset_paths.iter().any(|path| problem.path() == Some(path.as_str()))
        }));
        let faults = self.problems.iter().filter(|problem| problem.severity() == Severity::Error);
        self.errors = faults.map(ToString::to_string).collect();

        let uncovered = &self.uncovered_package_ids;
        let lacking = self.required && !uncovered.is_empty();
        let (status, summary) = if !self.errors.is_empty() {
            (Status::Failed, "A changeset among the changes is not valid.")
        } else if lacking {
            (Status::Failed, "A changed package has no changeset.")
        } else if self.required {
            (Status::Passed, "Every changed package has a changeset.")
        } else if self.affected_package_ids.is_empty() {
            (Status::NotRequired, "No package is changed, so no changeset is needed.")
        } else {
            (Status::NotRequired, "`[changesets.affected]` does not require a changeset.")
        };
        (self.status, self.summary) = (status, summary.into());
        if lacking {
            self.errors.push(format!("no changeset covers {}", quoted(uncovered)));
        }
        if status == Status::Failed && rules.comment_on_failure {
            self.comment = Some(format!(
                "### {summary}\n\n- {}\n\nWrite a changeset with `mc change`, or with \
                 `mc change --empty` if nothing needs a release.\n",
                self.errors.join("\n- ")
            ));
        }
    }
}

/// The packages that the changesets among `paths` speak for. An empty one speaks for all.
fn covered(workspace: &Workspace, paths: &BTreeSet<RelativePathBuf>) -> BTreeSet<PackageIndex> {
    let mut covered = BTreeSet::new();
    let changes = workspace.pending.changes.iter();
    for change in changes.filter(|change| paths.contains(change.changeset.path())) {
        if change.changeset.targets.is_empty() {
            return workspace.packages().map(|package| package.index).collect();
        }
        covered.extend(change.aims.iter().flat_map(|aim| workspace.members(aim.target)));
    }
    covered
}

/// The packages that a change to these files counts for.
pub(crate) fn packages_of(
    workspace: &Workspace,
    paths: &BTreeSet<RelativePathBuf>,
) -> BTreeSet<PackageIndex> {
    Sorted::new(workspace, paths).packages
}
