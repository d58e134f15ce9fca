//! What must hold, worked out from the moves and the changelogs. It never reads a ledger.

use std::collections::BTreeSet;

use super::tree::{Changeset, Note, Tree};

/// What has happened on one branch, and on those that were merged into it.
#[derive(Clone, Default)]
pub(super) struct Past {
    /// Every note that was written here or brought here.
    pub(super) received: BTreeSet<Note>,
    /// Those that a stable release put in the changelogs.
    pub(super) shipped: BTreeSet<Note>,
    /// What `mc` used up with the ledger on. This much the ledger can know.
    pub(super) recorded: BTreeSet<Changeset>,
    /// What shipped with the ledger off, or by another tool.
    pub(super) unrecorded: BTreeSet<Changeset>,
    /// What a prerelease put in the changelogs.
    previewed: BTreeSet<Changeset>,
}

impl Past {
    pub(super) fn absorb(&mut self, other: Self) {
        self.received.extend(other.received);
        self.shipped.extend(other.shipped);
        self.recorded.extend(other.recorded);
        self.unrecorded.extend(other.unrecorded);
        self.previewed.extend(other.previewed);
    }

    /// Whether `changeset` has the name of another note: one that is recorded, or one that a series
    /// has moved aside.
    pub(super) fn reuses_a_name(&self, tree: &Tree, path: &str, changeset: &Changeset) -> bool {
        let is_rival = |other: &Changeset| other.name == changeset.name && other != changeset;
        let mut aside = tree.files.iter().filter(|(at, _)| at != path && at.contains("/pre/"));
        !self.recorded.contains(changeset)
            && (self.recorded.iter().any(is_rival) || aside.any(|(_, other)| is_rival(other)))
    }

    /// Every note is pending, or has shipped and is in the changelog of each of its packages.
    pub(super) fn assert_none_lost(&self, tree: &Tree) {
        for note in &self.received {
            let is_told = note.packages.iter().all(|package| tree.mentions(package, note) > 0);
            let is_pending = tree.files.iter().any(|(_, pending)| pending.note == *note);
            assert!(is_pending || is_told && self.shipped.contains(note), "LOST: {note:?}");
        }
    }

    /// A stable release adds each changeset that it deletes to the changelogs once, unless that one
    /// is recorded, and adds no other. Returns how many it shipped.
    pub(super) fn judge_release(&mut self, before: &Tree, after: &Tree) -> usize {
        let mut due = gone(before, after);
        due.retain(|changeset| !self.recorded.contains(changeset));
        for (note, added) in self.additions(before, after) {
            let expected = due.iter().filter(|changeset| changeset.note == *note).count();
            assert!(added <= expected, "SHIPPED TWICE: {note:?}");
            // Two names for one text may share a line of the changelog.
            assert!(added >= expected.min(1), "LOST, deleted but not shipped: {note:?}");
        }
        self.shipped.extend(due.iter().map(|changeset| changeset.note.clone()));
        self.recorded.extend(due.iter().cloned());
        due.len()
    }

    /// A prerelease adds only what is new, and uses nothing up. Returns whether it added any.
    pub(super) fn judge_prerelease(&mut self, before: &Tree, after: &Tree) -> bool {
        for changeset in gone(before, after) {
            assert!(self.recorded.contains(&changeset), "LOST in a series: {changeset:?}");
        }
        let mut new = before.pending();
        new.retain(|it| !self.recorded.contains(it) && !self.previewed.contains(it));
        let mut told = Vec::new();
        for (note, added) in self.additions(before, after).filter(|(_, added)| *added > 0) {
            let copies: Vec<_> = new.iter().filter(|changeset| changeset.note == *note).collect();
            assert!(added <= copies.len(), "SHIPPED TWICE in a series: {note:?}");
            told.extend(copies.into_iter().map(|&changeset| changeset.clone()));
        }
        let any = !told.is_empty();
        self.previewed.extend(told);
        any
    }

    /// `doctor --fix` may delete only what has shipped, and records it. Returns how many it deleted.
    pub(super) fn judge_fix(&mut self, before: &Tree, after: &Tree) -> usize {
        let deleted = gone(before, after);
        for Changeset { note, .. } in &deleted {
            assert!(self.shipped.contains(note), "LOST to doctor --fix: {note:?}");
        }
        self.recorded.extend(deleted.iter().cloned());
        deleted.len()
    }

    /// Takes in a release that the ledger had no part in, and that is not judged.
    pub(super) fn note_unrecorded(&mut self, before: &Tree, after: &Tree) {
        let used = gone(before, after);
        self.shipped.extend(used.iter().map(|changeset| changeset.note.clone()));
        self.unrecorded.extend(used);
    }

    /// For each note and each of its packages, how many times the changelog gained it.
    fn additions<'a>(
        &'a self,
        before: &'a Tree,
        after: &'a Tree,
    ) -> impl Iterator<Item = (&'a Note, usize)> {
        self.received.iter().flat_map(move |note| {
            let added = |package| after.mentions(package, note) - before.mentions(package, note);
            note.packages.iter().copied().map(added).map(move |added| (note, added))
        })
    }
}

fn gone(before: &Tree, after: &Tree) -> Vec<Changeset> {
    before.pending().difference(&after.pending()).copied().cloned().collect()
}
