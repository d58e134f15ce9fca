//! Where the lockfiles of npm and Bun keep a member's version.

use std::sync::Arc;

use crate::ecosystem::Mentions;
use crate::ecosystem::mentions::named;
use crate::text::{Document, Entry, Node};

pub(in crate::ecosystem::npm) fn mentions(document: &Arc<Document>) -> Mentions {
    let root = &document.root;
    let folders = ["packages", "workspaces"].into_iter().filter_map(|key| root.get(key));
    let members = (folders.flat_map(Node::entries))
        .filter(|entry| !entry.key.split('/').any(|part| part == "node_modules"))
        .map(|Entry { key, node, .. }| named(node).unwrap_or_else(|| (implied_name(key), node)));
    Mentions::of_tables(document, named(root).into_iter().chain(members))
}

/// npm leaves out a name that the folder's own name, and a scope above it, give away.
fn implied_name(folder: &str) -> &str {
    let mut starts = folder.rmatch_indices('/').map(|(at, _)| at + 1).chain([0]);
    let own = starts.next().unwrap_or_default();
    &folder[starts.next().filter(|above| folder[*above..].starts_with('@')).unwrap_or(own)..]
}
