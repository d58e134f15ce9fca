//! The fixed point of direct bumps, dependents and cohorts.

use std::collections::{BTreeSet, HashSet, VecDeque};

use indexmap::IndexSet;

use super::cohorts::{self, Cohort};
use super::demand::{Demand, Pin};
use super::{Cause, Kind, Release, dependents, may_move};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Severity};
use crate::prerelease::Series;
use crate::version::{self, Bump, Version};
use crate::workspace::{Change, Package, PackageIndex, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
enum SolveError {
    #[error("`{id}` is given the version {lower} here, and {higher} by `{other}`")]
    #[diagnostic(help(
        "keep one of the two; the higher wins unless `strict_version_conflicts` is set"
    ))]
    Rivals { id: String, lower: Version, higher: Version, other: String },
    #[error("`{id}` cannot go from {current} to {pinned}")]
    #[diagnostic(help("give a version above {current}"))]
    Backwards { id: String, current: Version, pinned: Version },
    #[error("the version {0} cannot be raised any further")]
    #[diagnostic(help("give the next version explicitly, with `version` in a changeset"))]
    Overflow(Version),
}

struct Solver<'a> {
    workspace: &'a Workspace,
    kind: Kind<'a>,
    cohorts: Vec<Cohort<'a>>,
    /// These four are by package index.
    memberships: Vec<Vec<usize>>,
    demands: Vec<Demand<'a>>,
    /// What the carried changes ask for. It holds only if the package moves anyway.
    floors: Vec<Demand<'a>>,
    causes: Vec<Vec<(Cause, Bump)>>,
    /// Dependent and dependency, where `caused_by` stands in for propagation.
    explained: HashSet<(PackageIndex, PackageIndex)>,
    found: IndexSet<PackageIndex>,
    unpropagated: VecDeque<PackageIndex>,
    unsettled: BTreeSet<usize>,
}

pub(super) struct Solution<'a> {
    /// The release of each package that moves, by package index.
    pub(super) releases: Vec<Option<Release<'a>>>,
    /// The packages that were come upon, with a bump or without, in that order.
    pub(super) found: IndexSet<PackageIndex>,
}

pub(super) fn solve<'a>(
    workspace: &'a Workspace,
    kind: &Kind<'a>,
    changes: &[&'a Change],
    problems: &mut Diagnostics,
) -> Solution<'a> {
    let mut solver = Solver::new(workspace, kind.clone());
    if let Kind::Prerelease(series) = kind {
        solver.resume(series);
    }
    let pins = solver.ask(changes);
    solver.spread();
    if let Kind::Graduation(series) = kind {
        solver.graduate(series);
    }
    problems.extend(pins.into_iter().filter_map(|(package, pin)| solver.check_pin(package, pin)));
    let release = |package| problems.ok(solver.release(package)).flatten();
    let releases = workspace.packages.iter().map(release).collect();
    Solution { releases, found: solver.found }
}

impl<'a> Solver<'a> {
    fn new(workspace: &'a Workspace, kind: Kind<'a>) -> Self {
        let (cohorts, count) = (cohorts::of(workspace), workspace.packages.len());
        let mut memberships = vec![Vec::new(); count];
        for (index, cohort) in cohorts.iter().enumerate() {
            cohort.members.iter().for_each(|member| memberships[member.0].push(index));
        }
        Self {
            workspace,
            kind,
            cohorts,
            memberships,
            demands: workspace
                .packages
                .iter()
                .map(|package| Demand { base: package.version(), ..Demand::default() })
                .collect(),
            floors: vec![Demand::default(); count],
            causes: vec![Vec::new(); count],
            explained: HashSet::new(),
            found: IndexSet::new(),
            unpropagated: VecDeque::new(),
            unsettled: BTreeSet::new(),
        }
    }

    /// Takes in what the earlier prereleases of `series` have settled.
    fn resume(&mut self, series: &Series) {
        let workspace = self.workspace;
        let count_after =
            |package: &Package| package.version().map_or(0, |current| series.count_after(current));
        for package in &workspace.packages {
            self.floors[package.index.0].count = count_after(package);
        }
        for Cohort { members, .. } in &self.cohorts {
            let highest = members.iter().map(|member| count_after(&workspace[*member])).max();
            for member in members {
                let count = &mut self.floors[member.0].count;
                *count = highest.unwrap_or_default().max(*count);
            }
        }
        // Changesets goes by the current version alone, which already shows the carried bumps.
        // That differs only once a carried changeset is edited, or gives an explicit version.
        for change in
            workspace.pending.carried().filter(|_| !workspace.config.policy.is_changesets())
        {
            for aim in &change.aims {
                for member in workspace.members(aim.target) {
                    let floor = &mut self.floors[member.0];
                    *floor = floor.join(Demand::of(change, aim));
                }
            }
        }
    }

    /// Makes every prerelease of `series` stable, whether or not a changeset names it.
    fn graduate(&mut self, series: &Series) {
        let workspace = self.workspace;
        // Losing a suffix is no reason to catch up with a linked group.
        self.cohorts
            .iter_mut()
            .filter(|cohort| cohort.linked)
            .for_each(|cohort| cohort.members.clear());
        let is_changesets = workspace.config.policy.is_changesets();
        let is_prerelease = |package: &PackageIndex| {
            let package = &workspace[*package];
            package.version().is_some_and(|current| !current.pre.is_empty())
                && series.has_moved(&package.qualified_path())
        };
        // Changesets counts a group's prereleases together, so it patches the stable members too.
        let mates: HashSet<_> = workspace
            .groups
            .iter()
            .filter(|group| is_changesets && group.members.iter().any(is_prerelease))
            .flat_map(|group| &group.members)
            .collect();
        for package in &workspace.packages {
            if (is_prerelease(&package.index) || mates.contains(&package.index))
                && may_move(workspace, package)
            {
                if self.demands[package.index.0].bump == Bump::None {
                    self.causes[package.index.0].push((Cause::Graduation, Bump::Patch));
                }
                self.raise(
                    package.index,
                    Demand { bump: Bump::Patch, direct: true, ..Demand::default() },
                );
            }
        }
        // For Changesets this is the last step, and passes nothing on.
        if !is_changesets {
            self.spread();
        }
    }

    /// Dependents and cohorts take turns. Changesets' turns are kept to, since they decide who
    /// takes part without a bump, and the order of a changelog's dependencies.
    fn spread(&mut self) {
        let is_changesets = self.workspace.config.policy.is_changesets();
        while !self.unpropagated.is_empty() || !self.unsettled.is_empty() {
            if is_changesets {
                let place = |package: &PackageIndex| self.found.get_index_of(package);
                self.unpropagated.make_contiguous().sort_by_key(place);
            }
            while let Some(package) = self.unpropagated.pop_front() {
                self.propagate(package);
            }
            if is_changesets {
                let mut turn: Vec<_> = self.unsettled.iter().copied().collect();
                turn.sort_by_key(|cohort| self.cohorts[*cohort].linked);
                for cohort in turn {
                    self.settle(cohort);
                }
            } else if let Some(cohort) = self.unsettled.pop_first() {
                self.settle(cohort);
            }
        }
    }

    /// Takes in what the changesets ask for. Returns each explicit version, with a package that it is for.
    fn ask(&mut self, changes: &[&'a Change]) -> Vec<(PackageIndex, Pin<'a>)> {
        let workspace = self.workspace;
        let mut pins = Vec::new();
        for (change, aim) in
            changes.iter().flat_map(|change| change.aims.iter().map(move |aim| (*change, aim)))
        {
            let demand = Demand::of(change, aim);
            let members = || {
                workspace
                    .members(aim.target)
                    .iter()
                    .copied()
                    .filter(|member| may_move(workspace, &workspace[*member]))
            };
            pins.extend(members().next().zip(demand.pin).filter(|_| !change.carried));
            for package in members() {
                let sources = aim.caused_by.iter().flat_map(|source| workspace.members(*source));
                self.explained.extend(sources.map(|source| (package, *source)));
                if aim.bump != Bump::None {
                    self.causes[package.0].push((Cause::Change(change.index), aim.bump));
                    self.raise(package, demand);
                }
                self.find(package);
            }
        }
        pins
    }

    /// Lets `package` take part, without raising it.
    fn find(&mut self, package: PackageIndex) {
        if self.found.insert(package) && self.workspace.config.policy.is_changesets() {
            self.unpropagated.push_back(package);
        }
    }

    /// Returns whether that changed anything.
    fn raise(&mut self, package: PackageIndex, demand: Demand<'a>) -> bool {
        let before = self.demands[package.0];
        let after = before.join(demand).join(self.floors[package.0]);
        self.demands[package.0] = after;
        let changed = before.key() != after.key();
        if changed {
            // One that was found without a bump takes its turn from when it got one.
            if !self.found.insert(package) && before.bump == Bump::None {
                self.unpropagated.retain(|waiting| *waiting != package);
            }
            self.unpropagated.push_back(package);
            self.unsettled.extend(&self.memberships[package.0]);
        }
        changed
    }

    fn propagate(&mut self, package: PackageIndex) {
        let workspace = self.workspace;
        let demand = self.demands[package.0];
        let next = self.next(package).filter(|_| demand.bump != Bump::None);
        let step = demand.base.zip(next.as_ref());
        for &edge in &workspace[package].used_by {
            if let Some((base, next)) = step
                && may_move(workspace, &workspace[edge.from])
                && !self.explained.contains(&(edge.from, package))
            {
                let bump = dependents::bump_for(workspace, edge, demand.bump, base, next);
                if bump != Bump::None {
                    self.causes[edge.from.0].push((Cause::Dependency(package), bump));
                    self.raise(edge.from, Demand { bump, ..Demand::default() });
                }
            }
            if dependents::draws_in(workspace, edge, step) {
                self.find(edge.from);
            }
        }
    }

    fn settle(&mut self, index: usize) {
        let Cohort { group, ref members, highest, linked } = self.cohorts[index];
        let demand_of = |member: &PackageIndex| self.demands[member.0];
        let members: Vec<_> = members
            .iter()
            .copied()
            .filter(|member| !linked || demand_of(member).bump != Bump::None)
            .collect();
        // Reversed, so that the first of equals leads.
        let Some(&leader) = members
            .iter()
            .rev()
            .max_by_key(|member| (demand_of(member).pin.is_some(), demand_of(member).bump))
        else {
            return;
        };
        let shared = members
            .iter()
            .map(demand_of)
            .fold(Demand { base: Some(highest), ..Demand::default() }, Demand::join);
        for member in members {
            if self.raise(member, shared) && member != leader {
                self.causes[member.0].push((Cause::Cohort { group, with: leader }, shared.bump));
            }
        }
        self.unsettled.remove(&index);
    }

    /// `None` if the numbers overflow.
    fn next(&self, package: PackageIndex) -> Option<Version> {
        let Demand { bump, base, pin, direct, count } = self.demands[package.0];
        let (policy, base) = (&self.workspace.config.policy, base?);
        let in_series = matches!(self.kind, Kind::Prerelease(_));
        let planned = match pin {
            // In a series, an explicit version names the stable release that it leads to.
            Some(pin) if pin.change.carried => {
                Version { pre: semver::Prerelease::EMPTY, ..Version::clone(pin.version) }
            }
            Some(pin) => Version::clone(pin.version),
            None if !direct && !in_series && !base.pre.is_empty() && policy.keeps_prereleases() => {
                version::next_prerelease(base)?
            }
            None => version::raise(base, bump, policy.zero_major)?,
        };
        let package = &self.workspace[package];
        // A module that was renamed for a major version has no tag of that version to go on from.
        let least = package.tagging.as_ref().map_or(0, |tagging| *tagging.majors.start());
        let planned = if pin.is_none() && planned.major < least {
            Version::new(least, 0, 0)
        } else {
            planned
        };
        let next = match self.kind {
            Kind::Prerelease(series) => series.version(base, planned, count),
            Kind::Stable | Kind::Graduation(_) | Kind::Snapshot(_) => planned,
        };
        if !next.build.is_empty() {
            return Some(next);
        }
        Some(package.ecosystem().adapter().succeed(package.version()?, next))
    }

    fn check_pin(&self, package: PackageIndex, pin: Pin) -> Option<Diagnostic> {
        let demand = self.demands[package.0];
        let (current, winner) = (demand.base?, demand.pin?);
        let (id, pinned) = (self.workspace[package].id.clone(), Version::clone(pin.version));
        if !self.workspace[package].ecosystem().adapter().is_above(&pinned, current) {
            return Some(pin.report(SolveError::Backwards {
                id,
                current: current.clone(),
                pinned,
            }));
        }
        let strict = self.workspace.config.defaults.strict_version_conflicts;
        (pinned != **winner.version).then(|| {
            let other = winner.change.changeset.path().to_string();
            let error = SolveError::Rivals {
                id,
                lower: pinned,
                higher: Version::clone(winner.version),
                other,
            };
            pin.report(error).with_severity(if strict {
                Severity::Error
            } else {
                Severity::Warning
            })
        })
    }

    fn release(&mut self, package: &'a Package) -> Result<Option<Release<'a>>, Diagnostic> {
        let Demand { bump, base, .. } = self.demands[package.index.0];
        let Some(current) = package.version().filter(|_| bump != Bump::None) else {
            return Ok(None);
        };
        let overflow = || {
            Diagnostic::new(SolveError::Overflow(current.clone())).in_file(package.manifest.path())
        };
        let next = self.next(package.index).ok_or_else(overflow)?;
        let next = match &self.kind {
            Kind::Snapshot(snapshot) => snapshot.version(&next),
            Kind::Stable | Kind::Prerelease(_) | Kind::Graduation(_) => next,
        };
        // A cause may have spoken several times. It keeps its first place, and its highest bump.
        let mut causes = indexmap::IndexMap::new();
        for (cause, bump) in self.causes[package.index.0].drain(..) {
            causes
                .entry(cause)
                .and_modify(|highest: &mut Bump| *highest = bump.max(*highest))
                .or_insert(bump);
        }
        let (base, causes) = (base.unwrap_or(current), causes.into_iter().collect());
        Ok(Some(Release { package, bump, current, base, next, causes }))
    }
}
