//! The one writer of a workspace, and its transactions.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use relative_path::{RelativePath, RelativePathBuf};

use super::journal::Journal;
use super::paths::LastLink;
use super::step::{Guard, Step};
use super::{FILES_PER_THREAD, Site, check, disk, moves, recovery};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::text::{Edit, Edits, locate};

const DELETIONS_PER_THREAD: usize = 12;
const MOST_DELETING_THREADS: usize = 16;

#[derive(Debug, Problem, thiserror::Error)]
#[error("another `mc` is already writing to this workspace and holds its lock")]
#[diagnostic(help("wait for it to finish, then run the command again"))]
struct Busy;

/// The right to write to a workspace. It ends with this value or with the process.
#[derive(Debug)]
pub(crate) struct Writer {
    site: Site,
    lock: File,
}

impl Writer {
    pub(super) fn lock(site: &Site) -> Result<Self> {
        // Never deleted: a writer that had just opened it would lock a file that nobody else sees.
        let path = site.create_state_dir()?.join("lock");
        let lock = File::options().write(true).create(true).truncate(false).open(&path);
        let lock = lock.map_err(|error| site.unwritable(&path, error))?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { site: site.clone(), lock }),
            Err(TryLockError::WouldBlock) => Err(Busy.into()),
            Err(TryLockError::Error(error)) => Err(site.unwritable(&path, error).into()),
        }
    }

    /// Makes all of `edits`, or none.
    pub(crate) fn apply(&self, edits: &Edits) -> Result<()> {
        if edits.is_empty() { Ok(()) } else { self.begin(edits, &[])?.commit() }
    }

    /// Makes `edits`, but keeps the way back open, also for the `guarded` files, which an outside
    /// command may then rewrite.
    pub(crate) fn begin(
        &self,
        edits: &Edits,
        guarded: &[RelativePathBuf],
    ) -> Result<Transaction<'_>> {
        self.begin_after(|| Ok(()), edits, guarded)
    }

    /// The same, if `first` succeeds. It runs while the journal is on its way to the disk.
    pub(crate) fn begin_after(
        &self,
        first: impl FnOnce() -> Result<()> + Send,
        edits: &Edits,
        guarded: &[RelativePathBuf],
    ) -> Result<Transaction<'_>> {
        let journal = describe(&self.site, edits, guarded)?;
        let path = self.site.journal_path();
        let (file, first) = rayon::join(|| journal.write(&path), first);
        let file = file.map_err(|error| self.site.unwritable(&path, error))?;
        let mut transaction = Transaction {
            site: &self.site,
            journal: Some(file),
            touched: journal.steps.iter().map(|_| AtomicBool::new(false)).collect(),
            guards: Vec::new(),
        };
        if let Err(problems) = first.and_then(|()| Ok(transaction.write(&journal, edits)?)) {
            return Err(transaction.fail(problems));
        }
        transaction.guards = guarded.iter().cloned().zip(journal.guards).collect();
        Ok(transaction)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // Closing is not enough while another thread's child is between `fork` and `exec`.
        drop(self.lock.unlock());
    }
}

/// Checks the edits, and gathers all that is needed to make and to undo them.
pub(super) fn describe<'a>(
    site: &Site,
    edits: &'a Edits,
    guarded: &[RelativePathBuf],
) -> Result<Journal<'a>> {
    let (root, resolver) = (&site.root, site.fresh_resolver());
    let (targets, base) = rayon::join(|| check::targets(&resolver, edits), || moves::head(site));
    let targets = targets?;
    let steps = (targets.par_iter().with_min_len(FILES_PER_THREAD))
        .map(|(edit, target)| {
            Step::new(root, edit, target).map_err(|error| disk::unwritable(&target.path, error))
        })
        .collect::<Result<_, _>>()?;
    let mut guards = Vec::new();
    for path in guarded {
        let target = resolver.resolve(path, LastLink::Follow)?;
        guards.push(Guard::new(root, &target).map_err(|error| disk::unwritable(path, error))?);
    }
    let created = targets.iter().filter(|(edit, _)| matches!(edit, Edit::Create(_)));
    let folders: BTreeSet<_> = created
        .flat_map(|(_, target)| {
            std::iter::successors(target.path.parent(), |folder| folder.parent())
                .take_while(|folder| !folder.to_path(root).exists())
        })
        .map(RelativePath::to_string)
        .collect();
    Ok(Journal { base, folders: folders.into_iter().collect(), guards, steps })
}

/// Edits that are made but not final. Dropping it rolls them back.
#[must_use]
pub(crate) struct Transaction<'a> {
    site: &'a Site,
    /// Open, and so locked, until the transaction ends.
    journal: Option<File>,
    /// For each step, whether its file may differ by now.
    touched: Vec<AtomicBool>,
    guards: Vec<(RelativePathBuf, Guard)>,
}

impl Transaction<'_> {
    /// The guarded files that differ from what they were before the transaction.
    pub(crate) fn changed_guarded(&self) -> Vec<RelativePathBuf> {
        let changed = self.guards.iter().filter(|(_, guard)| guard.has_changed(&self.site.root));
        changed.map(|(path, _)| path.clone()).collect()
    }

    /// Makes the edits final. If that fails, they are rolled back.
    pub(crate) fn commit(mut self) -> Result<()> {
        let path = self.site.journal_path();
        if let Err(error) = disk::remove(&path) {
            let problem = self.site.unwritable(&path, error);
            return Err(self.fail(problem.into()));
        }
        self.journal = None;
        Ok(())
    }

    pub(crate) fn roll_back(mut self) -> Result<()> {
        self.undo()
    }

    fn write(&self, journal: &Journal, edits: &Edits) -> Result<(), Diagnostic> {
        let root = &self.site.root;
        for folder in &journal.folders {
            fs::create_dir_all(locate(root, folder))
                .map_err(|error| disk::unwritable(folder, error))?;
        }
        // Deleting comes last: a changeset goes only once its notes are in the changelogs.
        let (deletions, writes): (Vec<_>, Vec<_>) =
            (journal.steps.iter().zip(edits.iter()).zip(&self.touched))
                .partition(|((step, _), _)| step.deletes());
        let apply = |((step, (_, edit)), touched): &((&Step, (_, &Edit)), &AtomicBool)| {
            step.apply(root, edit.source(), touched)
        };
        writes.par_iter().with_min_len(FILES_PER_THREAD).try_for_each(apply)?;
        // Freeing a file's blocks waits for the disk, so more threads than cores pay off.
        let threads = (deletions.len() / DELETIONS_PER_THREAD).min(MOST_DELETING_THREADS);
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build());
        match pool {
            Some(Ok(pool)) => pool.install(|| deletions.par_iter().try_for_each(apply)),
            _ => deletions.iter().try_for_each(apply),
        }
    }

    fn fail(self, problems: Diagnostics) -> Diagnostics {
        problems.into_iter().chain(self.roll_back().err().into_iter().flatten()).collect()
    }

    fn undo(&mut self) -> Result<()> {
        let Some(journal) = self.journal.take() else { return Ok(()) };
        // Where locks are mandatory, ours would keep the journal from being read back.
        if cfg!(windows) {
            drop(journal);
        }
        recovery::roll_back(self.site, |step| self.touched[step].load(Ordering::Relaxed))
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        // If this fails the journal stays, and the next writer recovers and says so.
        drop(self.undo());
    }
}
