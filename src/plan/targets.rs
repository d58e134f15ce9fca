//! What a release is known as outside: one title and one tag for a group, or for a package in none.

use indexmap::IndexSet;

use super::Plan;
use crate::config::TagFormat;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::version::{Bump, Version};
use crate::workspace::{PackageIndex, Target};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{first}` and `{second}` would both be tagged `{tag}`")]
#[diagnostic(help(
    "put `{{{{ name }}}}` in their `version_format` and `floating_tags`, or make them a group"
))]
struct SharedTag {
    first: String,
    second: String,
    tag: String,
}

#[derive(Debug)]
pub(crate) struct ReleaseTarget {
    pub(crate) target: Target,
    /// Those that are released.
    pub(crate) members: Vec<PackageIndex>,
    pub(crate) bump: Bump,
    pub(crate) previous: Version,
    pub(crate) version: Version,
    /// These two are named even where `tag = false`, since titles link to them.
    pub(crate) previous_tag: String,
    pub(crate) tag: String,
    /// The aliases that follow it. A prerelease has none.
    pub(crate) floating_tags: Vec<String>,
}

pub(super) fn of(plan: &Plan, problems: &mut Diagnostics) -> Vec<ReleaseTarget> {
    let workspace = plan.workspace;
    let groups = workspace
        .groups
        .iter()
        .filter(|group| !group.separate)
        .map(|group| Target::Group(group.index));
    let owners = plan.releases().map(|release| workspace.tag_owner(release.package));
    let packages = owners.filter(|owner| matches!(owner, Target::Package(_)));
    let targets: Vec<_> =
        groups.chain(packages).filter_map(|target| problems.ok(describe(plan, target))?).collect();

    let mut owners = std::collections::HashMap::new();
    for target in targets.iter().filter(|target| workspace.settings(target.target).tag) {
        for tag in target.floating_tags.iter().chain([&target.tag]) {
            problems.ok(TagFormat::check(tag));
            if let Some(first) = owners.insert(tag, target.target) {
                let [first, second] =
                    [first, target.target].map(|owner| workspace.id(owner).to_owned());
                problems.push(SharedTag { first, second, tag: tag.clone() });
            }
        }
    }
    targets
}

fn describe(plan: &Plan, target: Target) -> Result<Option<ReleaseTarget>, Diagnostic> {
    let workspace = plan.workspace;
    let releases: Vec<_> =
        workspace.members(target).iter().filter_map(|member| plan.release(*member)).collect();
    let Some(highest) = releases.iter().max_by_key(|release| release.current) else {
        return Ok(None);
    };
    let (mut previous, mut version) = (highest.current.clone(), highest.next.clone());
    if matches!(target, Target::Group(_)) {
        // Build numbers are each member's own.
        previous.build = semver::BuildMetadata::EMPTY;
        version.build = semver::BuildMetadata::EMPTY;
    }
    let ecosystem = Some(highest.package.ecosystem())
        .filter(|first| releases.iter().all(|release| release.package.ecosystem() == *first));
    let (id, settings) = (workspace.id(target), workspace.settings(target));
    let tag = |version| settings.tag_format.tag(id, ecosystem, version);
    let own_tag = tag(&version)?;
    let floating = settings.floating_tags.iter().filter(|_| settings.tag && version.pre.is_empty());
    let mut floating_tags: IndexSet<_> =
        floating.map(|floating| floating.tag(id, &version)).collect::<Result<_, _>>()?;
    floating_tags.shift_remove(&own_tag);
    Ok(Some(ReleaseTarget {
        target,
        members: releases.iter().map(|release| release.package.index).collect(),
        bump: highest.bump,
        previous_tag: tag(&previous)?,
        tag: own_tag,
        floating_tags: floating_tags.into_iter().collect(),
        previous,
        version,
    }))
}
