//! The entries of an import map that name a package, such as `jsr:@scope/name@^1.0.0/path`.

use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::ecosystem::reading::{follow, load, text};
use crate::ecosystem::{Constraint, Dependency, DependencyKind, Ecosystem, Requirement, Resolves};
use crate::text::{Document, Entry, Files, Format, Node};
use crate::version::Dialect;

/// The import map of `config`: itself, unless it leaves that to the file in `importMap`.
pub(super) fn map_of(files: &Files, config: &Arc<Document>) -> Result<Arc<Document>, Diagnostic> {
    if ["imports", "scopes"].iter().all(|key| config.root.get(key).is_none())
        && let Some((folder, path)) = config.path().parent().zip(text(&config.root, "importMap"))
        && let Resolves::Folder(path) = follow(files, folder, path)
        && let Some(map) = load(files, &path, Format::Jsonc)?
    {
        return Ok(map);
    }
    Ok(Arc::clone(config))
}

pub(super) fn read(map: &Arc<Document>, kind: DependencyKind) -> Vec<Dependency> {
    let entries = |key| map.root.get(key).into_iter().flat_map(Node::entries);
    let imports = entries("imports").map(|entry| ("imports", entry));
    let scoped = entries("scopes").flat_map(|scope| scope.node.entries());
    imports
        .chain(scoped.map(|entry| ("scopes", entry)))
        .filter_map(|(table, entry)| dependency(map, table, entry, kind))
        .collect()
}

fn dependency(
    map: &Arc<Document>,
    table: &'static str,
    entry: &Entry,
    kind: DependencyKind,
) -> Option<Dependency> {
    let field = map.field(&entry.node)?;
    let (resolves, rest) = match field.value.split_once(':')? {
        ("jsr", rest) => (Resolves::Name, rest),
        ("npm", rest) => (Resolves::NameIn(Ecosystem::Npm), rest),
        _ => return None,
    };
    let rest = rest.strip_prefix('/').unwrap_or(rest);
    let scope = if rest.starts_with('@') { rest.find('/')? + 1 } else { 0 };
    let (name, rest) =
        rest.split_at(rest[scope..].find(['@', '/']).map_or(rest.len(), |at| scope + at));
    let name = name.to_owned();
    let part = rest.strip_prefix('@').map(|range| {
        let start = field.value.len() - range.len();
        start..start + range.find('/').unwrap_or(range.len())
    });
    Some(Dependency {
        name,
        key: entry.key.clone(),
        key_span: entry.key_span.clone(),
        table,
        kind,
        resolves,
        constraint: part.map_or(Constraint::Any, |part| {
            Constraint::Range(Requirement { field, part, dialect: Dialect::Npm })
        }),
    })
}
