//! `fields`: dotted paths to values, in which `{{ name }}` stands for each owner's name.

use super::owners::{Named, Owners};
use crate::text::Node;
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

/// The value at `path`. A key may itself hold dots or be quoted; an index is `.0` or `[0]`.
pub(super) fn find<'a>(node: &'a Node, path: &str) -> Option<&'a Node> {
    let ends = path.match_indices(['.', '[']).map(|(end, _)| end).chain([path.len()]);
    ends.rev().find_map(|end| {
        let (key, rest) = path.split_at(end);
        let item = || node.items().get(key.trim_matches(['[', ']']).parse::<usize>().ok()?);
        let child = node.get(key.trim_matches(['"', '\''])).or_else(item)?;
        if rest.is_empty() { Some(child) } else { find(child, rest.trim_start_matches('.')) }
    })
}
