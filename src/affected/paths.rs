//! Which changed files count, and for which packages.

use std::collections::{BTreeSet, HashSet};

use relative_path::{RelativePath, RelativePathBuf};

use crate::config::{NamePattern, PackageTable};
use crate::glob::Glob;
use crate::plan::may_move;
use crate::workspace::{Owners, Package, PackageIndex, Workspace};

#[derive(Default)]
pub(super) struct Sorted<'a> {
    pub(super) packages: BTreeSet<PackageIndex>,
    /// The files that count for some package.
    pub(super) matched: BTreeSet<&'a RelativePath>,
    /// The files that a rule leaves out.
    pub(super) ignored: BTreeSet<&'a RelativePath>,
    /// The files that no rule for the whole workspace leaves out.
    pub(super) eligible: HashSet<&'a RelativePath>,
}

impl<'a> Sorted<'a> {
    pub(super) fn new(workspace: &Workspace, paths: &'a BTreeSet<RelativePathBuf>) -> Self {
        let rules = &workspace.config.changesets.affected;
        let (owners, changelogs) = (Owners::new(workspace), changelogs(workspace));
        let table = |package: &Package| workspace.config.packages.get(package.id());
        let reaching: Vec<_> = (workspace.packages())
            .filter_map(|package| Some((package, &table(package)?.additional_paths)))
            .filter(|(_, globs)| !globs.is_empty())
            .collect();

        let mut this = Self::default();
        for path in paths.iter().filter(|path| !Owners::is_bookkeeping(path)) {
            if changelogs.contains(path) || covers(&rules.ignored_paths, path) {
                this.ignored.insert(path);
                continue;
            }
            this.eligible.insert(path);
            let everywhere = covers(&rules.changed_paths, path);
            let mut claims = owners.of(path).to_vec();
            if everywhere {
                claims.extend(workspace.packages());
            }
            let reached = reaching.iter().filter(|(package, globs)| reaches(package, globs, path));
            claims.extend(reached.map(|(package, _)| package));
            claims.retain(|package| may_move(workspace, package));

            let claimed = !claims.is_empty();
            claims.retain(|package| {
                everywhere
                    || is_watched(&rules.package_paths, package, path)
                        && !table(package).is_some_and(|table| ignores(package, table, path))
            });
            if claimed && claims.is_empty() {
                this.ignored.insert(path);
            }
            for package in claims {
                this.count(path, package);
            }
        }
        this
    }

    pub(super) fn count(&mut self, path: &'a RelativePath, package: &Package) {
        self.ignored.remove(path);
        self.matched.insert(path);
        self.packages.insert(package.index);
    }
}

/// The changelogs that releases write, and those kept by hand beside a manifest.
fn changelogs(workspace: &Workspace) -> HashSet<RelativePathBuf> {
    let groups = workspace.groups.iter().map(|group| &group.settings);
    let settings = workspace.packages().filter_map(Package::settings).chain(groups);
    let written = settings.filter_map(|settings| Some(settings.changelog.as_ref()?.path.clone()));
    let beside = workspace.packages().map(|package| package.manifest.folder.join("CHANGELOG.md"));
    written.chain(beside).collect()
}

fn covers(globs: &[Glob], path: &RelativePath) -> bool {
    globs.iter().any(|glob| glob.covers(path))
}

/// `package_paths` start at the package's folder, and say nothing of files outside it.
fn is_watched(patterns: &[NamePattern], package: &Package, path: &RelativePath) -> bool {
    let inside = path.strip_prefix(&package.manifest.folder).ok();
    patterns.is_empty() || inside.is_none_or(|inside| NamePattern::picks(patterns, inside.as_str()))
}

/// `ignored_paths` may start at the package's folder or at the root.
fn ignores(package: &Package, table: &PackageTable, path: &RelativePath) -> bool {
    let inside = path.strip_prefix(&package.manifest.folder);
    covers(&table.ignored_paths, path)
        || inside.is_ok_and(|inside| covers(&table.ignored_paths, inside))
}

/// `additional_paths` start at the root, unless they climb out of the package's folder.
fn reaches(package: &Package, globs: &[Glob], path: &RelativePath) -> bool {
    globs.iter().any(|glob| {
        if glob.as_str().starts_with("../") {
            glob.covers(&package.manifest.folder.relative(path))
        } else {
            glob.covers(path)
        }
    })
}
