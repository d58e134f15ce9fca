//! How each package's public surface differs between two points in history.
//!
//! Sources come from git and are parsed, never built. The result is advice: no plan depends on it.

mod baseline;
mod compare;
mod comparison;
mod dart;
mod interim;
mod javascript;
mod mentions;
mod readers;
mod review;
mod rust;
mod side;
mod sources;
mod suggest;
mod surface;
#[cfg(test)]
mod testing;
mod verify;

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;
use relative_path::RelativePathBuf;
use serde::Serialize;

pub(crate) use self::baseline::Base;
pub(crate) use self::compare::{Difference, Kind};
pub(crate) use self::comparison::{Comparison, Request};
pub(crate) use self::review::{Lifecycle, review};
pub(crate) use self::surface::Impact;
pub(crate) use self::verify::verify;

use self::side::Side;
use self::sources::Sources;
use self::suggest::Suggestion;
use self::surface::Surface;
use crate::config::ArtifactType;
use crate::diagnostic::{Problem, Result};
use crate::git::{Listing, Point, Repository};
use crate::version::Bump;
use crate::workspace::{Owners, Package, Target, Workspace};

/// The parsers recurse as deeply as the source nests.
const STACK_BYTES: usize = 64 << 20;

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot start the threads that parse sources")]
#[diagnostic(help("raise this process's limits on memory and threads"))]
struct NoThreads(#[source] rayon::ThreadPoolBuildError);

/// How closely items are compared.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(crate) enum Level {
    /// Only what came and went.
    Basic,
    #[default]
    Signature,
}

impl Level {
    pub(crate) const NAMES: [&str; 3] = ["basic", "signature", "semantic"];

    /// Nothing is built, so `semantic` sees no more than `signature`.
    pub(crate) fn named(name: &str) -> Self {
        if name == "basic" { Self::Basic } else { Self::Signature }
    }
}

/// One package, at two points.
#[derive(Serialize)]
pub(crate) struct Analysis<'a> {
    #[serde(skip)]
    pub(crate) package: &'a Package,
    pub(crate) package_id: &'a str,
    pub(crate) artifact_type: ArtifactType,
    pub(crate) base: Base,
    /// Whether the base lacks the package.
    pub(crate) is_new: bool,
    pub(crate) changed_files: Vec<RelativePathBuf>,
    pub(crate) semantic_changes: Vec<Difference>,
    pub(crate) blind_spots: BTreeSet<String>,
    pub(crate) suggested_bump: Bump,
    /// The same, if none of the possible breaks is real.
    pub(crate) least_bump: Bump,
    pub(crate) suggested_changesets: Vec<Suggestion>,
    #[serde(skip)]
    stale: Vec<mentions::Stale>,
}

/// Compares each package at its base with the same at `head`. Only those whose files differ are parsed.
fn analyze<'a>(
    workspace: &'a Workspace,
    repository: &Repository,
    bases: &[(&'a Package, Base)],
    head: &Point,
    level: Level,
) -> Result<Vec<Analysis<'a>>> {
    let mut by_commit = HashMap::<_, Vec<_>>::new();
    for (package, base) in bases {
        by_commit.entry(&base.point).or_default().push((*package, base));
    }
    let context = Context {
        workspace,
        repository,
        owners: Owners::new(workspace),
        head: repository.listing(head)?,
        head_point: head,
        level,
    };
    let at_one_point = |(point, packages): (&Point, Vec<(&'a Package, &Base)>)| {
        let folders = packages.iter().map(|(package, _)| package.manifest.folder.as_str());
        let mut listing = repository.listing_of(point, folders)?;
        if packages.iter().any(|(package, _)| !listing.has(package.manifest.path())) {
            // It may have had another folder.
            listing = repository.listing(point)?;
        }
        let analyses = packages.into_par_iter();
        Ok(analyses.map(|(package, base)| context.package(package, base, &listing)).collect())
    };
    let threads = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let analyses: Result<Vec<Vec<_>>> = threads
        .map_err(NoThreads)?
        .install(|| by_commit.into_par_iter().map(at_one_point).collect());
    let mut analyses: Vec<_> = analyses?.into_iter().flatten().collect();
    analyses.sort_by_key(|analysis| analysis.package.index);
    Ok(analyses)
}

/// The bump that this branch's work on `target` calls for, and why. It only preselects an answer,
/// so whatever goes wrong gives `None`.
pub(crate) fn suggested_bump(workspace: &Workspace, target: Target) -> Option<(Bump, String)> {
    let repository = workspace.repository.as_ref()?;
    let fork = repository.fork_point(None).or_else(|_| repository.commit_named("HEAD")).ok()?;
    let base = Base::at("this branch's start", fork);
    let members = workspace.members(target).iter();
    let bases: Vec<_> = members.map(|member| (&workspace[*member], base.clone())).collect();
    let analyses = analyze(workspace, repository, &bases, &Point::WorkingTree, Level::default());
    let suggestions = analyses.ok()?.into_iter().flat_map(|found| found.suggested_changesets);
    let gravest = suggestions.min_by_key(|it| (Reverse(it.bump), it.is_doubtful))?;
    let doubt = if gravest.is_doubtful { ", which may break users" } else { "" };
    Some((gravest.bump, gravest.summary + doubt))
}

struct Context<'a, 'b> {
    workspace: &'a Workspace,
    repository: &'b Repository,
    owners: Owners<'a>,
    head: Listing,
    head_point: &'b Point,
    level: Level,
}

impl<'a> Context<'a, '_> {
    fn package(&self, package: &'a Package, base: &Base, listing: &Listing) -> Analysis<'a> {
        let folder = &package.manifest.folder;
        let new = Side::new(self.repository, &self.owners, &self.head, folder);
        let former = side::former_folder(self.repository, package, listing, &self.head);
        let old = Side::new(self.repository, &self.owners, listing, former.unwrap_or(folder));
        let mut analysis = Analysis {
            package,
            package_id: package.id(),
            artifact_type: self.workspace.artifact_type(package),
            base: base.clone(),
            is_new: former.is_none(),
            changed_files: new.changed_since(&old).map(|path| folder.join(path)).collect(),
            semantic_changes: Vec::new(),
            blind_spots: BTreeSet::new(),
            suggested_bump: Bump::None,
            least_bump: Bump::None,
            suggested_changesets: Vec::new(),
            stale: Vec::new(),
        };
        if !analysis.changed_files.is_empty() {
            analysis.compare(old.sources(), new.sources());
            let found = &mut analysis.semantic_changes;
            found.retain(|found| self.level != Level::Basic || found.kind != Kind::Modified);
        }
        // It is only for a warning, which a history that cannot be read does without.
        let once_offered = |words| self.once_offered(&analysis, words).unwrap_or_default();
        analysis.stale = mentions::stale(self.workspace, &analysis, &new.sources(), once_offered);
        analysis.suggested_changesets = suggest::changesets(&analysis);
        for Suggestion { bump, is_doubtful, .. } in &analysis.suggested_changesets {
            analysis.suggested_bump = analysis.suggested_bump.max(*bump);
            let least = if *is_doubtful { Bump::Patch } else { *bump };
            analysis.least_bump = analysis.least_bump.max(least);
        }
        analysis
    }
}

impl Analysis<'_> {
    fn compare(&mut self, old: Sources, new: Sources) {
        let ecosystem = self.package.ecosystem();
        let Some(readers) = readers::of(ecosystem, self.artifact_type) else {
            self.blind_spots.insert(format!("the sources of {ecosystem} packages are not read"));
            return;
        };
        let mut former_spots = BTreeSet::new();
        for read in readers {
            let before = if self.is_new { Surface::default() } else { read(&old) };
            let after = read(&new);
            self.semantic_changes.extend(compare::compare(&before.root, &after.root));
            former_spots.extend(before.blind_spots);
            self.blind_spots.extend(after.blind_spots);
        }
        former_spots.extend(old.blind_spots());
        self.blind_spots.extend(new.blind_spots());
        let past = &former_spots - &self.blind_spots;
        self.blind_spots.extend(past.iter().map(|spot| format!("at {}, {spot}", self.base.name)));
        for found in &mut self.semantic_changes {
            found.file_path = self.package.manifest.folder.join_normalized(&found.file_path);
        }
    }
}
