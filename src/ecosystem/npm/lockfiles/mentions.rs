//! Where the lockfiles of npm and Bun keep a member's version.

use std::sync::Arc;

use crate::ecosystem::Mention;
use crate::ecosystem::reading::{text, version_mention};
use crate::text::{Document, Entry, Node};

pub(in crate::ecosystem::npm) fn mentions(document: &Arc<Document>, name: &str) -> Vec<Mention> {
    let root = &document.root;
    let folders = ["packages", "workspaces"].into_iter().filter_map(|key| root.get(key));
    let members = folders.flat_map(Node::entries).filter(|entry| is_member(entry, name));
    let own = (text(root, "name") == Some(name)).then_some(root);
    own.into_iter()
        .chain(members.map(|entry| &entry.node))
        .filter_map(|table| version_mention(document, table))
        .collect()
}

fn is_member(Entry { key: folder, node, .. }: &Entry, name: &str) -> bool {
    // npm leaves out a name that the folder's own name gives away.
    let is_implied =
        || folder.strip_suffix(name).is_some_and(|above| above.is_empty() || above.ends_with('/'));
    !folder.split('/').any(|part| part == "node_modules")
        && text(node, "name").map_or_else(is_implied, |written| written == name)
}
