//! What an entry has to tell, before any wording: its notes, and the dependencies that moved.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use indexmap::IndexSet;

use super::Page;
use super::owner::Owner;
use crate::changeset::Body;
use crate::config::{Include, Section};
use crate::plan::{Cause, Plan, Release};
use crate::version::Bump;
use crate::workspace::{Aim, Change, ChangeIndex, Package, PackageIndex, Target};

/// The changes that ship, by the package or group that they name.
pub(super) struct Aimed<'a>(HashMap<Target, Vec<(ChangeIndex, &'a Aim)>>);

impl<'a> Aimed<'a> {
    pub(super) fn new(plan: &Plan<'a>) -> Self {
        let mut aimed = HashMap::<_, Vec<_>>::new();
        for &change in &plan.consumed {
            for aim in &plan.workspace[change].aims {
                aimed.entry(aim.target).or_default().push((change, aim));
            }
        }
        Self(aimed)
    }

    /// The changes that name any of `packages`, or their groups.
    pub(super) fn about<'p>(
        &self,
        packages: impl Iterator<Item = &'p Package>,
    ) -> BTreeSet<ChangeIndex> {
        let targets = packages.flat_map(|package| {
            package.group.map(Target::Group).into_iter().chain([Target::Package(package.index)])
        });
        targets
            .filter_map(|target| self.0.get(&target))
            .flatten()
            .map(|(change, _)| *change)
            .collect()
    }

    /// The changes that are about `owner`, in order of id, each with the aims that make it so.
    fn at(&self, owner: Owner) -> BTreeMap<ChangeIndex, Vec<&'a Aim>> {
        let members = owner.workspace.members(owner.target).iter().copied().map(Target::Package);
        let group = owner.group().map(|group| Target::Group(group.index));
        let mut changes = BTreeMap::<_, Vec<_>>::new();
        for (change, aim) in members.chain(group).filter_map(|target| self.0.get(&target)).flatten()
        {
            changes.entry(*change).or_default().push(*aim);
        }
        changes
    }
}

/// One changeset, as one owner tells it.
pub(super) struct Note<'a> {
    pub(super) owner: Owner<'a>,
    pub(super) change: &'a Change,
    /// Never empty.
    pub(super) aims: Vec<&'a Aim>,
    relinked: Option<Body>,
}

impl<'a> Note<'a> {
    fn new(owner: Owner<'a>, page: Page, change: &'a Change, aims: Vec<&'a Aim>) -> Self {
        // Of a package and its group, the package's own name counts.
        let aim = aims.iter().find(|aim| aim.target == owner.target).unwrap_or(&aims[0]);
        let links = owner.context.links;
        let relinked =
            links.and_then(|links| links.body(owner.workspace, change, aim.target, page));
        Self { owner, change, aims, relinked }
    }

    /// What the author wrote, with links that work from where the note stands.
    pub(super) fn body(&self) -> &Body {
        self.relinked.as_ref().unwrap_or(&self.change.changeset.body)
    }

    /// The aim that decides the section: the one whose section comes first.
    pub(super) fn lead(&self) -> &'a Aim {
        let lead = self.aims.iter().min_by_key(|aim| {
            let section = aim.change_type.as_ref().map(|change_type| &change_type.section);
            (section.is_none(), section)
        });
        lead.expect("a note has an aim")
    }

    pub(super) fn section(&self) -> Option<&'a Section> {
        Some(&self.lead().change_type.as_ref()?.section)
    }

    /// In a group's entry, the members that it names.
    pub(super) fn labels(&self) -> Vec<(&'a str, Bump)> {
        let Owner { workspace, target, .. } = self.owner;
        let aims = self
            .aims
            .iter()
            .filter(|aim| matches!(target, Target::Group(_)) && aim.target != target);
        aims.map(|aim| (workspace.id(aim.target), aim.bump)).collect()
    }

    pub(super) fn is_blank(&self) -> bool {
        self.change.changeset.body.text().is_empty()
    }
}

pub(super) struct Contents<'a> {
    pub(super) owner: Owner<'a>,
    pub(super) notes: Vec<Note<'a>>,
    /// Those of changesets without text.
    pub(super) blank: Vec<Note<'a>>,
    /// The dependencies that moved and that no note explains. A group's own members are not among them.
    pub(super) dependencies: Vec<&'a Release<'a>>,
    /// Whether `include` kept a note out.
    pub(super) filtered: bool,
}

impl<'a> Contents<'a> {
    pub(super) fn of(owner: Owner<'a>, page: Page, aimed: &Aimed<'a>) -> Self {
        let Owner { workspace, context, .. } = owner;
        let listed: Option<HashSet<&str>> = match (owner.target, &owner.settings().changelog) {
            (Target::Group(_), Some(file)) => match &file.include {
                Include::All => None,
                Include::Members(ids) => Some(ids.iter().map(|id| id.as_str()).collect()),
            },
            _ => None,
        };
        let is_listed =
            |target| listed.as_ref().is_none_or(|ids| ids.contains(workspace.id(target)));

        let notes = aimed.at(owner).into_iter();
        let (notes, left_out): (Vec<_>, Vec<_>) = notes
            .map(|(change, aims)| Note::new(owner, page, &workspace[change], aims))
            .partition(|note| {
                note.aims.iter().any(|aim| aim.target == owner.target)
                    || note.aims.iter().all(|aim| is_listed(aim.target))
            });
        let (blank, notes): (Vec<_>, Vec<_>) = notes.into_iter().partition(Note::is_blank);

        let releases =
            owner.releases().filter(|release| is_listed(Target::Package(release.package.index)));
        let propagated =
            releases.flat_map(|release| &release.causes).filter_map(|(cause, _)| match cause {
                Cause::Dependency(package) => Some(*package),
                Cause::Change(_) | Cause::Cohort { .. } | Cause::Graduation => None,
            });
        // `caused_by` explains nothing if the changeset has no text.
        let unexplained = blank.iter().flat_map(|note| &note.aims).flat_map(|aim| &aim.caused_by);
        let moved: IndexSet<PackageIndex> = propagated
            .chain(unexplained.flat_map(|source| workspace.members(*source)).copied())
            .filter(|package| !owner.is_meant_by(Target::Package(*package)))
            .collect();
        let mut dependencies: Vec<_> =
            moved.into_iter().filter_map(|package| context.plan.release(package)).collect();
        dependencies.sort_by_key(|release| release.package.name());
        Self { owner, notes, blank, dependencies, filtered: !left_out.is_empty() }
    }
}
