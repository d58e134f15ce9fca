//! `Cargo.lock`, left as Cargo itself would write it.
//!
//! A crate of the workspace has no `source`. A *twin* is another package of the same name, from a
//! registry or from git. Twins are ordered by version, and a reference to one of them spells out
//! as much of `name version (source)` as tells them apart.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use relative_path::RelativePath;

use super::LOCKFILE;
use crate::diagnostic::{Diagnostics, Result};
use crate::ecosystem::mentions::named;
use crate::ecosystem::reading::text;
use crate::ecosystem::{Changes, Manifest, Mentions, Resolves, VersionChange};
use crate::text::{Document, Draft, Files, Format, Limit, Node, Span};
use crate::version::Version;

pub(super) fn update(files: &Files, changes: &Changes, draft: &mut Draft) -> Result<()> {
    let mut workspaces: BTreeMap<&str, Vec<&Manifest>> = BTreeMap::new();
    for manifest in &changes.manifests {
        workspaces.entry(manifest.workspace_root.as_str()).or_default().push(manifest);
    }
    let mut released = Released::new();
    for change in &changes.versions {
        if let Some(name) = &change.manifest.name {
            released.entry(name).or_default().push(change);
        }
    }
    let mut problems = Diagnostics::default();
    for (root, manifests) in workspaces {
        let path = RelativePath::new(root).join(LOCKFILE);
        let document = problems.ok(files.document(&path, Format::Toml, Limit::Generated));
        if let Some(document) = document.flatten() {
            Lockfile::new(&document, &released, &local_crates(&manifests)).edit(draft);
        }
    }
    problems.into_warnings().map(drop)
}

pub(super) fn mentions(lockfile: &Arc<Document>) -> Mentions {
    let local = tables(lockfile).filter(|table| table.get("source").is_none());
    Mentions::of_tables(lockfile, local.filter_map(named))
}

/// The changes, by crate name.
type Released<'a> = HashMap<&'a str, Vec<&'a VersionChange<'a>>>;

/// The folders that a workspace takes each name from.
type LocalCrates<'a> = HashMap<&'a str, Vec<&'a str>>;

fn local_crates<'a>(manifests: &[&'a Manifest]) -> LocalCrates<'a> {
    let mut crates = LocalCrates::new();
    for manifest in manifests {
        let own = manifest.name.iter().map(|name| (name, &manifest.folder));
        let used = manifest.dependencies.iter().filter_map(|used| match &used.resolves {
            Resolves::Folder(folder) => Some((&used.name, folder)),
            Resolves::Name | Resolves::NameIn(_) | Resolves::Elsewhere => None,
        });
        for (name, folder) in own.chain(used) {
            crates.entry(name).or_default().push(folder.as_str());
        }
    }
    crates
}

/// The `[[package]]` tables.
fn tables(document: &Document) -> impl Iterator<Item = &Node> {
    document.root.get("package").into_iter().flat_map(Node::items)
}

fn references(table: &Node) -> &[Node] {
    table.get("dependencies").map_or(&[], Node::items)
}

struct Package<'a> {
    table: &'a Node,
    name: &'a str,
    old: &'a str,
    new: String,
    /// Without the commit of a git source, as references have it.
    source: Option<&'a str>,
}

impl<'a> Package<'a> {
    fn read(table: &'a Node, released: &Released, local: &LocalCrates) -> Option<Self> {
        let (name, old) = (text(table, "name")?, text(table, "version")?);
        let source = text(table, "source").and_then(|source| source.split('#').next());
        // A nested workspace may have a crate of its own with this name and version.
        let is_this = |change: &&&VersionChange| {
            let folder = change.manifest.folder.as_str();
            source.is_none()
                && change.old.to_string() == old
                && local.get(name).is_none_or(|folders| folders.contains(&folder))
        };
        let change = released.get(name).and_then(|changes| changes.iter().find(is_this));
        let new = change.map_or_else(|| old.to_owned(), |change| change.new.to_string());
        Some(Self { table, name, old, new, source })
    }

    fn is_released(&self) -> bool {
        self.old != self.new
    }

    /// From the header to the end of the last value.
    fn span(&self) -> Span {
        let ends = self.table.entries().iter().map(|entry| entry.node.span.end);
        self.table.span.start..ends.fold(self.table.span.end, usize::max)
    }
}

struct Lockfile<'a> {
    document: &'a Arc<Document>,
    packages: Vec<Package<'a>>,
    /// `[[patch.unused]]`, which nothing refers to.
    unused: Vec<Package<'a>>,
    /// The new spelling of each reference that changes.
    renamed: HashMap<String, String>,
}

impl<'a> Lockfile<'a> {
    fn new(document: &'a Arc<Document>, released: &Released, local: &LocalCrates) -> Self {
        let read = |table| Package::read(table, released, local);
        let packages: Vec<_> = tables(document).filter_map(read).collect();
        let unused = document.root.at(&["patch", "unused"]).into_iter().flat_map(Node::items);
        let always_source = is_first_format(document);
        let mut renamed = HashMap::new();
        for twins in twins(&packages).filter(|twins| twins.iter().any(Package::is_released)) {
            for package in twins {
                let spell = |version: for<'p> fn(&'p Package) -> &'p str| {
                    let equal = twins.iter().filter(|twin| version(twin) == version(package));
                    let short = format!("{} {}", package.name, version(package));
                    match package.source.filter(|_| always_source || equal.count() > 1) {
                        Some(source) => format!("{short} ({source})"),
                        None => short,
                    }
                };
                renamed.insert(spell(|package| package.old), spell(|package| &package.new));
            }
        }
        Self { document, packages, unused: unused.filter_map(read).collect(), renamed }
    }

    fn edit(&self, draft: &mut Draft) {
        for twins in twins(&self.packages) {
            match twins.iter().find(|package| package.is_released()) {
                Some(released) if !twins.is_sorted_by_key(rank) => {
                    self.set_values(released, draft);
                    self.rearrange(twins, released, draft);
                }
                _ => twins.iter().for_each(|package| self.set_values(package, draft)),
            }
        }
        for package in &self.unused {
            self.set_values(package, draft);
        }
    }

    /// The strings in a package's table with their values afterwards, in no order.
    fn values<'s>(&'s self, package: &'s Package) -> Vec<(&'s Node, &'s str)> {
        let mut values =
            Vec::from_iter(package.table.get("version").map(|node| (node, &*package.new)));
        let nodes = references(package.table);
        let old = || nodes.iter().map(|node| node.as_str().unwrap_or_default());
        if old().any(|old| self.renamed.contains_key(old)) {
            let mut new: Vec<_> =
                old().map(|old| self.renamed.get(old).map_or(old, String::as_str)).collect();
            // Unlike the tables, references are ordered by the text of their version.
            for twins in new.chunk_by_mut(|a, b| a.split(' ').next() == b.split(' ').next()) {
                twins.sort_by_key(|twin| (twin.split(' ').nth(1), twin.ends_with(')')));
            }
            values.extend(nodes.iter().zip(new));
        }
        values.retain(|(node, new)| node.as_str() != Some(new));
        values
    }

    fn set_values(&self, package: &Package, draft: &mut Draft) {
        for (node, value) in self.values(package) {
            if let Some(field) = self.document.field(node) {
                draft.set(&field, value);
            }
        }
    }

    /// Moves the twins around `fixed`, which stays so that `versioned_files` may set it as well.
    fn rearrange(&self, twins: &[Package], fixed: &Package, draft: &mut Draft) {
        let (Some(first), Some(last)) = (twins.first(), twins.last()) else { return };
        let source = &self.document.source;
        let gap = source.line_ending().repeat(2);
        let mut others: Vec<_> = twins.iter().filter(|twin| twin.span() != fixed.span()).collect();
        others.sort_by_key(|twin| rank(twin));
        let (mut before, mut after) = (String::new(), String::new());
        for twin in others {
            if rank(twin) < rank(fixed) {
                before.extend([&self.rewritten(twin), &gap].map(String::as_str));
            } else {
                after.extend([&gap, &self.rewritten(twin)].map(String::as_str));
            }
        }
        draft.splice(source, first.span().start..fixed.span().start, before);
        draft.splice(source, fixed.span().end..last.span().end, after);
    }

    /// The text of a package's table, with its new values.
    fn rewritten(&self, package: &Package) -> String {
        let Span { start, end } = package.span();
        let mut text = self.document.source.text()[start..end].to_owned();
        let mut values = self.values(package);
        values.sort_by_key(|(node, _)| node.span.start);
        for (node, value) in values.into_iter().rev() {
            let quoted = serde_json::Value::from(value).to_string();
            text.replace_range(node.span.start - start..node.span.end - start, &quoted);
        }
        text
    }
}

fn twins<'s, 'a>(packages: &'s [Package<'a>]) -> impl Iterator<Item = &'s [Package<'a>]> {
    packages.chunk_by(|a, b| a.name == b.name)
}

/// Where a package belongs among its twins after the release.
fn rank(package: &Package) -> (Option<Version>, bool) {
    (package.new.parse().ok(), package.source.is_some())
}

/// Format 1 spells every reference out. Like format 2, it does not state its number.
fn is_first_format(document: &Document) -> bool {
    let is_bare = |reference: &Node| reference.as_str().is_some_and(|text| !text.contains(' '));
    document.root.get("version").is_none()
        && !tables(document)
            .any(|table| table.get("checksum").is_some() || references(table).iter().any(is_bare))
}
