//! The packages whose users get other dependencies after a commit.

use std::collections::{BTreeSet, HashSet};

use relative_path::RelativePathBuf;

use crate::diagnostic::Result;
use crate::ecosystem::{Constraint, Dependency, DependencyKind};
use crate::git::{History, Logged, Snapshot};
use crate::plan::may_move;
use crate::text::{Files, Node, Source};
use crate::workspace::{Package, PackageIndex, Workspace};

pub(super) fn changed(
    workspace: &Workspace,
    history: &mut History,
    logged: &Logged,
) -> Result<BTreeSet<PackageIndex>> {
    let touched: HashSet<_> = logged.changes.iter().map(|change| &change.path).collect();
    let (mut packages, mut paths) = (Vec::new(), BTreeSet::new());
    for package in workspace.packages().filter(|package| may_move(workspace, package)) {
        let shared = package.ecosystem().adapter().shared_entries(&package.manifest).into_iter();
        let own = package.manifest.path().to_owned();
        let sources: Vec<_> = shared.map(|entry| entry.file).chain([own]).collect();
        if sources.iter().any(|path| touched.contains(path)) {
            packages.push(package);
            paths.extend(sources);
        }
    }
    let before = files_at(workspace, history, logged.before.as_ref(), &paths)?;
    let after = files_at(workspace, history, Some(&logged.after), &paths)?;
    packages.retain(|package| needs(package, &before) != needs(package, &after));
    Ok(packages.into_iter().map(|package| package.index).collect())
}

/// The workspace with `paths` as a commit has them. One that it lacks reads as empty.
fn files_at(
    workspace: &Workspace,
    history: &mut History,
    commit: Option<&Snapshot>,
    paths: &BTreeSet<RelativePathBuf>,
) -> Result<Files> {
    paths.iter().try_fold(Files::new(workspace.root()), |files, path| {
        let bytes = commit.map(|commit| history.file(commit, path)).transpose()?.flatten();
        if bytes.is_none() && !files.is_file(path) {
            return Ok(files);
        }
        Ok(files.pretending(path, Source::decode(path, bytes.unwrap_or_default())?.text()))
    })
}

/// Each dependency that its users install too, with what is asked of it. `None` if the manifest
/// was unsound then, which makes mending it a change.
fn needs(package: &Package, files: &Files) -> Option<BTreeSet<(String, &'static str, String)>> {
    let manifest = package.ecosystem().adapter().read(files, &package.manifest.folder).ok()??;
    let asked = |dependency: &Dependency| match &dependency.constraint {
        Constraint::Range(requirement) => requirement.field.value.clone(),
        Constraint::Current(operator) => (*operator).into(),
        // A git revision or a path.
        Constraint::Any => {
            let entry = manifest.document.root.at(&[dependency.table, &dependency.key]);
            let entries = entry.into_iter().flat_map(Node::entries);
            let values = entries.flat_map(|entry| entry.node.entries().iter().chain([entry]));
            values.filter_map(|entry| entry.node.as_str()).collect()
        }
    };
    let installed = (manifest.dependencies.iter())
        .filter(|it| !matches!(it.kind, DependencyKind::Development | DependencyKind::Shared));
    Some(installed.map(|it| (it.name.clone(), it.table, asked(it))).collect())
}
