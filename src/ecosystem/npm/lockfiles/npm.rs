//! `package-lock.json` and `npm-shrinkwrap.json`.
//!
//! Version 1 has a tree of `dependencies`, version 3 has `packages` by folder, and version 2 both.

use std::sync::Arc;

use relative_path::RelativePath;

use super::{Editor, indexed};
use crate::ecosystem::reading::{ancestors, text};
use crate::text::{Document, Entry, Node};

pub(super) fn edit(editor: &mut Editor, lockfile: &Arc<Document>) {
    let root = &lockfile.root;
    if let Some(version) = editor.member("").and_then(|member| member.version.as_ref()) {
        editor.set(lockfile, root.get("version"), version);
    }
    let packages = indexed(root, "packages");
    for Entry { key, node, .. } in root.get("packages").into_iter().flat_map(Node::entries) {
        let Some(member) = editor.member(key) else { continue };
        editor.mirror(lockfile, node, member);
        for (range, locked) in member.ranges_in(node) {
            let installed = ancestors(RelativePath::new(key)).find_map(|folder| {
                packages.get(folder.join("node_modules").join(range.key()).as_str())
            });
            if installed.is_some_and(|installed| installed.get("link").is_none()) {
                editor.warn_published(lockfile, locked, range, "npm");
            }
        }
    }
    edit_tree(editor, lockfile, root);
}

fn edit_tree(editor: &mut Editor, lockfile: &Arc<Document>, parent: &Node) {
    for Entry { node, .. } in parent.get("dependencies").into_iter().flat_map(Node::entries) {
        let folder = text(node, "version").and_then(|version| version.strip_prefix("file:"));
        if let Some(member) = folder.and_then(|folder| editor.member(folder)) {
            let requires = indexed(node, "requires");
            for range in &member.ranges {
                editor.follow(lockfile, requires.get(range.key()).copied(), range);
            }
        }
        edit_tree(editor, lockfile, node);
    }
}
