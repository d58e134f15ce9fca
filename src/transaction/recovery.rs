//! Brings a half-made transaction to one of its two ends, and loses nobody's edits.
//!
//! Recovery looks at every file first, then takes the first way that fits:
//!
//! 1. **Keep** the result if no write is missing and no outside command was still to run, or if
//!    no write is missing and someone has reworked our lines.
//! 2. **Stop** if someone has reworked our lines and other writes are missing. Either way out
//!    could release twice or not at all, so a person decides.
//! 3. **Finish** if part of the result is committed: it may have been published.
//! 4. **Roll back**. In a file that was edited elsewhere, only our lines are taken back.
//!
//! What git has put in place since is not ours to take back. So a changeset that the checked-out
//! commit lacks stays deleted: on another branch, or after a revert, it must not ship.
//!
//! The journal goes last and every action can be repeated, so recovery may be killed too.

use std::fs;
use std::io;

use relative_path::{RelativePath, RelativePathBuf};

use super::journal::Journal;
use super::moves::Moves;
use super::paths::LastLink;
use super::step::{Progress, Step};
use super::{Site, disk};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result, Severity, quoted};
use crate::text::locate;

#[derive(Debug, Problem, thiserror::Error)]
enum Notice {
    #[error("recovered from an interrupted run: its changes were rolled back")]
    #[diagnostic(severity(Warning))]
    RolledBack,
    #[error("recovered from an interrupted run: its changes were kept and are complete")]
    #[diagnostic(severity(Warning))]
    Finished,
    #[error("`{0}` was edited after the interrupted run, and that edit was kept")]
    #[diagnostic(severity(Warning), help("check that the file is as you want it"))]
    Edited(String),
    #[error("the interrupted run may not have updated {}", quoted(.0))]
    #[diagnostic(severity(Warning), help("run the lockfile commands by hand"))]
    Unlocked(Vec<String>),
    #[error("`{path}` was restored over changes that `mc` did not make")]
    #[diagnostic(help("if you need them, they are in `{copy}`"))]
    SetAside { path: String, copy: RelativePathBuf },
    #[error("`{path}` was not brought back, since it has been renamed, or this commit lacks it")]
    #[diagnostic(severity(Warning), help("if it should ship from here, its text is in `{copy}`"))]
    NotRestored { path: String, copy: RelativePathBuf },
    #[error("cannot recover from an interrupted run: the lines it changes were edited since in {}", quoted(.paths))]
    #[diagnostic(help(
        "take those edits out (`git stash` does) and run the command again; \
         or delete `{journal}` to keep every file as it is, which is right if you have undone the run with git"
    ))]
    Unclear { paths: Vec<String>, journal: RelativePathBuf },
    #[error("cannot read `{journal}`, the journal of an interrupted run")]
    #[diagnostic(help(
        "recover with the `mc` that wrote it; or check the files with `git status` and delete it"
    ))]
    Unreadable { journal: RelativePathBuf, source: io::Error },
}

/// Deals with the journal of a dead writer, if there is one, and says what it did.
pub(super) fn recover(site: &Site) -> Result<Diagnostics> {
    let Some(mut journal) = read(site)? else { return Ok(Diagnostics::default()) };
    let moves = Moves::since(site, journal.base.as_deref());
    let runs_commands = !journal.guards.is_empty();
    if moves.has_left {
        journal.guards.retain(|guard| !moves.explain(&guard.path));
    }
    let mut survey = Survey::new(site, &journal, |_| true)?;
    survey.allow_for(&moves);
    let unclear = survey.paths(|progress| matches!(progress, Progress::Unclear));
    let done =
        survey.paths(|progress| matches!(progress, Progress::Done | Progress::EditedDone(_)));
    let missing = survey.paths(|progress| {
        matches!(progress, Progress::Pending | Progress::Torn | Progress::EditedPending(_))
    });
    let written = missing.is_empty() && !done.is_empty();

    if !written && !unclear.is_empty() {
        // Only the journal can mend a torn file, and it may be deleted next.
        survey.each(|step, progress| match progress {
            Progress::Torn => step.undo(&site.root),
            _ => Ok(()),
        })?;
        let journal = site.shown(&site.journal_path());
        return Err(Notice::Unclear { paths: unclear, journal }.into());
    }

    let keep = written && (!runs_commands || !unclear.is_empty());
    let mut notices;
    if keep || done.iter().any(|path| moves.explain(path)) || any_committed(site, &done) {
        survey.finish()?;
        notices = Diagnostics::from(Notice::Finished);
        if !journal.guards.is_empty() {
            notices.push(Notice::Unlocked(
                journal.guards.iter().map(|guard| guard.path.clone()).collect(),
            ));
        }
    } else {
        notices = Diagnostics::from(Notice::RolledBack);
        for guard in journal.guards.iter().filter(|guard| guard.has_changed(&site.root)) {
            let notice = set_aside(site, &guard.path)?;
            notices.extend(notice.map(|notice| notice.with_severity(Severity::Warning)));
        }
        for (step, progress) in &survey.steps {
            if let (Progress::Dropped, Some(bytes)) = (progress, step.deleted_bytes()) {
                let copy = keep_copy(site, &step.path, bytes)?;
                notices.push(Notice::NotRestored { path: step.path.clone(), copy });
            }
        }
        survey.roll_back()?;
    }
    let edited = survey.paths(|progress| {
        use Progress::{EditedDone, EditedPending, Reclaimed, Unclear};
        matches!(progress, EditedDone(_) | EditedPending(_) | Reclaimed | Unclear)
    });
    notices.extend(edited.into_iter().map(|path| Notice::Edited(path).into()));
    Ok(notices)
}

/// Undoes a live writer's own transaction. `touched` tells, by index, the steps that it began.
pub(super) fn roll_back(site: &Site, touched: impl Fn(usize) -> bool) -> Result<()> {
    let Some(journal) = read(site)? else { return Ok(()) };
    let survey = Survey::new(site, &journal, touched)?;
    let mut problems = Diagnostics::default();
    for path in survey.paths(|progress| matches!(progress, Progress::Unclear)) {
        problems.extend(set_aside(site, &path)?);
    }
    problems.ok(survey.roll_back());
    problems.into_warnings().map(drop)
}

fn read(site: &Site) -> Result<Option<Journal<'static>>> {
    let path = site.journal_path();
    Journal::read(&path)
        .map_err(|source| Notice::Unreadable { journal: site.shown(&path), source }.into())
}

/// How far each step of a journal got.
struct Survey<'a> {
    site: &'a Site,
    journal: &'a Journal<'a>,
    steps: Vec<(&'a Step<'a>, Progress)>,
}

impl<'a> Survey<'a> {
    fn new(site: &'a Site, journal: &'a Journal, touched: impl Fn(usize) -> bool) -> Result<Self> {
        // A folder may have become a symlink since the journal was written.
        let resolver = site.fresh_resolver();
        let guards = journal.guards.iter().map(|guard| &guard.path);
        for path in
            journal.steps.iter().map(|step| &step.path).chain(guards).chain(&journal.folders)
        {
            resolver.resolve(RelativePath::new(path), LastLink::Keep)?;
        }
        let mut steps = Vec::new();
        for (_, step) in journal.steps.iter().enumerate().filter(|&(index, _)| touched(index)) {
            let progress = step.progress(&site.root);
            steps.push((step, progress.map_err(|error| disk::unwritable(&step.path, error))?));
        }
        Ok(Self { site, journal, steps })
    }

    fn allow_for(&mut self, moves: &Moves) {
        // Deleting comes last. With a write missing, someone has since taken the release back.
        let is_taken_back = self.steps.iter().any(|(step, progress)| {
            !step.deletes()
                && matches!(progress, Progress::Pending | Progress::EditedPending(_))
                && !self.journal.is_guarded(step)
        });
        let root = &self.site.root;
        for (step, progress) in &mut self.steps {
            let is_gits = moves.explain(&step.path);
            let is_moved_away = || {
                is_gits && (is_taken_back || moves.has_left) || is_taken_back && step.has_twin(root)
            };
            match progress {
                Progress::Done if step.deletes() && is_moved_away() => {
                    *progress = Progress::Dropped
                }
                Progress::Unclear if is_gits && moves.has_left => *progress = Progress::Idle,
                _ => {}
            }
        }
    }

    /// Guarded files are left out: an outside command may have put anything in them.
    fn paths(&self, wanted: impl Fn(&Progress) -> bool) -> Vec<String> {
        (self.steps.iter())
            .filter(|(step, progress)| wanted(progress) && !self.journal.is_guarded(step))
            .map(|(step, _)| step.path.clone())
            .collect()
    }

    /// Goes on after a failure: undoing a later step may free the space that the next try needs.
    fn each(&self, act: impl Fn(&Step, &Progress) -> io::Result<()>) -> Result<()> {
        let failures = self.steps.iter().filter_map(|(step, progress)| {
            act(step, progress).err().map(|error| disk::unwritable(&step.path, error))
        });
        failures.collect::<Diagnostics>().into_warnings().map(drop)
    }

    fn finish(&self) -> Result<()> {
        let root = &self.site.root;
        self.each(|step, progress| match progress {
            Progress::Pending | Progress::Torn => step.redo(root),
            Progress::EditedPending(with) => disk::replace(&locate(root, &step.path), with),
            _ => Ok(()),
        })?;
        self.close()
    }

    fn roll_back(&self) -> Result<()> {
        let root = &self.site.root;
        self.each(|step, progress| match progress {
            _ if self.journal.is_guarded(step) => Ok(()),
            Progress::Done | Progress::Torn | Progress::Unclear => step.undo(root),
            Progress::EditedDone(without) => disk::replace(&locate(root, &step.path), without),
            Progress::Idle
            | Progress::Pending
            | Progress::EditedPending(_)
            | Progress::Reclaimed
            | Progress::Dropped => Ok(()),
        })?;
        for guard in self.journal.guards.iter().filter(|guard| guard.has_changed(root)) {
            guard.undo(root).map_err(|error| disk::unwritable(&guard.path, error))?;
        }
        for folder in self.journal.folders.iter().rev() {
            // This fails for a folder in which someone has put a file, and that one should stay.
            drop(fs::remove_dir(locate(root, folder)));
        }
        self.close()
    }

    fn close(&self) -> Result<()> {
        let path = self.site.journal_path();
        Ok(disk::remove(&path).map_err(|error| self.site.unwritable(&path, error))?)
    }
}

/// Copies a file that is about to be restored into the state folder.
fn set_aside(site: &Site, path: &str) -> Result<Option<Diagnostic>> {
    let bytes = disk::if_present(fs::read(locate(&site.root, path)));
    let Some(bytes) = bytes.map_err(|error| disk::unwritable(path, error))? else {
        return Ok(None);
    };
    let copy = keep_copy(site, path, &bytes)?;
    Ok(Some(Notice::SetAside { path: path.into(), copy }.into()))
}

fn keep_copy(site: &Site, path: &str, bytes: &[u8]) -> Result<RelativePathBuf> {
    // Named by content, so that a repeated recovery keeps the earlier copy.
    let name = RelativePath::new(path).file_name().unwrap_or_default();
    let copy = site.state_dir().join(format!("replaced/{:08x}-{name}", crc32fast::hash(bytes)));
    disk::put(&copy, bytes, None).map_err(|error| site.unwritable(&copy, error))?;
    Ok(site.shown(&copy))
}

/// Whether git's `HEAD` has one of these files just as it is now. This serves a journal that names
/// no commit, and a machine without `git`.
fn any_committed(site: &Site, paths: &[String]) -> bool {
    let repository = site.git_dir.as_ref().and_then(|folder| git2::Repository::open(folder).ok());
    let Some(repository) = repository else { return false };
    let Some(top) = repository.workdir().and_then(|top| dunce::canonicalize(top).ok()) else {
        return false;
    };
    paths.iter().map(|path| locate(&site.root, path)).any(|path| {
        let status =
            path.strip_prefix(&top).ok().and_then(|path| repository.status_file(path).ok());
        status.is_some_and(|status| status.is_empty())
    })
}
