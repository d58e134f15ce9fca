//! `bun.lock`, which repeats each manifest under `workspaces`, and the root's catalogs and overrides.

use std::sync::Arc;

use super::{Editor, indexed};
use crate::ecosystem::npm::shared::{CATALOGS, OVERRIDES, catalogs_in};
use crate::text::{Document, Entry, Node};

pub(super) fn edit(editor: &mut Editor, lockfile: &Arc<Document>) {
    let root = &lockfile.root;
    let packages = indexed(root, "packages");
    for Entry { key, node, .. } in root.get("workspaces").into_iter().flat_map(Node::entries) {
        let Some(member) = editor.member(key) else { continue };
        editor.mirror(lockfile, node, member);
        let Some(name) = &member.manifest.name else { continue };
        for (range, locked) in member.ranges_in(node) {
            // The member itself is hoisted, so a published copy is nested below its user.
            let nested = packages.get(format!("{name}/{}", range.key()).as_str());
            let resolution = nested.and_then(|nested| nested.items().first()?.as_str());
            if resolution.is_some_and(|resolution| !resolution.contains("@workspace:")) {
                editor.warn_published(lockfile, locked, range, "bun");
            }
        }
    }
    let Some(owner) = editor.member("") else { return };
    let catalogs = catalogs_in(root).map(|catalog| (CATALOGS, catalog));
    for (table, locked) in catalogs.chain(root.get(OVERRIDES).map(|node| (OVERRIDES, node))) {
        for range in owner.ranges_of(table) {
            editor.follow(lockfile, locked.get(range.key()), range);
        }
    }
}
