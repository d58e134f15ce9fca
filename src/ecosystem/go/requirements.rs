//! `require` lines, and the `replace` lines that decide where they lead.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use relative_path::RelativePath;

use super::MANIFEST;
use crate::ecosystem::reading::{follow, load, text};
use crate::ecosystem::{Constraint, Dependency, DependencyKind, Requirement, Resolves};
use crate::text::{Document, Entry, Field, Files, Format, Node};
use crate::version::Dialect;

/// The requirements of `module`, which `work` uses.
pub(super) fn read(
    files: &Files,
    module: &Arc<Document>,
    work: Option<&Arc<Document>>,
) -> Vec<Dependency> {
    let mut dependencies = Vec::new();
    let replacing: Vec<_> = work.into_iter().chain([module]).map(Replacements::of).collect();
    for required in directives(module, "require") {
        let Some(version) = module.field(&required.node) else { continue };
        let replacements: Vec<_> = (replacing.iter())
            .filter_map(|all| all.find(files, &required.key, &version.value))
            .collect();
        let resolves = replacements.first().map_or(Resolves::Name, |first| first.resolves.clone());
        let dependency = |table, kind, field| Dependency {
            name: required.key.clone(),
            key: required.key.clone(),
            key_span: required.key_span.clone(),
            table,
            kind,
            resolves: resolves.clone(),
            constraint: Constraint::Range(Requirement::whole(field, Dialect::Go)),
        };
        dependencies.push(dependency("require", DependencyKind::Runtime, version));
        // A `replace` of one version would cease to apply unless it moved along.
        let local = replacements.into_iter().filter(|one| one.resolves != Resolves::Elsewhere);
        let versions = local.filter_map(|one| one.version);
        dependencies
            .extend(versions.map(|field| dependency("replace", DependencyKind::Shared, field)));
    }
    dependencies
}

/// Whether the module in `folder` takes any other from a folder.
pub(super) fn replaces_by_folder(files: &Files, folder: &RelativePath) -> bool {
    load(files, &folder.join(MANIFEST), Format::GoMod).ok().flatten().is_some_and(|module| {
        directives(&module, "replace").filter_map(|one| text(&one.node, "target")).any(is_folder)
    })
}

struct Replacement {
    /// The one version that it is for, if it names one.
    version: Option<Field>,
    resolves: Resolves,
}

/// The `replace` lines of one file, by the module and the version that each is for.
struct Replacements<'a> {
    file: &'a Arc<Document>,
    lines: HashMap<(&'a str, Option<&'a str>), &'a Node>,
}

impl<'a> Replacements<'a> {
    fn of(file: &'a Arc<Document>) -> Self {
        let line = |Entry { key, node, .. }: &'a Entry| ((&**key, text(node, "version")), node);
        Self { file, lines: directives(file, "replace").map(line).collect() }
    }

    /// What the file puts in place of the module `path` at `version`.
    fn find(&self, files: &Files, path: &str, version: &str) -> Option<Replacement> {
        let Self { file, lines } = self;
        let node = lines.get(&(path, Some(version))).or_else(|| lines.get(&(path, None)))?;
        let (base, target) = (file.path().parent()?, text(node, "target")?);
        let resolves = match follow(files, base, target) {
            Resolves::Folder(folder) if is_folder(target) && holds(files, &folder, path) => {
                Resolves::Folder(folder)
            }
            _ => Resolves::Elsewhere,
        };
        Some(Replacement {
            version: node.get("version").and_then(|node| file.field(node)),
            resolves,
        })
    }
}

fn directives<'a>(file: &'a Document, verb: &str) -> std::slice::Iter<'a, Entry> {
    file.root.get(verb).map_or(&[][..], Node::entries).iter()
}

fn is_folder(target: &str) -> bool {
    target.starts_with('.') || Path::new(target).has_root()
}

/// Whether `folder` has the module `path` itself, rather than a fork with versions of its own.
fn holds(files: &Files, folder: &RelativePath, path: &str) -> bool {
    let module = load(files, &folder.join(MANIFEST), Format::GoMod).ok().flatten();
    module.is_some_and(|module| text(&module.root, "module") == Some(path))
}
