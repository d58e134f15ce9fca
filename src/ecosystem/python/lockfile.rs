//! `uv.lock`, which is edited in place, and `poetry.lock`, which only Poetry can bring up to date.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::{POETRY_LOCK, Python, UV_LOCK, is_named};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::ecosystem::reading::{follow, text};
use crate::ecosystem::{Adapter, Changes, Constraint, RangeChange, Resolves};
use crate::text::{Document, Draft, Files, Format, Limit, Node};
use crate::version::python::as_locked;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{path}` will be out of date after this release")]
#[diagnostic(
    severity(Warning),
    help(
        "under `[ecosystems.python]`, add `lockfile_commands = [{{ command = \"{command}\", cwd = \"{folder}\" }}]`"
    )
)]
struct Stale {
    path: RelativePathBuf,
    command: &'static str,
    folder: String,
}

pub(super) fn update(files: &Files, changes: &Changes, draft: &mut Draft) -> Result<()> {
    let released: HashMap<_, _> =
        changes.versions.iter().map(|change| (&change.manifest.folder, change.new)).collect();
    let mut ranges = HashMap::<_, Vec<_>>::new();
    for change in &changes.ranges {
        ranges.entry(&*change.manifest.folder).or_default().push(change);
    }
    let mut problems = Diagnostics::default();
    for root in roots(changes) {
        let Some(lockfile) = problems.ok(load(files, root, UV_LOCK)).flatten() else { continue };
        let mut set_specifiers = |table: Option<&Node>, folder: &RelativePath| {
            if let Some((table, changes)) = table.zip(ranges.get(folder)) {
                set_specifiers(&lockfile, table, changes, draft);
            }
        };
        set_specifiers(lockfile.root.get("manifest"), root);
        let local: Vec<_> = local_packages(files, root, &lockfile).collect();
        for (package, folder) in &local {
            set_specifiers(package.get("metadata"), folder);
        }
        for (package, folder) in local {
            // A dynamic version is not recorded.
            if let Some(field) = package.get("version").and_then(|node| lockfile.field(node))
                && let Some(new) = released.get(&folder).and_then(|new| Python.spell(new).ok())
            {
                draft.set(&field, &new);
            }
        }
    }
    problems.into_warnings().map(drop)
}

/// uv records a specifier only where no source stands in for it: for a package's use of its own
/// extras, and on the platforms that a source's marker leaves out.
fn set_specifiers(
    lockfile: &Arc<Document>,
    node: &Node,
    changes: &[&RangeChange],
    draft: &mut Draft,
) {
    if let Some(field) = node.get("specifier").and_then(|node| lockfile.field(node)) {
        let named = changes.iter().filter(|change| is_named(node, &change.dependency.name));
        let mut moves = named.filter_map(|change| locked_specifiers(change));
        if let Some((_, new)) = moves.find(|(old, _)| Some(old) == as_locked(&field.value).as_ref())
        {
            draft.set(&field, &new);
        }
    }
    for child in node.items().iter().chain(node.entries().iter().map(|entry| &entry.node)) {
        set_specifiers(lockfile, child, changes, draft);
    }
}

/// The specifier before and after `change`.
fn locked_specifiers(change: &RangeChange) -> Option<(String, String)> {
    let Constraint::Range(old) = &change.dependency.constraint else { return None };
    let (before, after) = (&old.field.value[..old.part.start], &old.field.value[old.part.end..]);
    let new = change.new.strip_prefix(before)?.strip_suffix(after)?;
    as_locked(old.range()).zip(as_locked(new))
}

/// A warning for each lockfile that the release outdates and no edit can mend.
pub(super) fn stale(files: &Files, changes: &Changes) -> Diagnostics {
    let released: HashSet<_> = changes.versions.iter().map(|one| &one.manifest.folder).collect();
    let mut warnings = Diagnostics::default();
    for root in roots(changes) {
        let mut warn = |name, command| {
            let (path, folder) = (root.join(name), root.as_str());
            let folder = if folder.is_empty() { "." } else { folder }.to_owned();
            warnings.push(
                Diagnostic::new(Stale { path: path.clone(), command, folder }).in_file(&path),
            );
        };
        let ranges = || {
            let locked = changes.ranges.iter().filter(|one| one.dependency.table != "requires");
            locked.filter(|one| one.manifest.workspace_root == root)
        };
        // Poetry hashes the ranges, and records the version of each path dependency.
        if let Ok(Some(lockfile)) = load(files, root, POETRY_LOCK)
            && (ranges().next().is_some()
                || local_packages(files, root, &lockfile).any(|(_, at)| released.contains(&at)))
        {
            warn(POETRY_LOCK, "poetry lock");
        }
        // What uv took from an index has hashes, which the new version does not have yet.
        if let Ok(Some(lockfile)) = load(files, root, UV_LOCK) {
            let names: HashSet<_> = ranges().map(|one| &*one.dependency.name).collect();
            let mut fetched = packages(&lockfile).filter(|package| path_of(package).is_none());
            if fetched.any(|package| text(package, "name").is_some_and(|one| names.contains(one))) {
                warn(UV_LOCK, "uv lock");
            }
        }
    }
    warnings
}

fn roots<'a>(changes: &Changes<'a>) -> BTreeSet<&'a RelativePath> {
    changes.manifests.iter().map(|manifest| &*manifest.workspace_root).collect()
}

fn load(
    files: &Files,
    root: &RelativePath,
    name: &str,
) -> Result<Option<Arc<Document>>, Diagnostic> {
    files.document(&root.join(name), Format::Toml, Limit::Generated)
}

pub(super) fn packages(lockfile: &Document) -> impl Iterator<Item = &Node> {
    lockfile.root.get("package").into_iter().flat_map(Node::items)
}

/// The folder that a locked package comes from, as written, if it comes from one.
pub(super) fn path_of(package: &Node) -> Option<&str> {
    let source = package.get("source")?;
    let poetrys = || text(source, "url").filter(|_| text(source, "type") == Some("directory"));
    ["editable", "virtual", "directory"].iter().find_map(|key| text(source, key)).or_else(poetrys)
}

fn local_packages<'a>(
    files: &Files,
    root: &RelativePath,
    lockfile: &'a Document,
) -> impl Iterator<Item = (&'a Node, RelativePathBuf)> {
    packages(lockfile).filter_map(|package| match follow(files, root, path_of(package)?) {
        Resolves::Folder(folder) => Some((package, folder)),
        Resolves::Name | Resolves::NameIn(_) | Resolves::Elsewhere => None,
    })
}
