//! The places where one manifest or lockfile names versions, by the package that each is about.

use std::collections::HashMap;
use std::sync::Arc;

use super::reading::text;
use super::{Constraint, Dependency, Requirement};
use crate::text::{Document, Field, Node};

/// A place that names a version of a package.
#[derive(Debug)]
pub(crate) enum Mention {
    /// A dependency's range.
    Range(Requirement),
    /// An exact version: in the package's own manifest, or its entry in a lockfile.
    Version(Field),
}

#[derive(Debug, Default)]
pub(crate) struct Mentions {
    versions: HashMap<String, Vec<Field>>,
    dependencies: HashMap<String, Vec<Dependency>>,
}

impl Mentions {
    /// The `version` of each table, as that of the name beside it.
    pub(super) fn of_tables<'a>(
        document: &Arc<Document>,
        tables: impl IntoIterator<Item = (impl Into<String>, &'a Node)>,
    ) -> Self {
        let mut this = Self::default();
        for (name, table) in tables {
            let version = table.get("version").and_then(|node| document.field(node));
            this.versions.entry(name.into()).or_default().extend(version);
        }
        this
    }

    /// What a manifest says. `own` leads to the table with its name and version.
    pub(super) fn of_manifest(
        document: &Arc<Document>,
        own: &[&str],
        dependencies: impl IntoIterator<Item = Dependency>,
    ) -> Self {
        Self::of_tables(document, document.root.at(own).and_then(named)).with(dependencies)
    }

    pub(super) fn with(mut self, dependencies: impl IntoIterator<Item = Dependency>) -> Self {
        for dependency in dependencies {
            self.dependencies.entry(dependency.name.clone()).or_default().push(dependency);
        }
        self
    }

    /// Those of the package with this canonical name. `table` narrows the dependencies to look at.
    pub(crate) fn of(&self, name: &str, table: Option<&str>) -> Vec<Mention> {
        let versions = self.versions.get(name).into_iter().flatten().cloned();
        let ranges = (self.dependencies.get(name).into_iter().flatten())
            .filter(|dependency| table.is_none_or(|table| dependency.is_in(table)))
            .filter_map(|dependency| match &dependency.constraint {
                Constraint::Range(requirement) => Some(Mention::Range(requirement.clone())),
                Constraint::Any | Constraint::Current(_) => None,
            });
        versions.map(Mention::Version).chain(ranges).collect()
    }
}

/// `table` with its `name`, if it has one.
pub(super) fn named(table: &Node) -> Option<(&str, &Node)> {
    Some((text(table, "name")?, table))
}
