//! `.changeset-released/`: which changesets have shipped, on any branch.
//!
//! A release appends to the files of its own branch only, so merges do not conflict, and reads the
//! union of all. `<branch>.txt` holds one id a line; `<branch>.sums` holds `id fingerprint` lines.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use relative_path::{RelativePath, RelativePathBuf};
use unicode_normalization::UnicodeNormalization;

use crate::changeset::Changeset;
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::text::{Draft, Files, Limit, Source, Span};

pub(crate) const FOLDER: &str = ".changeset-released";

#[derive(Debug, Problem, thiserror::Error)]
#[error("the ledger holds a merge conflict")]
#[diagnostic(help("keep the lines of both sides, and delete the markers"))]
struct Conflict;

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    /// For each released id, the first list that has it.
    lists: HashMap<String, Arc<Source>>,
    fingerprints: HashMap<String, Vec<String>>,
    /// A report for each file with conflict markers. Its ids count all the same.
    pub(crate) conflicts: Diagnostics,
}

/// What the ledger knows of a pending changeset.
#[derive(Debug)]
pub(crate) enum Verdict {
    New,
    /// It shipped already, as this list says.
    Released(RelativePathBuf),
    /// Another changeset shipped under its name.
    NameReused(RelativePathBuf),
}

impl Ledger {
    pub(crate) fn read(files: &Files, problems: &mut Diagnostics) -> Self {
        let mut ledger = Self::default();
        for entry in problems.ok(files.list(RelativePath::new(FOLDER))).unwrap_or_default() {
            let path = RelativePath::new(FOLDER).join(entry.name);
            if !entry.is_dir
                && (has_extension(&path, "txt") || has_extension(&path, "sums"))
                && let Some(source) = problems.ok(files.source(&path, Limit::Generated)).flatten()
            {
                problems.ok(source.check_one_encoding());
                ledger.add(&source);
            }
        }
        ledger
    }

    /// Takes in one list or one file of fingerprints.
    pub(crate) fn add(&mut self, source: &Arc<Source>) {
        let is_list = has_extension(source.path(), "txt");
        let mut conflict = None;
        for (span, line) in lines(source.text()) {
            if is_conflict_marker(line) {
                conflict.get_or_insert(span);
            } else if is_list {
                self.lists.entry(key(line).into()).or_insert_with(|| Arc::clone(source));
            } else if let Some((id, fingerprint)) = line.rsplit_once(char::is_whitespace) {
                self.fingerprints.entry(key(id).into()).or_default().push(fingerprint.to_owned());
            }
        }
        self.conflicts.extend(conflict.map(|span| source.report(span, Conflict)));
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = &str> {
        self.lists.keys().map(String::as_str)
    }

    pub(crate) fn has(&self, id: &str) -> bool {
        self.lists.contains_key(&*key(id))
    }

    pub(crate) fn judge(&self, changeset: &Changeset) -> Verdict {
        let id = &*key(&changeset.id);
        let Some(list) = self.lists.get(id) else { return Verdict::New };
        match self.fingerprints.get(id) {
            Some(known) if !known.contains(&changeset.fingerprint()) => {
                Verdict::NameReused(list.path().into())
            }
            _ => Verdict::Released(list.path().into()),
        }
    }

    /// Appends `changesets` to the files of `branch`.
    pub(crate) fn record(
        files: &Files,
        branch: &str,
        changesets: &[&Changeset],
        draft: &mut Draft,
    ) -> Result<()> {
        if changesets.is_empty() {
            return Ok(());
        }
        let mut append = |extension: &str, line: fn(&Changeset) -> String| -> Result<()> {
            let path = file_of(branch, extension);
            let lines: String = changesets.iter().map(|changeset| line(changeset) + "\n").collect();
            let source = files.source(&path, Limit::Generated)?;
            draft.append(path, source.as_ref(), &lines);
            Ok(())
        };
        append("txt", |changeset| entry(&changeset.id).into())?;
        append("sums", |changeset| format!("{} {}", entry(&changeset.id), changeset.fingerprint()))
    }
}

/// The list (`txt`) or the fingerprints (`sums`) of `branch`.
pub(crate) fn file_of(branch: &str, extension: &str) -> RelativePathBuf {
    // Besides `/`, git allows a few characters that Windows refuses in a file name.
    let stem = branch.replace(['/', '\\', '<', '>', '|', '"', ':', '*', '?'], "-");
    RelativePath::new(FOLDER).join(format!("{stem}.{extension}"))
}

/// `id` as a line has it: trimmed as lines are, or percent-encoded if it would not read back.
fn entry(id: &str) -> Cow<'_, str> {
    let line = id.trim();
    let is_misread = line.is_empty()
        || line.contains(['\n', '\r'])
        || line.starts_with('\u{feff}')
        || is_conflict_marker(line);
    if is_misread { utf8_percent_encode(id, NON_ALPHANUMERIC).into() } else { line.into() }
}

fn is_conflict_marker(line: &str) -> bool {
    ["<<<<<<<", "|||||||", "=======", ">>>>>>>"].iter().any(|marker| line.starts_with(marker))
}

/// False for the `._main.txt` in which macOS keeps the attributes of `main.txt`.
fn has_extension(path: &RelativePath, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
        && path.file_name().is_some_and(|name| !name.starts_with("._"))
}

/// What ids are compared by. File systems differ in how they compose an accent.
fn key(id: &str) -> Cow<'_, str> {
    let entry = entry(id);
    if entry.is_ascii() { entry } else { entry.nfc().collect() }
}

/// The lines that are not blank, trimmed.
fn lines(text: &str) -> impl Iterator<Item = (Span, &str)> {
    let lines = text.split_inclusive(['\n', '\r']).scan(0, |end, line| {
        *end += line.len();
        // Joining two lists leaves the byte-order mark of the second in the middle.
        Some((*end - line.len()..*end, line.trim_start_matches('\u{feff}').trim()))
    });
    lines.filter(|(_, line)| !line.is_empty())
}
