//! The release commit: the files of the prepared releases, and their record.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};
use serde::Serialize;

use super::{Prepared, Stage};
use crate::diagnostic::{Diagnostics, Problem, Result, Severity};
use crate::git::{Repository, Uncommitted};
use crate::ledger;
use crate::record::Record;
use crate::tags::{self, Guarded};
use crate::text::{Draft, Edits, Limit, Source};
use crate::transaction::{Site, Writer};
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
enum CommitError {
    #[error("`{0}` already records another release of these versions")]
    #[diagnostic(help("pass `--update-release-json` to replace it"))]
    OtherRecord(RelativePathBuf),
    #[error("git ignores `{0}`, so the record goes in the commit message, which a squash may drop")]
    #[diagnostic(severity(Warning), help("ignore only `.monochange/local/`"))]
    IgnoredRecord(RelativePathBuf),
    #[error("git ignores `{0}`, so other clones will not know that these changesets have shipped")]
    #[diagnostic(severity(Warning), help("stop ignoring it, and commit it"))]
    IgnoredLedger(RelativePathBuf),
    #[error("git ignores `{0}`, so another clone's next release would be a stable one")]
    #[diagnostic(severity(Warning), help("stop ignoring it, and commit it"))]
    IgnoredSeries(RelativePathBuf),
    #[error("git does not see the new version in `{0}`, so the commit would lack it")]
    #[diagnostic(help(
        "release a submodule in its own repository; else run `git update-index --no-skip-worktree {0}`, \
         and the same with `--no-assume-unchanged`"
    ))]
    Unseen(RelativePathBuf),
    #[error("the release is prepared, but not committed")]
    #[diagnostic(severity(Warning), help("`mc commit-release` commits it without bumping again"))]
    StillPrepared,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CommitOptions {
    pub(crate) no_verify: bool,
    /// Also commit every other change in the workspace.
    pub(crate) stage_all: bool,
    /// Replace a record that differs.
    pub(crate) update_release_json: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ReleaseCommit {
    pub(crate) subject: String,
    pub(crate) body: String,
    pub(crate) commit: Option<String>,
    pub(crate) tracked_paths: BTreeSet<RelativePathBuf>,
    pub(crate) dry_run: bool,
    pub(crate) status: CommitStatus,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CommitStatus {
    Completed,
    DryRun,
    NothingToCommit,
}

/// Checks that a release commit may be made on this branch.
pub(crate) fn may_commit(repository: &Repository, workspace: &Workspace) -> Result<()> {
    tags::enforce_release_branch(repository, &workspace.config, Guarded::Commit, "HEAD")
}

impl Prepared {
    /// Commits these releases, or without a writer only describes that. Also returns the warnings.
    pub(crate) fn commit(
        &self,
        repository: &Repository,
        workspace: &Workspace,
        site: &Site,
        writer: Option<&Writer>,
        options: CommitOptions,
    ) -> Result<(ReleaseCommit, Diagnostics)> {
        let mut warnings = Diagnostics::default();
        if let Some(made) = self.commit.get() {
            return Ok((made.clone(), warnings));
        }
        may_commit(repository, workspace)?;
        let record = Record { base_commit: repository.checked_out()?, ..self.record(workspace) };
        let mut made = ReleaseCommit {
            subject: workspace.config.pull_requests().commit_subject().into(),
            body: body(&record),
            commit: None,
            tracked_paths: (self.paths().into_iter())
                .map(|path| as_git_sees_it(site, path))
                .collect::<Result<_>>()?,
            dry_run: writer.is_none(),
            status: CommitStatus::NothingToCommit,
        };
        if self.is_empty() {
            return Ok((made, warnings));
        }

        made.tracked_paths.extend(self.uncommitted_series(repository, workspace)?);

        let lists = made.tracked_paths.iter().filter(|path| path.starts_with(ledger::FOLDER));
        for path in repository.ignored(lists.map(AsRef::as_ref))? {
            warnings.push(CommitError::IgnoredLedger(path));
        }
        // A series that the config turns on needs no state to stay on.
        if let Some(series) = &workspace.series
            && workspace.config.prerelease().switch().is_none()
        {
            let ignored = repository.ignored([series.path()].into_iter())?;
            warnings.extend(ignored.into_iter().map(|it| CommitError::IgnoredSeries(it).into()));
        }

        let (mut message, mut edits) =
            (format!("{}\n\n{}", made.subject, made.body), Edits::default());
        // A run that only clears changesets away has nothing to tag or publish.
        if !record.release_targets.is_empty() {
            let path = site.resolve(&record.path())?;
            if repository.ignored([path.as_ref()].into_iter())?.is_empty() {
                edits = write_record(&record, &path, site, options)?;
                made.tracked_paths.insert(path);
            } else {
                message = format!("{message}\n{}", record.for_message());
                warnings.push(CommitError::IgnoredRecord(path));
            }
        }

        let Some(writer) = writer else {
            let ignored = repository.ignored(made.tracked_paths.iter().map(AsRef::as_ref))?;
            made.tracked_paths.retain(|path| !ignored.contains(path));
            if options.stage_all {
                made.tracked_paths.extend(repository.uncommitted()?.iter().map(Uncommitted::path));
            }
            return Ok((ReleaseCommit { status: CommitStatus::DryRun, ..made }, warnings));
        };
        self.check_seen(repository, site)?;
        // Rolled back on failure: a record that is left behind could join some other commit.
        let transaction = writer.begin(&edits, &[])?;
        let mut files = repository.uncommitted()?;
        files.retain(|file| options.stage_all || made.tracked_paths.contains(&file.path()));
        made.tracked_paths = files.iter().map(Uncommitted::path).collect();
        if files.is_empty() {
            return Ok((made, warnings));
        }
        if let Err(mut problems) = repository.commit_only(&files, &message, options.no_verify) {
            problems.ok(transaction.roll_back());
            problems.push(CommitError::StillPrepared);
            return Err(problems);
        }
        transaction.commit()?;
        warnings
            .ok(repository.settle_index().map_err(|error| error.with_severity(Severity::Warning)));
        (made.commit, made.status) = (repository.checked_out()?, CommitStatus::Completed);
        Ok((self.commit.get_or_init(|| made).clone(), warnings))
    }

    /// Refuses a commit that would record a version and not hold it.
    fn check_seen(&self, repository: &Repository, site: &Site) -> Result<()> {
        let changed: HashSet<_> = repository.uncommitted()?.iter().map(Uncommitted::path).collect();
        let mut problems = Diagnostics::default();
        for (path, base) in self.manifests() {
            let path = as_git_sees_it(site, path)?;
            // A commit by hand may have taken it along, and a base that is gone tells nothing.
            let is_committed = || {
                base.is_none_or(|base| {
                    repository.committed_since(base).map_or(true, |it| it.contains(&path))
                })
            };
            let is_ignored =
                || repository.ignored([path.as_ref()].into_iter()).is_ok_and(|it| !it.is_empty());
            if !changed.contains(&path) && !is_committed() && !is_ignored() {
                problems.push(CommitError::Unseen(path));
            }
        }
        problems.into_warnings().map(drop)
    }

    /// What a prerelease may leave as it is, but another clone needs to go on with the series: the
    /// state, and the changesets that it carries.
    fn uncommitted_series(
        &self,
        repository: &Repository,
        workspace: &Workspace,
    ) -> Result<Vec<RelativePathBuf>> {
        let Some(series) = &workspace.series else { return Ok(Vec::new()) };
        let outlines = self.summaries().map(|summary| &summary.outline);
        let needed: BTreeSet<&RelativePath> = outlines
            .filter(|outline| matches!(outline.prerelease, Some(Stage::Pre(_))))
            .flat_map(|outline| {
                outline.consumed_changesets.iter().map(AsRef::as_ref).chain([series.path()])
            })
            .collect();
        let files = repository.uncommitted()?;
        Ok(files.iter().map(Uncommitted::path).filter(|path| needed.contains(&**path)).collect())
    }
}

/// A write goes through symlinks. A deletion goes only through those among its folders.
fn as_git_sees_it(site: &Site, path: &RelativePath) -> Result<RelativePathBuf> {
    match path.parent().zip(path.file_name()) {
        Some((folder, name))
            if !path.to_path(&site.root).exists() && !folder.as_str().is_empty() =>
        {
            Ok(site.resolve(folder)?.join(name))
        }
        _ => Ok(site.resolve(path)?),
    }
}

fn body(record: &Record) -> String {
    record.release_targets.iter().fold(String::new(), |mut body, target| {
        writeln!(body, "- {} {}", target.id, target.version).expect("a string can be written to");
        body
    })
}

fn write_record(
    record: &Record,
    path: &RelativePath,
    site: &Site,
    options: CommitOptions,
) -> Result<Edits> {
    let mut draft = Draft::default();
    match Source::read(&site.root, path, Limit::Generated)? {
        None => draft.create(path.into(), record.to_json()),
        Some(source) => {
            let is_same = Record::parse(source.text().as_bytes()).is_ok_and(|old| {
                let Record { created_at, command, base_commit, .. } = record.clone();
                Record { created_at, command, base_commit, ..old } == *record
            });
            if !is_same && !options.update_release_json {
                return Err(CommitError::OtherRecord(path.into()).into());
            }
            let whole = 0..source.text().len();
            draft.splice(&Arc::new(source), whole, record.to_json());
        }
    }
    draft.finish()
}
