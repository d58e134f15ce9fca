//! `fields`: dotted paths to values, in which `{{ name }}` stands for each owner's name.

use super::owners::{Named, Owners};
use crate::version::Version;

/// One item of `fields`.
pub(super) struct FieldPath<'a> {
    pub(super) written: &'a str,
    /// Whether it has led anywhere, in any of the entry's files.
    pub(super) found: bool,
    /// The text around each `{{ name }}`.
    pieces: Vec<&'a str>,
}

impl<'a> FieldPath<'a> {
    pub(super) fn new(written: &'a str) -> Self {
        let (mut pieces, mut rest) = (Vec::new(), written);
        while let Some((before, inside)) = rest.split_once("{{")
            && let Some((variable, after)) = inside.split_once("}}")
            && variable.trim() == "name"
        {
            pieces.push(before);
            rest = after;
        }
        pieces.push(rest);
        Self { written, found: false, pieces }
    }

    /// The paths that this stands for, each with the version that belongs there.
    pub(super) fn expand<'v>(
        &self,
        owners: &'v Owners,
        named: &[&'v Named],
    ) -> Vec<(String, &'v Version)> {
        if let [path] = self.pieces[..] {
            return owners.versions.iter().map(|version| (path.to_owned(), version)).collect();
        }
        named.iter().map(|named| (self.pieces.join(named.name), &named.version)).collect()
    }
}
