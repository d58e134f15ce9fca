//! Typed entries: the places where a manifest or a lockfile names a package's version.

use std::collections::{HashMap, HashSet};

use relative_path::RelativePath;
use semver::BuildMetadata;

use super::File;
use super::fields::FieldPath;
use super::owners::{Named, Owners};
use super::writer::Writer;
use crate::config::Locator;
use crate::diagnostic::Problem;
use crate::ecosystem::{Constraint, Dependency, Ecosystem, Mention, Mentions, Requirement};
use crate::text::{Field, Limit, Node};
use crate::version::{Dialect, Version};
use crate::workspace::{PackageIndex, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
#[error("this entry would write `{0}`, which is no Python version specifier")]
#[diagnostic(help("set its `prefix` to an operator such as `>=`, `~=` or `==`"))]
struct NoSpecifier(String);

/// The ranges that one manifest writes, by the name of the dependency.
type Ranges<'a> = HashMap<&'a str, Vec<(&'a Dependency, &'a Requirement)>>;

/// What the workspace has read already, indexed so that no manifest is searched once per package.
pub(super) struct Manifests<'a> {
    workspace: &'a Workspace,
    /// By the manifest's path.
    ranges: HashMap<&'a str, Ranges<'a>>,
    /// The package that each internal range leads to.
    edges: HashMap<(&'a str, usize), PackageIndex>,
    managed: HashSet<(Ecosystem, &'a str)>,
    /// The files that are no member's manifest, by path, as each is first needed.
    others: HashMap<(Ecosystem, String), Mentions>,
}

impl<'a> Manifests<'a> {
    pub(super) fn new(workspace: &'a Workspace) -> Self {
        let (mut ranges, mut edges) = (HashMap::new(), HashMap::new());
        for package in &workspace.packages {
            let written: &mut Ranges = ranges.entry(package.manifest_path()).or_default();
            for dependency in &package.manifest.dependencies {
                if let Constraint::Range(range) = &dependency.constraint
                    && range.field.document.path() == package.manifest.path()
                {
                    written.entry(dependency.name.as_str()).or_default().push((dependency, range));
                }
            }
            for &edge in &package.uses {
                if let Constraint::Range(range) = &package.entry(edge).constraint {
                    edges.insert(range.field.place(), edge.to);
                }
            }
        }
        let managed = workspace.packages().map(|one| (one.ecosystem(), one.name())).collect();
        Self { workspace, ranges, edges, managed, others: HashMap::new() }
    }

    /// Applies a typed entry to one of its files.
    pub(super) fn set(
        &mut self,
        File { source, owners }: &File,
        ecosystem: Ecosystem,
        fields: &mut [FieldPath],
        writer: &mut Writer,
    ) {
        let Locator::Typed { prefix, .. } = &owners.entry.locator else { return };
        let table = self.workspace.config.ecosystems.get(&ecosystem);
        let prefix = prefix.as_deref().or_else(|| table?.dependency_version_prefix.as_deref());
        let path = source.path();
        if !self.ranges.contains_key(path.as_str()) {
            let read = || ecosystem.adapter().mentions(&self.workspace.files, path);
            let known = self.others.entry((ecosystem, path.to_string()));
            known.or_insert_with(|| read().unwrap_or_default());
        }
        let mut edit = TypedEdit { manifests: self, ecosystem, path, prefix, owners, writer };
        let named = owners.named_in(source.text());
        if fields.is_empty() {
            for named in named {
                edit.mentions(named, None).iter().for_each(|found| edit.set_mention(found, named));
            }
        } else {
            edit.set_fields(fields, &named);
        }
    }
}

/// One entry at work on one file.
struct TypedEdit<'a, 'w> {
    manifests: &'a Manifests<'a>,
    ecosystem: Ecosystem,
    path: &'a RelativePath,
    /// The entry's, or else the ecosystem's.
    prefix: Option<&'a str>,
    owners: &'a Owners<'a>,
    writer: &'a mut Writer<'w>,
}

impl TypedEdit<'_, '_> {
    fn mentions(&self, named: &Named, table: Option<&str>) -> Vec<Mention> {
        let name = &*self.ecosystem.adapter().canonical_name(named.name);
        let Some(written) = self.manifests.ranges.get(self.path.as_str()) else {
            return self.manifests.others[&(self.ecosystem, self.path.to_string())].of(name, table);
        };
        let ranges = written.get(name).into_iter().flatten();
        ranges
            .filter(|(dependency, _)| table.is_none_or(|table| dependency.is_in(table)))
            .map(|(_, range)| Mention::Range(Requirement::clone(range)))
            .collect()
    }

    /// Each of `fields` is a dependency table, a dependency, or a single value.
    fn set_fields(&mut self, fields: &mut [FieldPath], named: &[&Named]) {
        let format = self.ecosystem.adapter().format(self.path);
        let document = self.manifests.workspace.files.document(self.path, format, Limit::Generated);
        let mut ranges = HashMap::new();
        for named in named {
            for field in &mut *fields {
                for found in self.mentions(named, Some(field.written)) {
                    if matches!(found, Mention::Range(_)) {
                        field.found = true;
                        self.set_mention(&found, named);
                    }
                }
            }
            for found in self.mentions(named, None) {
                if let Mention::Range(range) = found {
                    ranges.insert(range.field.span.start, (range, *named));
                }
            }
        }
        let Ok(Some(document)) = document else { return };
        for field in fields {
            for (path, version) in field.expand(self.owners, named) {
                let Some(node) = document.root.find(&path) else { continue };
                field.found = true;
                let is_dependency = || {
                    ranges.contains_key(&version_of(node).span.start)
                        || named.iter().any(|named| path.ends_with(named.name))
                };
                let values = if !node.is_table() || is_dependency() {
                    vec![(node, version)]
                } else {
                    // A table that the package manager does not count, such as `overrides`.
                    named
                        .iter()
                        .filter_map(|one| Some((node.get(one.name)?, &one.version)))
                        .collect()
                };
                for (node, version) in values {
                    let Some(value) = document.field(version_of(node)) else { continue };
                    match ranges.get(&value.span.start) {
                        Some((range, named)) => self.set_range(range, named),
                        None => self.set_value(&value, version),
                    }
                }
            }
        }
    }

    fn set_mention(&mut self, mention: &Mention, named: &Named) {
        let is_anothers = named.package.is_none()
            && self.manifests.managed.contains(&(self.ecosystem, named.name));
        match mention {
            Mention::Range(range) => self.set_range(range, named),
            Mention::Version(_) if is_anothers => {}
            Mention::Version(field) => {
                self.writer.set_version(self.owners, field, &named.version, "");
            }
        }
    }

    fn set_range(&mut self, range: &Requirement, named: &Named) {
        let leads_to = self.manifests.edges.get(&range.field.place());
        let is_a_namesakes = leads_to.zip(named.package).is_some_and(|(to, owner)| *to != owner);
        if is_a_namesakes || is_open(range.range()) {
            return;
        }
        let mut version = named.version.clone();
        // Only Dart compares build metadata, and Cargo warns of it.
        if range.dialect != Dialect::Dart {
            version.build = BuildMetadata::EMPTY;
        }
        let Some(version) = self.writer.spell(self.owners, &version) else { return };
        let value = match self.prefix.filter(|_| !range.dialect.names_one_version()) {
            Some(protocol) if protocol.contains(':') => format!("{protocol}{version}"),
            None if leads_to.is_some() => {
                // A range that cannot follow is left to the release, which refuses it if it breaks.
                let Some(new) = range.dialect.follow(range.range(), &named.version) else { return };
                range.with_range(&new)
            }
            prefix => {
                let prefix = prefix.unwrap_or(self.ecosystem.adapter().default_prefix());
                let new = format!("{prefix}{version}");
                // The name stands in the same string, and would run into anything but an operator.
                if range.dialect == Dialect::Pep440
                    && range.dialect.allows(&new, &named.version).is_none()
                {
                    return self.writer.warn(self.owners, NoSpecifier(new));
                }
                range.with_range(&new)
            }
        };
        self.writer.set(&range.field, value);
    }

    /// Sets a value that is no known dependency. Only its operator shows that it is a range.
    fn set_value(&mut self, field: &Field, version: &Version) {
        let old = field.value.as_str();
        if !old.is_empty() && is_open(old) || old.contains([':', '/']) {
            return;
        }
        let operator = &old[..old.len() - old.trim_start_matches(['^', '~', '=', '>']).len()];
        let prefix = self.prefix.filter(|_| !operator.is_empty()).unwrap_or(operator);
        self.writer.set_version(self.owners, field, version, prefix);
    }
}

/// Whether `range` takes any version at all, and so has none to keep up.
fn is_open(range: &str) -> bool {
    matches!(range.trim(), "" | "*" | "x" | "X" | "any")
}

/// Where a dependency, as a string or as a table, has its range.
fn version_of(dependency: &Node) -> &Node {
    dependency.get("version").unwrap_or(dependency)
}
