//! The sets of packages that share a version. They may overlap.

use indexmap::IndexMap;

use super::may_move;
use crate::config::Preset;
use crate::text::Field;
use crate::version::Version;
use crate::workspace::{GroupIndex, PackageIndex, Workspace};

#[derive(Debug)]
pub(super) struct Cohort<'a> {
    /// `None` for crates that inherit one version.
    pub(super) group: Option<GroupIndex>,
    /// Those that can move.
    pub(super) members: Vec<PackageIndex>,
    /// The highest current version, counting the members that cannot move too.
    pub(super) highest: &'a Version,
    /// Whether only the members that move anyway take part.
    pub(super) linked: bool,
}

pub(super) fn of(workspace: &Workspace) -> Vec<Cohort<'_>> {
    let highest = |members: &[PackageIndex]| {
        members
            .iter()
            .filter_map(|member| workspace[*member].version())
            .max_by(|a, b| a.cmp_precedence(b))
    };
    let groups = workspace.groups.iter().filter_map(|group| {
        let mut members = group.members.clone();
        members.retain(|member| may_move(workspace, &workspace[*member]));
        // Generation 3 goes through a group in the workspace's order, not the config's.
        if workspace.config.policy.preset == Preset::Changesets3 {
            members.sort_by_key(|member| member.0);
        }
        Some(Cohort {
            group: Some(group.index),
            members,
            highest: highest(&group.members)?,
            linked: group.linked,
        })
    });

    // Rewriting a shared field moves every crate that reads it, managed or not.
    let mut sharing: IndexMap<_, Vec<_>> = IndexMap::new();
    for package in workspace.packages.iter().filter(|package| package.version.is_some()) {
        if let Some((path, start)) = package.manifest.version.as_ref().map(Field::place) {
            sharing.entry((path, start)).or_default().push(package.index);
        }
    }
    let inheriting =
        sharing.into_values().filter(|members| members.len() > 1).filter_map(|members| {
            Some(Cohort { group: None, highest: highest(&members)?, members, linked: false })
        });
    groups.chain(inheriting).collect()
}
