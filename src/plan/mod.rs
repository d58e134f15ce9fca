//! Decides which packages move, to which versions, and why. Pure: nothing is read or written.
//!
//! Direct bumps, dependents and groups feed each other until nothing changes ([`solver`]). Each of
//! them only ever raises a package, so that ends, cycles or not.

mod cohorts;
mod consumption;
mod demand;
mod dependents;
mod guards;
mod kind;
mod selection;
mod solver;
mod targets;
#[cfg(test)]
mod tests;
mod updates;
mod why;

pub(crate) use consumption::Held;
pub(crate) use guards::drift;
pub(crate) use kind::Kind;
pub(crate) use targets::ReleaseTarget;
pub(crate) use updates::Updates;

use indexmap::IndexSet;

use self::solver::Solution;
use crate::diagnostic::{Diagnostics, Result};
use crate::prerelease::Snapshot;
use crate::version::{Bump, Version};
use crate::workspace::{ChangeIndex, GroupIndex, Package, PackageIndex, Workspace};

/// What one run may do beyond what the config allows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// Lifts `[policy] max_bump` to this.
    pub(crate) allow_bump: Option<Bump>,
    /// Releases only these packages or groups, and what must go with them. Empty for everything.
    pub(crate) packages: Vec<String>,
    /// Nothing will be released, so a bump above that limit only warns.
    pub(crate) preview: bool,
    pub(crate) snapshot: Option<Snapshot>,
}

impl Options {
    pub(crate) fn preview() -> Self {
        Self { preview: true, ..Self::default() }
    }
}

/// The next release of a [`Workspace`].
#[derive(Debug)]
pub struct Plan<'a> {
    pub(crate) workspace: &'a Workspace,
    pub(crate) kind: Kind<'a>,
    /// By package index.
    releases: Vec<Option<Release<'a>>>,
    /// The packages that planning came upon, with a bump or without, in that order.
    pub(crate) found: IndexSet<PackageIndex>,
    /// What gets a title and a tag: released groups, then released packages outside any.
    pub(crate) targets: Vec<ReleaseTarget>,
    /// The changes that ship, in order of id.
    pub(crate) consumed: Vec<ChangeIndex>,
    pub(crate) held: Vec<(ChangeIndex, Held)>,
    pub(crate) warnings: Diagnostics,
}

/// One package's move to a new version.
#[derive(Debug)]
pub struct Release<'a> {
    pub(crate) package: &'a Package,
    pub(crate) bump: Bump,
    pub(crate) current: &'a Version,
    /// What the bump applies to: the current version, unless a group has a higher one.
    base: &'a Version,
    pub(crate) next: Version,
    /// Each with the bump that it asked for, in the order in which they were found.
    pub(crate) causes: Vec<(Cause, Bump)>,
}

/// Why a package moves.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) enum Cause {
    Change(ChangeIndex),
    /// It depends on this package, which moves.
    Dependency(PackageIndex),
    /// It shares a version with `with`: in a group, or else by inheriting the same field.
    Cohort {
        group: Option<GroupIndex>,
        with: PackageIndex,
    },
    /// It is a prerelease of the series that ends.
    Graduation,
}

impl Cause {
    /// monochange's name for the most direct of `causes`.
    pub(crate) fn trigger<'a>(
        causes: impl IntoIterator<Item = &'a (Self, Bump)>,
    ) -> Option<&'static str> {
        let triggers = causes.into_iter().map(|(cause, _)| match cause {
            Self::Change(_) => (0, "direct-change"),
            Self::Cohort { .. } => (1, "version-group-synchronization"),
            Self::Dependency(_) => (2, "transitive-dependency"),
            Self::Graduation => (3, "prerelease-graduation"),
        });
        triggers.min().map(|(_, name)| name)
    }
}

impl<'a> Plan<'a> {
    /// Plans the release of everything that is pending.
    ///
    /// # Errors
    ///
    /// If a version would not rise, a tag would be invalid, or the policy forbids a bump.
    pub fn new(workspace: &'a Workspace) -> Result<Self, Diagnostics> {
        Self::with(workspace, &Options::default())
    }

    pub(crate) fn with(workspace: &'a Workspace, options: &Options) -> Result<Self> {
        let mut problems = Diagnostics::default();
        let (mut live, mut frozen) = consumption::set_aside_frozen(workspace, &mut problems);
        let kind = Kind::of(workspace, options, &mut problems);
        if matches!(kind, Kind::Prerelease(_)) {
            live.retain(|change| !change.carried);
            frozen.retain(|(change, _)| !workspace[*change].carried);
        }
        if !options.packages.is_empty() {
            let targets: Vec<_> = options
                .packages
                .iter()
                .filter_map(|word| problems.ok(workspace.find_loosely(word)))
                .collect();
            // What is wrong with the chosen changes is reported by the last run, below.
            let solve = |changes: &[_]| {
                solver::solve(workspace, &kind, changes, &mut Diagnostics::default()).releases
            };
            let chosen = selection::select(workspace, &targets, &live, solve);
            let others = live.extract_if(.., |change| !chosen.contains(&change.index));
            frozen.extend(others.map(|change| (change.index, Held::NotSelected)));
        }
        let Solution { releases, found } = solver::solve(workspace, &kind, &live, &mut problems);
        let mut plan = Self {
            workspace,
            kind,
            releases,
            found,
            targets: Vec::new(),
            consumed: Vec::new(),
            held: frozen,
            warnings: Diagnostics::default(),
        };
        plan.consume(&live);
        plan.targets = targets::of(&plan, &mut problems);
        guards::check(&plan, options, &mut problems);
        plan.warnings = problems.into_warnings()?;
        Ok(plan)
    }

    /// The managed packages that get a new version, in order of path.
    pub fn releases(&self) -> impl Iterator<Item = &Release<'a>> {
        self.moves().filter(|release| release.package.is_managed())
    }

    /// Every package whose version changes. One that is not managed does if it inherits a version.
    pub(crate) fn moves(&self) -> impl Iterator<Item = &Release<'a>> {
        self.releases.iter().flatten()
    }

    pub(crate) fn release(&self, package: PackageIndex) -> Option<&Release<'a>> {
        self.releases[package.0].as_ref()
    }

    /// Whether running this would change nothing.
    pub(crate) fn is_empty(&self) -> bool {
        self.consumed.is_empty()
            && self.workspace.pending.released.is_empty()
            && !matches!(self.kind, Kind::Graduation(_))
    }
}

impl<'a> Release<'a> {
    /// The package that moves.
    #[must_use]
    pub fn package(&self) -> &'a Package {
        self.package
    }

    /// The highest bump that anything asked for.
    #[must_use]
    pub fn bump(&self) -> Bump {
        self.bump
    }

    /// The version that it moves to.
    #[must_use]
    pub fn next_version(&self) -> &Version {
        &self.next
    }
}

/// Whether the policy lets `package` be given a new version.
pub(crate) fn may_move(workspace: &Workspace, package: &Package) -> bool {
    package.is_managed()
        && package.version.is_some()
        && consumption::frozen(workspace, package).is_none()
}
