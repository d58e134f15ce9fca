//! Decides, entry by entry, which dependencies lead to a package of the workspace.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{Edge, Package, Role};
use crate::ecosystem::{Constraint, Dependency, Ecosystem, PublishedCopies, Resolves};
use crate::text::Files;
use crate::version::Version;

/// `locked` are the files whose lockfiles may show that a plain range leads to a registry after all.
pub(super) fn connect(packages: &mut [Package], locked: Option<&Files>) {
    let index = Index::new(packages);
    let mut edges = Vec::new();
    for from in &*packages {
        for (entry, dependency) in from.manifest.dependencies.iter().enumerate() {
            edges.extend(index.resolve(from, dependency).map(|to| Edge {
                from: from.index,
                to: to.index,
                entry,
            }));
        }
    }
    let mut published = locked.map(PublishedCopies::new);
    for edge in edges {
        let from = &mut packages[edge.from.0];
        if published.as_mut().is_some_and(|it| it.contains(&from.manifest, from.entry(edge))) {
            from.published_copies.push(edge);
            continue;
        }
        packages[edge.from.0].uses.push(edge);
        packages[edge.to.0].used_by.push(edge);
    }
}

struct Index<'a> {
    by_folder: HashMap<(Ecosystem, &'a str), &'a Package>,
    by_name: HashMap<(Ecosystem, Cow<'a, str>), Vec<&'a Package>>,
}

impl<'a> Index<'a> {
    fn new(packages: &'a [Package]) -> Self {
        let mut index = Self { by_folder: HashMap::new(), by_name: HashMap::new() };
        for package in packages {
            let Some(name) = &package.manifest.name else { continue };
            index
                .by_folder
                .insert((package.ecosystem(), package.manifest.folder.as_str()), package);
            if !matches!(package.role, Role::Bystander) {
                let name = package.ecosystem().adapter().canonical_name(name);
                index.by_name.entry((package.ecosystem(), name)).or_default().push(package);
            }
        }
        index
    }

    fn resolve(&self, from: &Package, dependency: &'a Dependency) -> Option<&'a Package> {
        match &dependency.resolves {
            Resolves::Elsewhere => None,
            Resolves::Folder(folder) => {
                self.by_folder.get(&(from.ecosystem(), folder.as_str())).copied()
            }
            Resolves::Name | Resolves::NameIn(_) => {
                let ecosystem = match dependency.resolves {
                    Resolves::NameIn(other) => other,
                    _ => from.ecosystem(),
                };
                let to = match self
                    .by_name
                    .get(&(ecosystem, dependency.name.as_str().into()))?
                    .as_slice()
                {
                    [only] => only,
                    several => several
                        .iter()
                        .find(|to| to.manifest.workspace_root == from.manifest.workspace_root)?,
                };
                // A dist-tag names the registry, and so does a package's use of its own earlier release.
                let is_range = match &dependency.constraint {
                    Constraint::Range(requirement) => {
                        requirement.allows(&Version::new(0, 0, 0)).is_some()
                    }
                    Constraint::Any | Constraint::Current(_) => true,
                };
                (is_range && to.index != from.index).then_some(to)
            }
        }
    }
}
