//! A manifest's dependencies: lists of PEP 508 requirements, and Poetry's tables.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use regex::Regex;
use relative_path::RelativePath;

use super::{OWN_TABLES, is_named, members, normalise};
use crate::ecosystem::DependencyKind::{self, Build, Development, Runtime, Shared};
use crate::ecosystem::reading::{follow, text};
use crate::ecosystem::{Constraint, Dependency, Requirement, Resolves};
use crate::text::{Document, Entry, Files, Node};
use crate::version::Dialect;

/// A dotted path in which `*` stands for any key, what a config calls it, and what it holds.
type Place = (&'static str, &'static str, DependencyKind);

const LISTS: [Place; 7] = [
    ("project.dependencies", "dependencies", Runtime),
    ("project.optional-dependencies.*", "optional-dependencies", Runtime),
    ("dependency-groups.*", "dependency-groups", Development),
    ("tool.uv.dev-dependencies", "dev-dependencies", Development),
    ("tool.uv.constraint-dependencies", "constraint-dependencies", Shared),
    ("tool.uv.override-dependencies", "override-dependencies", Shared),
    ("build-system.requires", "requires", Build),
];

const POETRY_TABLES: [Place; 3] = [
    ("tool.poetry.dependencies", "dependencies", Runtime),
    ("tool.poetry.dev-dependencies", "dev-dependencies", Development),
    ("tool.poetry.group.*.dependencies", "group", Development),
];

/// A name, its extras, and then a URL or a specifier. A marker may follow.
static REQUIREMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(concat!(
        r"^\s*(?<name>[A-Za-z0-9._-]+)\s*(?:\[[^\]]*\])?\s*",
        r"(?:(?<url>@)|\(?\s*(?<range>[^;()]*?)\s*\)?\s*(?:;|$))"
    ))
    .expect("the pattern is valid")
});

pub(super) fn read(
    files: &Files,
    folder: &RelativePath,
    document: &Arc<Document>,
) -> Vec<Dependency> {
    let root = members::root_of(files, folder);
    let workspace = members::workspace(files, root);
    let own =
        [(folder, document, "tool.uv.sources"), (folder, document, "tool.poetry.dependencies")];
    // Every member of a uv workspace inherits the sources of its root.
    let inherited = workspace.iter().map(|workspace| (root, workspace, "tool.uv.sources"));
    let mut sources = HashMap::new();
    for (base, document, path) in own.into_iter().chain(inherited) {
        for entry in find(&document.root, path).into_iter().flat_map(Node::entries) {
            sources.entry(normalise(&entry.key)).or_insert((base, &entry.node));
        }
    }
    let reader = Reader { files, folder, document, sources };
    let mut all = Vec::new();
    for place in LISTS {
        let items = find(&document.root, place.0).into_iter().flat_map(Node::items);
        all.extend(items.filter_map(|item| reader.requirement(item, place)));
    }
    for place in POETRY_TABLES {
        let entries = find(&document.root, place.0).into_iter().flat_map(Node::entries);
        for entry in entries.filter(|entry| entry.key != "python") {
            all.extend(one_or_many(&entry.node).iter().map(|one| reader.poetry(entry, one, place)));
        }
    }
    all
}

fn find<'a>(root: &'a Node, path: &str) -> Vec<&'a Node> {
    path.split('.').fold(vec![root], |nodes, key| {
        let entries = nodes.into_iter().flat_map(Node::entries);
        entries.filter(|entry| key == "*" || entry.key == key).map(|entry| &entry.node).collect()
    })
}

fn one_or_many(node: &Node) -> &[Node] {
    if node.items().is_empty() { std::slice::from_ref(node) } else { node.items() }
}

struct Reader<'a> {
    files: &'a Files,
    folder: &'a RelativePath,
    document: &'a Arc<Document>,
    /// Where each name is taken from, and the folder that a path there starts at.
    sources: HashMap<String, (&'a RelativePath, &'a Node)>,
}

impl Reader<'_> {
    fn requirement(&self, item: &Node, (_, table, kind): Place) -> Option<Dependency> {
        let field = self.document.field(item)?;
        let found = REQUIREMENT.captures(item.as_str()?)?;
        let name = normalise(&found["name"]);
        let range = found.name("range").filter(|range| !range.is_empty());
        Some(Dependency {
            resolves: found.name("url").map_or_else(|| self.source(&name), |_| Resolves::Elsewhere),
            name,
            key: found["name"].to_owned(),
            key_span: item.span.clone(),
            table,
            kind,
            constraint: range.map_or(Constraint::Any, |range| {
                let (part, dialect) = (range.range(), Dialect::Pep440);
                Constraint::Range(Requirement { field, part, dialect })
            }),
        })
    }

    /// One of the constraints that `entry` gives.
    fn poetry(&self, entry: &Entry, value: &Node, (_, table, kind): Place) -> Dependency {
        let range = self.document.field(value.get("version").unwrap_or(value));
        Dependency {
            name: normalise(&entry.key),
            key: entry.key.clone(),
            key_span: entry.key_span.clone(),
            table,
            kind,
            resolves: self.locate(self.folder, value),
            constraint: range
                .filter(|range| range.value.trim() != "*")
                .map_or(Constraint::Any, |range| {
                    Constraint::Range(Requirement::whole(range, Dialect::Poetry))
                }),
        }
    }

    /// Where a requirement on `name` leads, which the tables of uv and Poetry say apart from it.
    fn source(&self, name: &str) -> Resolves {
        let own = &self.document.root;
        // An extra may include the package's other extras.
        if OWN_TABLES.iter().filter_map(|table| own.at(table)).any(|table| is_named(table, name)) {
            return Resolves::Folder(self.folder.to_owned());
        }
        let Some((base, sources)) = self.sources.get(name) else { return Resolves::Name };
        // Of sources for several platforms, one in the workspace is enough to tie the two.
        let mut places = one_or_many(sources).iter().map(|source| self.locate(base, source));
        places.find(|place| *place != Resolves::Elsewhere).unwrap_or(Resolves::Elsewhere)
    }

    fn locate(&self, base: &RelativePath, source: &Node) -> Resolves {
        let is_remote =
            ["git", "url", "file", "index", "source"].iter().any(|key| source.get(key).is_some());
        match text(source, "path") {
            Some(path) => follow(self.files, base, path),
            None if is_remote => Resolves::Elsewhere,
            None => Resolves::Name,
        }
    }
}
