//! Whose entry it is, and so which names and versions it writes.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use semver::BuildMetadata;

use crate::config::{Locator, VersionedFile};
use crate::ecosystem::Ecosystem;
use crate::plan::Plan;
use crate::text::Spanned;
use crate::version::Version;
use crate::workspace::{PackageIndex, Target, Workspace};

/// An entry of the config, and the packages that it speaks for.
pub(super) struct Use<'a> {
    pub(super) entry: &'a Spanned<VersionedFile>,
    /// That of a typed entry.
    pub(super) ecosystem: Option<Ecosystem>,
    packages: Vec<PackageIndex>,
    is_a_groups: bool,
}

/// The entries that speak for a `wanted` package, in the config's order.
pub(super) fn uses(workspace: &Workspace, wanted: impl Fn(PackageIndex) -> bool) -> Vec<Use<'_>> {
    let groups = workspace.groups.iter().map(|group| (Target::Group(group.index), None));
    let packages =
        workspace.packages().map(|one| (Target::Package(one.index), Some(one.ecosystem())));
    let mut by_entry = BTreeMap::new();
    for (target, own) in groups.chain(packages) {
        for entry in &workspace.settings(target).versioned_files {
            let ecosystem = match entry.locator {
                Locator::Typed { ecosystem, .. } => ecosystem.or(own),
                Locator::Pattern { .. } | Locator::Values { .. } => None,
            };
            let new = || Use { entry, ecosystem, packages: Vec::new(), is_a_groups: own.is_none() };
            let used = by_entry.entry((entry.span().start, ecosystem)).or_insert_with(new);
            used.packages
                .extend(workspace.members(target).iter().filter(|member| wanted(**member)));
        }
    }
    by_entry.into_values().filter(|used| !used.packages.is_empty()).collect()
}

/// A name to look for, and the version that goes with it.
pub(super) struct Named<'a> {
    pub(super) name: &'a str,
    pub(super) version: Version,
    /// The owner, unless the entry gives a `name` of its own.
    pub(super) package: Option<PackageIndex>,
}

/// The released owners of one entry.
pub(super) struct Owners<'a> {
    pub(super) entry: &'a Spanned<VersionedFile>,
    pub(super) packages: HashSet<PackageIndex>,
    /// For a place that bears no name. A second is a conflict, which the draft reports.
    pub(super) versions: Vec<Version>,
    /// Whose spelling the versions take: a typed entry's, or else the one that all owners share.
    pub(super) ecosystem: Option<Ecosystem>,
    by_word: HashMap<String, Vec<Named<'a>>>,
}

impl<'a> Owners<'a> {
    pub(super) fn new(plan: &Plan<'a>, used: &Use<'a>) -> Self {
        let releases = || used.packages.iter().filter_map(|package| plan.release(*package));
        let versions: BTreeSet<_> = releases().map(|release| &release.next).collect();
        let mut versions: Vec<_> = versions.into_iter().take(2).cloned().collect();
        if used.is_a_groups && versions.len() > 1 {
            // Build numbers are each member's own.
            versions = vec![Version { build: BuildMetadata::EMPTY, ..versions.swap_remove(0) }];
        }
        let names: Vec<_> = if let Locator::Typed { name: Some(name), .. } = &used.entry.locator {
            versions.iter().cloned().map(|version| Named { name, version, package: None }).collect()
        } else {
            let named = releases().map(|release| Named {
                name: release.package.name(),
                version: release.next.clone(),
                package: Some(release.package.index),
            });
            named.collect()
        };
        let mut by_word: HashMap<_, Vec<_>> = HashMap::new();
        for named in names {
            by_word.entry(words(named.name).last().unwrap_or_default()).or_default().push(named);
        }
        let packages = used.packages.iter().copied().collect();
        let mut ecosystems = releases().map(|release| release.package.ecosystem());
        let shared = ecosystems.next().filter(|first| ecosystems.all(|other| other == *first));
        Self {
            entry: used.entry,
            packages,
            versions,
            ecosystem: used.ecosystem.or(shared),
            by_word,
        }
    }

    /// The names that `text` may hold. One pass over it spares a search for each of the others.
    pub(super) fn named_in(&self, text: &str) -> Vec<&Named<'a>> {
        const FEW: usize = 8;
        let mut named: Vec<_> = if self.by_word.len() <= FEW {
            self.by_word.values().flatten().collect()
        } else {
            let words: HashSet<_> = words(text).collect();
            words.iter().filter_map(|word| self.by_word.get(word)).flatten().collect()
        };
        named.sort_by_key(|named| named.package);
        named
    }
}

/// The words of `text`, spelt so that the forms which a registry takes for one name are equal.
fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter))
        .filter(|word| !word.is_empty())
        .map(|word| word.to_lowercase().replace('_', "-"))
}
