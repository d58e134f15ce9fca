//! The one model that every command shares: config, packages, groups and pending changes.
//!
//! Reading never stops at a fault. It builds what it can and keeps the problems, so that one run
//! reports them all and a command can go on when the faulty part is none of its business.

mod discovery;
mod dynamic;
mod graph;
mod lookup;
mod owners;
mod package;
mod packages;
mod pending;
mod root;
#[cfg(test)]
mod sandbox;
mod sparse;
mod tagged;

use std::collections::BTreeSet;
use std::ops::Index;
use std::path::Path;
use std::sync::Arc;

pub(crate) use owners::Owners;
pub use package::Package;
pub(crate) use package::{Edge, Group, GroupIndex, PackageIndex, Role, Target};
pub(crate) use pending::{Aim, Change, ChangeIndex, Pending, Shipped};
pub(crate) use root::find_root;
#[cfg(test)]
pub(crate) use sandbox::Sandbox;

use crate::config::{ArtifactType, Config, Settings};
use crate::diagnostic::{Diagnostics, Result};
use crate::git::Repository;
use crate::prerelease::Series;
use crate::text::Files;
use crate::version::Version;

/// A repository's packages, and the changesets that wait for release.
#[derive(Debug)]
pub struct Workspace {
    pub(crate) files: Files,
    pub(crate) repository: Option<Repository>,
    pub(crate) config: Arc<Config>,
    /// Every manifest that a release may touch, managed or not, in order of path.
    pub(crate) packages: Vec<Package>,
    pub(crate) groups: Vec<Group>,
    names: lookup::Names,
    /// The owners whose version should come from a tag that this checkout may lack.
    guessed_versions: BTreeSet<Target>,
    /// What is wrong with the config and the manifests.
    pub(crate) problems: Diagnostics,
    pub(crate) pending: Pending,
    /// The series of prereleases that is on, or that the next release ends.
    pub(crate) series: Option<Series>,
}

impl Workspace {
    /// Loads the workspace that `folder` lies in.
    ///
    /// # Errors
    ///
    /// With every problem of its config, manifests, changesets and ledger.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self, Diagnostics> {
        let root = find_root(folder.as_ref())?;
        let workspace = Self::read(&root, Arc::new(Config::load(&root)));
        workspace.all_problems().into_warnings()?;
        Ok(workspace)
    }

    /// Reads as much of the workspace at `root` as can be read.
    pub(crate) fn read(root: &Path, config: Arc<Config>) -> Self {
        Self::from_files(Files::new(root), config)
    }

    pub(crate) fn from_files(files: Files, config: Arc<Config>) -> Self {
        let mut problems = config.problems.clone();
        let series = problems.ok(Series::read(&files, &config)).flatten();
        let (found, unresolved) = rayon::join(
            || discovery::discover(&files, &config, &mut problems),
            || pending::Unresolved::read(&files, &config, series.is_some()),
        );
        let repository = Repository::discover(files.root()).map(|repository| {
            repository.with_default_branch(config.changesets.affected.base.clone())
        });
        let prefix = repository.as_ref().map(|found| found.prefix.clone()).unwrap_or_default();
        let packages::Assembled { mut packages, groups, names } =
            packages::assemble(found, &config, &prefix, &mut problems);
        dynamic::read(&files, &mut packages, &mut problems);
        // Changesets reads no lockfile, and its presets plan what it would.
        graph::connect(&mut packages, (!config.policy.is_changesets()).then_some(&files));
        let mut workspace = Self {
            files,
            repository,
            config,
            packages,
            groups,
            names,
            guessed_versions: BTreeSet::new(),
            problems,
            pending: Pending::default(),
            series,
        };
        let tag_problems = workspace.take_versions_from_tags();
        workspace.problems.extend(tag_problems);
        workspace.take_unwritten_prereleases();
        workspace.pending = unresolved.resolve(&workspace);
        workspace
    }

    /// Where a series leaves the manifests alone, its state has the current versions.
    fn take_unwritten_prereleases(&mut self) {
        for index in 0..self.packages.len() {
            if let Some(latest) = self.unwritten_prerelease(&self.packages[index]).cloned() {
                let version = &mut self.packages[index].version;
                *version = version.take().max(Some(latest));
            }
        }
    }

    /// The latest prerelease of `package`, if its manifest does not show it.
    pub(crate) fn unwritten_prerelease(&self, package: &Package) -> Option<&Version> {
        let latest = &self.series.as_ref()?.progress(&package.qualified_path())?.latest;
        (package.written_version.as_ref()? < latest).then_some(latest)
    }

    /// The folder that holds `.changeset/`.
    #[must_use]
    pub fn root(&self) -> &Path {
        self.files.root()
    }

    /// The packages that changesets may name, in order of path.
    pub fn packages(&self) -> impl Iterator<Item = &Package> {
        self.packages.iter().filter(|package| package.is_managed())
    }

    /// The problems of the config, the manifests, the ledger and the changesets.
    pub(crate) fn all_problems(&self) -> Diagnostics {
        let Pending { problems, reused, ledger, .. } = &self.pending;
        let reused = reused.iter().map(pending::Shipped::report_reuse);
        self.problems
            .iter()
            .chain(&ledger.conflicts)
            .chain(problems)
            .cloned()
            .chain(reused)
            .collect()
    }

    pub(crate) fn id(&self, target: Target) -> &str {
        match target {
            Target::Package(package) => &self[package].id,
            Target::Group(group) => &self[group].id,
        }
    }

    /// # Panics
    ///
    /// If `target` is a package that is not managed. No id leads to one.
    pub(crate) fn settings(&self, target: Target) -> &Settings {
        match target {
            Target::Package(package) => self[package].settings().expect("targets are managed"),
            Target::Group(group) => &self[group].settings,
        }
    }

    /// As the config has it, or else as detected, which reads some of the package's files.
    pub(crate) fn artifact_type(&self, package: &Package) -> ArtifactType {
        let detect = || package.ecosystem().adapter().artifact_type(&self.files, &package.manifest);
        package.settings().and_then(|settings| settings.artifact_type).unwrap_or_else(detect)
    }

    /// The packages that `target` stands for.
    pub(crate) fn members(&self, target: Target) -> &[PackageIndex] {
        match target {
            Target::Package(package) => std::slice::from_ref(&self[package].index),
            Target::Group(group) => &self[group].members,
        }
    }
}

impl Index<PackageIndex> for Workspace {
    type Output = Package;

    fn index(&self, index: PackageIndex) -> &Package {
        &self.packages[index.0]
    }
}

impl Index<GroupIndex> for Workspace {
    type Output = Group;

    fn index(&self, index: GroupIndex) -> &Group {
        &self.groups[index.0]
    }
}

impl Index<ChangeIndex> for Workspace {
    type Output = Change;

    fn index(&self, index: ChangeIndex) -> &Change {
        &self.pending.changes[index.0]
    }
}
