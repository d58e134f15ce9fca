//! Releases that are written but not yet committed, and their memory between commands.
//!
//! The saved state is a claim, never trusted: it is replaced in one step before the release
//! becomes final, and [`Prepared::load`] believes only what the manifests and git still bear out.
//! So a kill, a rollback, a `git stash` or a commit by hand cannot make it lie.
//!
//! The file holds two lines of JSON for each release, oldest first: its [`Traces`], which are quick
//! to read, and its [`Summary`], which is read only if they hold.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io::{BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{fs, io};

use relative_path::{RelativePath, RelativePathBuf};
use serde::de::DeserializeOwned;

use super::traces::{Traces, Written, standing};
use super::{ReleaseCommit, Summary};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result, slashed};
use crate::git::Uncommitted;
use crate::ledger;
use crate::record::{self, Record};
use crate::transaction::{Site, replace_scratch};
use crate::workspace::{Shipped, Workspace};

const BUFFER_BYTES: usize = 64 << 10;

#[derive(Debug, Problem, thiserror::Error)]
enum PreparedError {
    #[error("cannot save the prepared release in `{}`", slashed(path))]
    #[diagnostic(help("check its folder's permissions and the free disk space, then try again"))]
    Unwritable { path: PathBuf, source: io::Error },
    #[error("cannot read the prepared release in `{}`", slashed(path))]
    #[diagnostic(help("delete that file, and commit any uncommitted release with `git`"))]
    Unreadable { path: PathBuf, source: io::Error },
    #[error("the uncommitted release gave `{id}` version {version}, which it no longer has")]
    #[diagnostic(help(
        "put that version back, or undo the whole release, or commit it with `git`"
    ))]
    Altered { id: String, version: String },
    #[error(
        "the release of `{id}` was undone, but `{list}` still records it, so it would never ship"
    )]
    #[diagnostic(help(
        "finish undoing it: take its lines out of the ledger, and its entries out of any new changelog (see `git status`)"
    ))]
    HalfUndone { id: String, list: RelativePathBuf },
}

fn read_line<T: DeserializeOwned>(file: &mut impl BufRead) -> io::Result<T> {
    let mut line = String::new();
    file.read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}

/// The releases that await one commit, oldest first. There may be none.
#[derive(Default)]
pub(crate) struct Prepared {
    releases: Vec<(Traces, Summary)>,
    /// Set by the first step that commits them, so that a later one does not again.
    pub(super) commit: OnceLock<ReleaseCommit>,
}

impl Prepared {
    /// Where they are saved, unless a step says otherwise.
    pub(crate) fn default_path(site: &Site) -> PathBuf {
        site.state_dir().join("prepared")
    }

    /// The saved releases that are still in the working tree, and not committed.
    pub(crate) fn load(path: &Path, workspace: &Workspace) -> Result<Self> {
        let unreadable = |source| PreparedError::Unreadable { path: path.into(), source };
        let mut file = match fs::File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            file => BufReader::with_capacity(BUFFER_BYTES, file.map_err(unreadable)?),
        };
        // Each release's traces, and where its summary starts.
        let mut saved: Vec<(Traces, u64)> = Vec::new();
        while !file.fill_buf().map_err(unreadable)?.is_empty() {
            let traces = read_line(&mut file).map_err(unreadable)?;
            saved.push((traces, file.stream_position().map_err(unreadable)?));
            file.skip_until(b'\n').map_err(unreadable)?;
        }
        let standing: Vec<_> = (workspace.packages())
            .filter_map(|package| Some((&*package.id, standing(workspace, package)?)))
            .collect();
        let mut versions: HashMap<_, _> =
            standing.iter().map(|(id, version)| (*id, &**version)).collect();
        let mut releases = Vec::new();
        // Newest first, taking each back in thought to see the versions that the one before left.
        for (traces, summary) in saved.iter().rev() {
            if traces.is_undone(workspace, &versions) {
                continue;
            }
            if let Some(repository) = &workspace.repository
                && traces.is_committed(repository)?
            {
                break;
            }
            let summary = file.seek(SeekFrom::Start(*summary)).and_then(|_| read_line(&mut file));
            let summary = summary.map_err(unreadable)?;
            if traces.is_of_another_branch(&summary, workspace) {
                break;
            }
            for Written { id, path, old, new } in &traces.versions {
                if versions.insert(id, old) != Some(new) {
                    let altered = PreparedError::Altered { id: id.clone(), version: new.clone() };
                    return Err(Diagnostic::new(altered).in_file(path).into());
                }
            }
            releases.insert(0, (traces.clone(), summary));
        }
        Ok(Self { releases, ..Self::default() })
    }

    /// Refuses to trust ledger lines that an undone release left behind.
    ///
    /// `git restore .` brings back the versions and the changesets, but keeps a ledger that is new.
    pub(crate) fn check_undone(path: &Path, workspace: &Workspace) -> Result<()> {
        let copies = &workspace.pending.released;
        let Some(repository) = workspace.repository.as_ref().filter(|_| !copies.is_empty()) else {
            return Ok(());
        };
        let versions: HashMap<_, _> = (workspace.packages())
            .filter_map(|package| Some((&package.id, standing(workspace, package)?)))
            .collect();
        let is_back = |written: &Written| versions.get(&written.id) == Some(&written.old);
        // A state that cannot be read is for `load` to report.
        let text = fs::read_to_string(path).unwrap_or_default();
        // Each changeset of a release that was undone, and the commit that it was made on.
        let mut undone = HashMap::new();
        for (traces, summary) in text.lines().step_by(2).zip(text.lines().skip(1).step_by(2)) {
            if let Ok(traces) = serde_json::from_str::<Traces>(traces)
                && traces.versions.iter().all(is_back)
                && let Ok(summary) = serde_json::from_str::<Summary>(summary)
            {
                let consumed = summary.outline.consumed_changesets.into_iter();
                undone.extend(consumed.map(|path| (path, traces.base_commit.clone())));
            }
        }
        if undone.is_empty() {
            return Ok(());
        }
        let uncommitted: HashSet<_> =
            repository.uncommitted()?.iter().map(Uncommitted::path).collect();
        let own_list = ledger::file_of(&super::ledger_branch(workspace), "txt");
        let mut problems = Diagnostics::default();
        for Shipped { changeset, list } in copies {
            let Some(base) = undone.get(changeset.path()) else { continue };
            // `git add --all` has swept the list into a commit that is no release.
            let is_swept_up = || {
                let is_untouched = |base| repository.is_untouched_since(base, changeset.path());
                *list == own_list && base.as_deref().is_some_and(is_untouched)
            };
            if uncommitted.contains(list) || is_swept_up() {
                let left =
                    PreparedError::HalfUndone { id: changeset.id.clone(), list: list.clone() };
                problems.push(Diagnostic::new(left).in_file(list));
            }
        }
        problems.into_warnings().map(drop)
    }

    /// Saves these releases and one more.
    pub(super) fn save_with(&self, traces: &Traces, summary: &Summary, path: &Path) -> Result<()> {
        let fill = |file: &mut dyn Write| {
            let mut file = BufWriter::with_capacity(BUFFER_BYTES, file);
            let earlier = self.releases.iter().map(|(traces, summary)| (traces, summary));
            for (traces, summary) in earlier.chain([(traces, summary)]) {
                serde_json::to_writer(&mut file, traces)?;
                file.write_all(b"\n")?;
                serde_json::to_writer(&mut file, summary)?;
                file.write_all(b"\n")?;
            }
            file.flush()
        };
        if self.is_empty() {
            // It holds nothing of use, and ext4 flushes a file that is renamed over another.
            drop(fs::remove_file(path));
        }
        Ok(replace_scratch(path, fill)
            .map_err(|source| PreparedError::Unwritable { path: path.into(), source })?)
    }

    pub(super) fn push(&mut self, traces: Traces, summary: Summary) {
        self.releases.push((traces, summary));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.releases.is_empty()
    }

    /// Whether a step of this command has committed them.
    pub(crate) fn is_committed(&self) -> bool {
        self.commit.get().is_some()
    }

    pub(crate) fn summaries(&self) -> impl DoubleEndedIterator<Item = &Summary> {
        self.releases.iter().map(|(_, summary)| summary)
    }

    /// Every file that was written or deleted.
    pub(super) fn paths(&self) -> BTreeSet<&RelativePath> {
        let paths = (self.releases.iter())
            .flat_map(|(traces, summary)| summary.changed_files.iter().chain(&traces.deleted));
        paths.map(AsRef::as_ref).collect()
    }

    /// Each file that got a version, and the commit that was checked out then.
    pub(super) fn manifests(&self) -> impl Iterator<Item = (&RelativePath, Option<&str>)> {
        self.releases.iter().flat_map(|(traces, summary)| {
            // A series may keep its versions out of the manifests.
            let changed: HashSet<_> = summary.changed_files.iter().collect();
            let written = traces.versions.iter().filter(move |it| changed.contains(&it.path));
            written.map(|it| (&*it.path, traces.base_commit.as_deref()))
        })
    }

    /// All the releases as one.
    pub(crate) fn record(&self, workspace: &Workspace) -> Record {
        let provider = workspace.config.forge.as_ref().map(|forge| record::Provider {
            kind: forge.provider.to_string(),
            owner: forge.owner.clone(),
            repo: forge.repo.clone(),
            host: forge.host.clone(),
        });
        let records = self.releases.iter().map(|(traces, summary)| Record {
            created_at: traces.created_at.clone(),
            provider: provider.clone(),
            ..summary.record()
        });
        records.reduce(Record::followed_by).unwrap_or_default()
    }
}

impl Summary {
    /// As much of the record as a summary knows.
    pub(crate) fn record(&self) -> Record {
        let shared_fields = serde_json::to_value(self).and_then(serde_json::from_value);
        let record: Record = shared_fields.expect("a record's fields are a summary's");
        let packages = self.outline.packages.iter().map(|moved| (&moved.id, &moved.next_version));
        let targets = self.release_targets.iter().map(|target| (&target.id, &target.version));
        let versions = packages.chain(targets).map(|(id, version)| (id.clone(), version.clone()));
        let changelogs: BTreeSet<_> = self.changelogs.iter().map(|entry| &entry.path).collect();
        Record {
            schema_version: record::SCHEMA_VERSION.into(),
            kind: record::KIND.into(),
            versions: versions.collect(),
            updated_changelogs: changelogs.into_iter().cloned().collect(),
            ..record
        }
    }
}
