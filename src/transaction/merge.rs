//! Tells our own half-made writes from a person's edits, and keeps the two apart.

use std::collections::HashSet;
use std::ops::Range;

use similar::{Algorithm, DiffOp, DiffTag};

/// Kills, full disks and power losses all cut a write at a multiple of this.
pub(super) const SECTOR: usize = 512;

/// Whether writing `old` and `new` over each other, and being cut short, can leave `now`.
///
/// Whole sectors are compared: byte by byte, a hand-made `1.3.3` is a mix of `1.2.3` and `1.3.0`.
pub(super) fn is_torn(now: &[u8], old: &[u8], new: &[u8]) -> bool {
    let over =
        |top: &[u8], below: &[u8]| [top, below.get(top.len()..).unwrap_or_default()].concat();
    let (undone, done) = (over(old, new), over(new, old));
    let shortest = old.len().min(new.len());
    (shortest..=done.len()).contains(&now.len())
        && (now.len().is_multiple_of(SECTOR) || [shortest, done.len()].contains(&now.len()))
        && (now.chunks(SECTOR).zip(undone.chunks(SECTOR).zip(done.chunks(SECTOR))))
            .all(|(now, (undone, done))| undone.starts_with(now) || done.starts_with(now))
}

/// Makes the change from `base` to `changed` in `edited`, if that is certainly an edit of `base`
/// that leaves the changed lines alone. Unlike git, it accepts an edit on the very next line.
pub(super) fn transplant(base: &[u8], changed: &[u8], edited: &[u8]) -> Option<Vec<u8>> {
    let [base, changed, edited] = [base, changed, edited]
        .map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let (ours, theirs) = (hunks(&base, &changed), hunks(&base, &edited));

    // A diff may place one insertion at several spots, so the lines themselves are compared too.
    let added: HashSet<_> = ours.iter().flat_map(Hunk::words).collect();
    if theirs.iter().flat_map(Hunk::words).any(|line| added.contains(line)) {
        return None;
    }

    let mut all: Vec<_> = ours.iter().chain(&theirs).collect();
    all.sort_by_key(|hunk| (hunk.replaced.start, hunk.replaced.end));
    if all
        .array_windows()
        .any(|[a, b]| b.replaced.start < a.replaced.end || a.replaced == b.replaced)
    {
        return None;
    }
    let (mut lines, mut copied) = (Vec::new(), 0);
    for hunk in all {
        lines.extend_from_slice(&base[copied..hunk.replaced.start]);
        lines.extend_from_slice(hunk.lines);
        copied = hunk.replaced.end;
    }
    lines.extend_from_slice(&base[copied..]);
    Some(lines.concat())
}

struct Hunk<'a> {
    replaced: Range<usize>,
    lines: &'a [&'a [u8]],
}

impl Hunk<'_> {
    /// The new lines that are not blank, whatever their indentation and line ending.
    fn words(&self) -> impl Iterator<Item = &[u8]> {
        self.lines.iter().map(|line| line.trim_ascii()).filter(|line| !line.is_empty())
    }
}

fn hunks<'a>(base: &[&'a [u8]], other: &'a [&'a [u8]]) -> Vec<Hunk<'a>> {
    (similar::capture_diff_slices(Algorithm::Myers, base, other).iter().map(DiffOp::as_tag_tuple))
        .filter(|(tag, ..)| *tag != DiffTag::Equal)
        .map(|(_, replaced, new)| Hunk { replaced, lines: &other[new] })
        .collect()
}
