//! What a release changes in each `package.json`, indexed for the lockfiles.

use std::collections::{BTreeSet, HashSet};

use relative_path::RelativePath;
use rustc_hash::FxHashMap;

use super::indexed;
use crate::ecosystem::npm::TABLES;
use crate::ecosystem::npm::shared::CATALOGS;
use crate::ecosystem::{Changes, Constraint, Dependency, Manifest, Resolves};
use crate::text::Node;
use crate::version::Version;

pub(super) struct Release<'a> {
    changes: &'a Changes<'a>,
    /// The changed ones, by folder.
    members: FxHashMap<&'a str, Member<'a>>,
    /// The new versions, by package name.
    versions: FxHashMap<&'a str, String>,
    /// The roots whose catalogs name a released package.
    cataloged: HashSet<&'a str>,
}

pub(super) struct Member<'a> {
    pub(super) manifest: &'a Manifest,
    pub(super) version: Option<String>,
    pub(super) ranges: Vec<Range<'a>>,
}

/// A dependency entry that changes, with its whole values.
pub(super) struct Range<'a> {
    pub(super) dependency: &'a Dependency,
    pub(super) old: &'a str,
    pub(super) new: &'a str,
}

impl<'a> Release<'a> {
    pub(super) fn new(changes: &'a Changes<'a>) -> Self {
        let field = |dependency: &'a Dependency| match &dependency.constraint {
            Constraint::Range(requirement) => Some(&requirement.field),
            Constraint::Any | Constraint::Current(_) => None,
        };
        // By place, since a catalog's range changes for all who use it.
        let rewritten: FxHashMap<_, _> = changes
            .ranges
            .iter()
            .filter_map(|change| Some((field(change.dependency)?.place(), change.new.as_str())))
            .collect();
        let range = |dependency| {
            let field = field(dependency)?;
            let new = *rewritten.get(&field.place())?;
            (new != field.value).then_some(Range { dependency, old: &field.value, new })
        };
        let moved: FxHashMap<_, _> = changes
            .versions
            .iter()
            .map(|change| (change.manifest.path().as_str(), change.new))
            .collect();
        let (mut members, mut versions) = (FxHashMap::default(), FxHashMap::default());
        for &manifest in &changes.manifests {
            let version = moved.get(manifest.path().as_str()).map(ToString::to_string);
            let ranges: Vec<_> = manifest.dependencies.iter().filter_map(range).collect();
            versions.extend(manifest.name.as_deref().zip(version.clone()));
            if version.is_some() || !ranges.is_empty() {
                members.insert(manifest.folder.as_str(), Member { manifest, version, ranges });
            }
        }
        let is_moved = |entry: &Dependency| {
            entry.table == CATALOGS && versions.contains_key(entry.name.as_str())
        };
        let roots = changes.manifests.iter().filter(|one| one.dependencies.iter().any(is_moved));
        let cataloged = roots.map(|root| root.folder.as_str()).collect();
        Self { changes, members, versions, cataloged }
    }

    pub(super) fn member(&self, folder: &RelativePath) -> Option<&Member<'a>> {
        self.members.get(folder.as_str())
    }

    pub(super) fn version(&self, name: &str) -> Option<&str> {
        self.versions.get(name).map(String::as_str)
    }

    pub(super) fn is_prerelease(&self, name: &str) -> bool {
        let version = self.version(name).and_then(|version| Version::parse(version).ok());
        version.is_some_and(|version| !version.pre.is_empty())
    }

    pub(super) fn has_ranges(&self) -> bool {
        !self.changes.ranges.is_empty()
    }

    /// Every manifest, changed or not.
    pub(super) fn manifests(&self) -> &[&'a Manifest] {
        &self.changes.manifests
    }

    /// Whether a catalog of the workspace in `root` names a released package.
    pub(super) fn moves_a_catalog_entry(&self, root: &RelativePath) -> bool {
        self.cataloged.contains(root.as_str())
    }

    /// Where a lockfile may know a changed member: beside it, at its root, and where a path leads to it.
    pub(super) fn lockfile_folders(&self) -> impl Iterator<Item = &'a RelativePath> {
        let is_changed = |folder: &RelativePath| self.member(folder).is_some();
        let reaches = |dependency: &Dependency| match &dependency.resolves {
            Resolves::Folder(folder) => is_changed(folder),
            _ => false,
        };
        let folders: BTreeSet<_> = self
            .manifests()
            .iter()
            .filter(|one| is_changed(&one.folder) || one.dependencies.iter().any(reaches))
            .flat_map(|one| [one.folder.as_str(), one.workspace_root.as_str()])
            .collect();
        folders.into_iter().map(RelativePath::new)
    }
}

impl<'a> Member<'a> {
    /// The changed ranges of one table.
    pub(super) fn ranges_of(&self, table: &str) -> impl Iterator<Item = &Range<'a>> {
        self.ranges.iter().filter(move |range| range.dependency.table == table)
    }

    /// Each changed range, with what `locked` has for it under the same table and key.
    pub(super) fn ranges_in<'n>(&self, locked: &'n Node) -> Vec<(&Range<'a>, &'n Node)> {
        let mut found = Vec::new();
        for (table, _) in TABLES {
            let entries = indexed(locked, table);
            let ranges = self.ranges_of(table);
            found.extend(ranges.filter_map(|range| Some((range, *entries.get(range.key())?))));
        }
        found
    }
}

impl<'a> Range<'a> {
    pub(super) fn key(&self) -> &'a str {
        &self.dependency.key
    }
}
