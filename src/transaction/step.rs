//! One file's part in a transaction: making it, telling how far it got, and taking it back.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use borsh::{BorshDeserialize, BorshSerialize};
use relative_path::RelativePath;

use super::check::CheckError;
use super::disk::{self, if_present};
use super::merge::{is_torn, transplant};
use super::paths::Target;
use crate::diagnostic::Diagnostic;
use crate::text::{Edit, Source, locate};

#[derive(BorshDeserialize, BorshSerialize)]
pub(super) struct Step<'a> {
    pub(super) path: String,
    action: Action<'a>,
}

#[derive(BorshDeserialize, BorshSerialize)]
enum Action<'a> {
    Create {
        new: Cow<'a, [u8]>,
    },
    /// `middle` replaces `old[start..end]`.
    Change {
        old: Cow<'a, [u8]>,
        start: usize,
        end: usize,
        middle: Vec<u8>,
    },
    Delete {
        old: Cow<'a, [u8]>,
        mode: u32,
    },
    DeleteLink {
        target: String,
    },
}

/// What has become of a step's file.
pub(super) enum Progress {
    /// Its file tells nothing: the step changes no byte, or the file is another branch's by now.
    Idle,
    Pending,
    Torn,
    Done,
    /// Someone edited the old file. Holds their text with our change.
    EditedPending(Vec<u8>),
    /// Someone edited the new file. Holds their text without our change.
    EditedDone(Vec<u8>),
    /// Someone edited a file that was to be deleted, so it stays whatever happens.
    Reclaimed,
    /// We deleted a file that has since been renamed, or that the commit now checked out lacks.
    Dropped,
    /// Someone edited the very lines that we change.
    Unclear,
}

impl<'a> Step<'a> {
    pub(super) fn new(root: &Path, edit: &'a Edit, target: &Target) -> io::Result<Self> {
        let action = match (edit, &target.metadata) {
            (Edit::Create(text), _) => Action::Create { new: text.as_bytes().into() },
            (Edit::Change(source, _), _) => {
                let (old, (span, new)) = (source.bytes(), edit.patch().unwrap_or_default());
                let was = &old[span.clone()];
                let same = same_at_start(was, &new);
                let kept = same_at_end(&was[same..], &new[same..]);
                let middle = new[same..new.len() - kept].to_vec();
                Action::Change { start: span.start + same, end: span.end - kept, middle, old }
            }
            (Edit::Delete(source), Some(found)) if found.is_file() => {
                Action::Delete { old: source.bytes(), mode: disk::mode(found) }
            }
            (Edit::Delete(_), _) => {
                let target = fs::read_link(target.path.to_path(root))?.into_os_string();
                let target = target.into_string().map_err(|_| io::ErrorKind::InvalidFilename)?;
                Action::DeleteLink { target }
            }
        };
        Ok(Self { path: target.path.as_str().into(), action })
    }

    pub(super) fn deletes(&self) -> bool {
        matches!(self.action, Action::Delete { .. } | Action::DeleteLink { .. })
    }

    /// Makes the change, unless the file is no longer `source`. Sets `touched` once it may differ.
    pub(super) fn apply(
        &self,
        root: &Path,
        source: Option<&Source>,
        touched: &AtomicBool,
    ) -> Result<(), Diagnostic> {
        let path = locate(root, &self.path);
        let claim = |found: fs::Metadata| {
            let current = source.is_none_or(|source| source.is_current(&found));
            touched.store(current, Ordering::Relaxed);
            current
        };
        let apply = || {
            match &self.action {
                Action::Create { new } => {
                    let mut file = File::create_new(&path)?;
                    touched.store(true, Ordering::Relaxed);
                    file.write_all(new)?;
                }
                Action::Change { old, start, end, middle } => {
                    let file = File::options().write(true).open(&path)?;
                    if !claim(file.metadata()?) {
                        return Ok(false);
                    }
                    let moved = if middle.len() == end - start { &[] } else { &old[*end..] };
                    disk::write_at(&file, *start, &[middle, moved].concat())?;
                    if middle.len() < end - start {
                        file.set_len((start + middle.len() + moved.len()) as u64)?;
                    }
                }
                Action::Delete { .. } | Action::DeleteLink { .. } => {
                    // The file behind a link may have been deleted by a step of its own.
                    if !if_present(fs::metadata(&path))?.is_none_or(claim) {
                        return Ok(false);
                    }
                    fs::remove_file(&path)?;
                    touched.store(true, Ordering::Relaxed);
                }
            }
            Ok(true)
        };
        if apply().map_err(|error| disk::unwritable(&self.path, error))? {
            return Ok(());
        }
        let path = RelativePath::new(&self.path);
        Err(Diagnostic::new(CheckError::Stale(path.into())).in_file(path))
    }

    pub(super) fn progress(&self, root: &Path) -> io::Result<Progress> {
        if matches!(&self.action, Action::Change { start, end, middle, .. } if start == end && middle.is_empty())
        {
            return Ok(Progress::Idle);
        }
        let path = locate(root, &self.path);
        let Some(found) = if_present(fs::symlink_metadata(&path))? else {
            return Ok(match self.action {
                Action::Create { .. } => Progress::Pending,
                Action::Change { .. } => Progress::Unclear,
                Action::Delete { .. } | Action::DeleteLink { .. } => Progress::Done,
            });
        };
        let edited = if self.deletes() { Progress::Reclaimed } else { Progress::Unclear };
        let old: &[u8] = match &self.action {
            Action::DeleteLink { target } => {
                let same = fs::read_link(path).is_ok_and(|now| now == Path::new(target));
                return Ok(if same { Progress::Pending } else { edited });
            }
            _ if !found.is_file() => return Ok(edited),
            Action::Create { .. } => &[],
            Action::Change { old, .. } | Action::Delete { old, .. } => old,
        };
        let (now, new) = (fs::read(path)?, self.new_bytes());
        Ok(match &new {
            Some(new) if now == *new => Progress::Done,
            _ if now == old && !matches!(self.action, Action::Create { .. }) => Progress::Pending,
            _ if is_torn(&now, old, new.as_deref().unwrap_or_default()) => Progress::Torn,
            None => edited,
            Some(new) => match (transplant(old, new, &now), transplant(new, old, &now)) {
                (Some(with), None) => Progress::EditedPending(with),
                (None, Some(without)) => Progress::EditedDone(without),
                _ => edited,
            },
        })
    }

    /// What a file that is deleted held.
    pub(super) fn deleted_bytes(&self) -> Option<&[u8]> {
        match &self.action {
            Action::Delete { old, .. } => Some(old),
            _ => None,
        }
    }

    /// Whether a file that is deleted stands in its folder under another name.
    pub(super) fn has_twin(&self, root: &Path) -> bool {
        let (Some(old), path) = (self.deleted_bytes(), locate(root, &self.path)) else {
            return false;
        };
        let mut siblings = path.parent().into_iter().flat_map(fs::read_dir).flatten().flatten();
        siblings.any(|sibling| {
            sibling.metadata().is_ok_and(|found| found.len() == old.len() as u64)
                && fs::read(sibling.path()).is_ok_and(|bytes| bytes == old)
        })
    }

    /// Puts the old file back, whatever is there.
    pub(super) fn undo(&self, root: &Path) -> io::Result<()> {
        let path = locate(root, &self.path);
        match &self.action {
            Action::Create { .. } => disk::remove(&path),
            Action::Change { old, .. } => disk::put(&path, old, None),
            Action::Delete { old, mode } => disk::put(&path, old, Some(*mode)),
            Action::DeleteLink { target } => {
                disk::create_parent(&path)?;
                disk::symlink(target, path)
            }
        }
    }

    /// Puts the new file in place, whatever is there.
    pub(super) fn redo(&self, root: &Path) -> io::Result<()> {
        let path = locate(root, &self.path);
        self.new_bytes().map_or_else(|| disk::remove(&path), |new| disk::put(&path, &new, None))
    }

    fn new_bytes(&self) -> Option<Vec<u8>> {
        match &self.action {
            Action::Create { new } => Some(new.to_vec()),
            Action::Change { old, start, end, middle } => {
                Some([old.get(..*start)?, middle, old.get(*end..)?].concat())
            }
            Action::Delete { .. } | Action::DeleteLink { .. } => None,
        }
    }
}

/// A file that an outside command is about to rewrite.
#[derive(BorshDeserialize, BorshSerialize)]
pub(super) struct Guard {
    pub(super) path: String,
    /// Its bytes and mode, if it exists.
    old: Option<(Vec<u8>, u32)>,
}

impl Guard {
    pub(super) fn new(root: &Path, target: &Target) -> io::Result<Self> {
        let old = match &target.metadata {
            Some(found) => Some((fs::read(target.path.to_path(root))?, disk::mode(found))),
            None => None,
        };
        Ok(Self { path: target.path.to_string(), old })
    }

    pub(super) fn has_changed(&self, root: &Path) -> bool {
        let old = self.old.as_ref().map(|(bytes, _)| bytes);
        !if_present(fs::read(locate(root, &self.path))).is_ok_and(|now| now.as_ref() == old)
    }

    pub(super) fn undo(&self, root: &Path) -> io::Result<()> {
        let path = locate(root, &self.path);
        if path.is_symlink() {
            disk::remove(&path)?;
        }
        match &self.old {
            Some((bytes, mode)) => disk::put(&path, bytes, Some(*mode)),
            None => disk::remove(&path),
        }
    }
}

/// Comparing blocks before bytes is many times faster on a long changelog.
const BLOCK: usize = 256;

fn same_at_start(a: &[u8], b: &[u8]) -> usize {
    let blocks = BLOCK * count_same(a.chunks_exact(BLOCK), b.chunks_exact(BLOCK));
    blocks + count_same(a[blocks..].iter(), b[blocks..].iter())
}

fn same_at_end(a: &[u8], b: &[u8]) -> usize {
    let blocks = BLOCK * count_same(a.rchunks_exact(BLOCK), b.rchunks_exact(BLOCK));
    blocks + count_same(a.iter().rev().skip(blocks), b.iter().rev().skip(blocks))
}

fn count_same<I: Iterator<Item: Eq>>(a: I, b: I) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}
