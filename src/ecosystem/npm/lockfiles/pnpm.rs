//! `pnpm-lock.yaml`, whose `importers` give each manifest's entries a specifier and a resolution.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::{Editor, Member, Unfollowed, indexed};
use crate::ecosystem::npm::shared::{CATALOGS, OVERRIDES};
use crate::ecosystem::reading::text;
use crate::ecosystem::{Constraint, Dependency, DependencyKind, Ecosystem, Manifest};
use crate::text::{Document, Entry, Files, Format, Limit, Node};

const LOCKED_TABLES: [&str; 3] = ["dependencies", "devDependencies", "optionalDependencies"];

/// A lockfile of pnpm, indexed.
pub(crate) struct PnpmLock {
    pub(crate) document: Arc<Document>,
    /// Where each folder stands among the importers.
    positions: HashMap<String, usize>,
    /// The catalog entries that are installed from a registry.
    published_in_catalogs: HashSet<String>,
}

impl PnpmLock {
    pub(crate) const FILE: &str = "pnpm-lock.yaml";

    pub(crate) fn read(files: &Files, root: &RelativePath) -> Option<Self> {
        let path = root.join(Self::FILE);
        files.document(&path, Format::Yaml, Limit::Generated).ok()?.map(Self::new)
    }

    fn new(document: Arc<Document>) -> Self {
        let positions = importers(&document).map(|(key, _)| key.to_owned()).zip(0..).collect();
        let is_cataloged =
            |node| text(node, "specifier").is_some_and(|value| value.starts_with("catalog:"));
        let published_in_catalogs = importers(&document)
            .flat_map(|(_, importer)| entries(importer))
            .filter(|entry| is_cataloged(&entry.node) && is_published(&entry.node))
            .map(|entry| entry.key.clone())
            .collect();
        Self { document, positions, published_in_catalogs }
    }

    /// What is locked for the manifest in `folder`, which counts from the lockfile.
    ///
    /// `None` also for the layout before pnpm 8, which keeps the specifiers apart.
    pub(crate) fn importer(&self, folder: &RelativePath) -> Option<&Node> {
        let key = if folder.as_str().is_empty() { "." } else { folder.as_str() };
        let (root, position) = (&self.document.root, *self.positions.get(key)?);
        let node = root.get("importers").map_or(root, |all| &all.entries()[position].node);
        node.get("specifiers").is_none().then_some(node)
    }
}

/// Finds the plain ranges that name a member, but that pnpm installs from a registry.
pub(crate) struct PublishedCopies<'a> {
    files: &'a Files,
    /// By workspace root, read at the first plain range.
    locks: HashMap<RelativePathBuf, Option<PnpmLock>>,
}

impl<'a> PublishedCopies<'a> {
    pub(crate) fn new(files: &'a Files) -> Self {
        Self { files, locks: HashMap::new() }
    }

    pub(crate) fn contains(&mut self, manifest: &Manifest, dependency: &Dependency) -> bool {
        let is_plain =
            matches!(&dependency.constraint, Constraint::Range(it) if it.part.start == 0);
        // A peer is installed only if no other table has it.
        let is_twin =
            |other: &Dependency| other.key == dependency.key && other.table != dependency.table;
        if manifest.ecosystem != Ecosystem::Npm
            || !is_plain
            || dependency.kind == DependencyKind::Peer && manifest.dependencies.iter().any(is_twin)
        {
            return false;
        }
        let root = &manifest.workspace_root;
        let read = || PnpmLock::read(self.files, root);
        let Some(lock) = self.locks.entry(root.clone()).or_insert_with(read) else { return false };
        if dependency.table == CATALOGS {
            return lock.published_in_catalogs.contains(&dependency.key);
        }
        let importer = lock.importer(&root.relative(&manifest.folder));
        let locked = |table| importer?.at(&[table, &dependency.key]);
        LOCKED_TABLES.into_iter().filter_map(locked).any(is_published)
    }
}

pub(super) fn edit(editor: &mut Editor, lockfile: &Arc<Document>) {
    if importers(lockfile).any(|(_, importer)| importer.get("specifiers").is_some()) {
        return editor.problems.push(lockfile.source.report(0..0, Unfollowed::OldPnpm));
    }
    let overrides = indexed(&lockfile.root, OVERRIDES);
    let mut overriding = HashMap::new();
    for range in editor.member("").into_iter().flat_map(|owner| owner.ranges_of(OVERRIDES)) {
        editor.follow(lockfile, overrides.get(range.key()).copied(), range);
        overriding.insert(range.key(), range);
    }
    for (folder, importer) in importers(lockfile) {
        let own: HashMap<_, _> = (editor.member(folder).into_iter())
            .flat_map(|member| &member.ranges)
            .map(|range| ((range.key(), range.old), range))
            .collect();
        // By key and value, since a peer that pnpm installs is locked under `dependencies`.
        for Entry { key, node, .. } in entries(importer) {
            let range = if overrides.contains_key(key.as_str()) {
                overriding.get(key.as_str())
            } else {
                text(node, "specifier").and_then(|specifier| own.get(&(key.as_str(), specifier)))
            };
            match range {
                Some(range) if is_published(node) => {
                    editor.warn_published(lockfile, node, range, "pnpm");
                }
                Some(range) => editor.follow(lockfile, node.get("specifier"), range),
                None => {}
            }
        }
    }
    edit_catalogs(editor, lockfile);
    for Entry { node, .. } in lockfile.root.get("packages").into_iter().flat_map(Node::entries) {
        let folder = node.at(&["resolution", "directory"]).and_then(Node::as_str);
        if let Some(member) = folder.and_then(|folder| editor.member(folder)) {
            edit_injected(editor, lockfile, node, member);
        }
    }
}

fn edit_catalogs(editor: &mut Editor, lockfile: &Arc<Document>) {
    let Some(catalogs) = lockfile.root.get(CATALOGS) else { return };
    let published = PnpmLock::new(Arc::clone(lockfile)).published_in_catalogs;
    let ranges: HashMap<_, _> = (editor.member("").into_iter())
        .flat_map(|owner| owner.ranges_of(CATALOGS))
        .map(|range| ((range.key(), range.old), range))
        .collect();
    for Entry { key, node, .. } in catalogs.entries().iter().flat_map(|one| one.node.entries()) {
        let Some(specifier) = text(node, "specifier") else { continue };
        let range = ranges.get(&(key.as_str(), specifier));
        if published.contains(key) {
            if let Some(range) = range {
                editor.warn_published(lockfile, node, range, "pnpm");
            }
            continue;
        }
        if let Some(range) = range {
            editor.follow(lockfile, node.get("specifier"), range);
        }
        if let Some(version) = editor.release.version(key) {
            editor.set(lockfile, node.get("version"), version);
        }
    }
}

/// A member that is copied rather than linked is locked like any package, with its peer ranges.
fn edit_injected(editor: &mut Editor, lockfile: &Arc<Document>, locked: &Node, member: &Member) {
    if let Some(version) = &member.version {
        editor.set(lockfile, locked.get("version"), version);
    }
    for range in member.ranges_of("peerDependencies") {
        editor.follow(lockfile, locked.at(&["peerDependencies", range.key()]), range);
    }
}

/// Each importer by its folder. In version 6, the lockfile of a lone package is its only importer.
fn importers(lockfile: &Document) -> impl Iterator<Item = (&str, &Node)> {
    let listed = lockfile.root.get("importers");
    let lone = listed.is_none().then_some((".", &lockfile.root));
    listed.into_iter().flat_map(Node::entries).map(|one| (one.key.as_str(), &one.node)).chain(lone)
}

fn entries(importer: &Node) -> impl Iterator<Item = &Entry> {
    LOCKED_TABLES.into_iter().filter_map(|table| importer.get(table)).flat_map(Node::entries)
}

/// Whether an importer's entry leads to neither a link nor a folder. Its peers follow in brackets.
fn is_published(locked: &Node) -> bool {
    let resolution = text(locked, "version").and_then(|version| version.split('(').next());
    resolution.is_some_and(|it| !it.starts_with("link:") && !it.contains("file:"))
}
