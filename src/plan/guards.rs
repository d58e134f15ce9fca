//! What a finished plan must satisfy, and what is worth a warning.

use super::{Cause, Kind, Options, Plan, Release};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Severity};
use crate::version::{self, Bump, Version};
use crate::workspace::{Aim, Group, Target, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
enum GuardError {
    #[error("`{id}` would get a {bump} bump ({why}), but `[policy] max_bump` is `{max}`")]
    #[diagnostic(help("lower the bump, or pass `--allow-bump {bump}` for this release"))]
    TooHigh { id: String, bump: Bump, max: Bump, why: String },
    #[error("`{id}` would go from {current} to {next}, which is no higher")]
    #[diagnostic(help(
        "channels sort by the alphabet (in Python: dev, alpha, beta, rc), so enter a later one; else check `base` and `numbering` in `[prerelease]`"
    ))]
    NotHigher { id: String, current: Version, next: Version },
    #[error("`{id}` would be released as {version}, which its name `{name}` does not allow")]
    #[diagnostic(help("{advice}"))]
    MajorNeedsName { id: String, version: Version, name: String, advice: String },
    #[error("this asks for a {bump} bump of `{id}`, but an explicit version holds it at {next}")]
    #[diagnostic(severity(Warning), help("raise that `version` to {due}, or take it out"))]
    HeldDown { id: String, bump: Bump, next: Version, due: Version },
    #[error("the members of `{group}` are at different versions: {versions}")]
    #[diagnostic(
        severity(Warning),
        help(
            "a release moves them all on from the highest; `warn_on_group_mismatch = false` hides this"
        )
    )]
    Drift { group: String, versions: String },
}

pub(super) fn check(plan: &Plan, options: &Options, problems: &mut Diagnostics) {
    let workspace = plan.workspace;
    let severity = if options.preview { Severity::Warning } else { Severity::Error };
    // Outside a series only an explicit version can fall, and the solver reports that.
    if matches!(plan.kind, Kind::Prerelease(_) | Kind::Graduation(_)) && !problems.has_errors() {
        problems
            .extend(plan.moves().filter_map(not_higher).map(|fall| fall.with_severity(severity)));
    }
    if let Some(max) =
        workspace.config.policy.max_bump.map(|max| max.max(options.allow_bump.unwrap_or_default()))
    {
        let refused = plan.releases().filter_map(|release| too_high(plan, release, max));
        problems.extend(refused.map(|refusal| refusal.with_severity(severity)));
    }
    problems.extend(plan.releases().filter_map(misnamed));
    let mut aims = plan.consumed.iter().flat_map(|change| &workspace[*change].aims);
    if !plan.kind.is_snapshot() && aims.any(|aim| aim.version.is_some()) {
        problems.extend(plan.releases().filter_map(|release| held_down(plan, release)));
    }
    for Release { package, next, .. } in plan.moves() {
        let spelt = package.ecosystem().adapter().spell(next);
        problems.ok(spelt.map_err(|problem| problem.in_file(package.manifest.path())));
    }
    if workspace.config.defaults.warn_on_group_mismatch {
        for target in &plan.targets {
            if let Target::Group(group) = target.target {
                problems.extend(drift(workspace, &workspace[group]));
            }
        }
    }
}

fn not_higher(&Release { package, current, ref next, .. }: &Release) -> Option<Diagnostic> {
    // A build number that counts on must not hide a step back.
    let rises = next.cmp_precedence(current).is_ne()
        && package.ecosystem().adapter().is_above(next, current);
    (!rises).then(|| {
        let (id, current, next) = (package.id.clone(), current.clone(), next.clone());
        Diagnostic::new(GuardError::NotHigher { id, current, next })
            .in_file(package.manifest.path())
    })
}

/// Warns where one changeset's explicit version falls short of another's bump.
fn held_down(plan: &Plan, release: &Release) -> Option<Diagnostic> {
    let (workspace, Release { package, base, next, .. }) = (plan.workspace, release);
    let aims = release.causes.iter().filter_map(|(cause, _)| match cause {
        Cause::Change(change) => Some(&workspace[*change]),
        _ => None,
    });
    let aims = aims.flat_map(|change| change.aims.iter().map(move |aim| (change, aim)));
    let (change, aim) = aims
        .filter(|(_, aim)| aim.version.is_none())
        .filter(|(_, aim)| workspace.members(aim.target).contains(&package.index))
        .max_by_key(|(_, aim)| aim.bump)?;
    let due = version::raise(base, aim.bump, workspace.config.policy.zero_major)?;
    let numbers = |version: &Version| (version.major, version.minor, version.patch);
    (numbers(next) < numbers(&due)).then(|| {
        let (id, bump, next) = (package.id.clone(), aim.bump, next.clone());
        let warning = GuardError::HeldDown { id, bump, next, due };
        change.changeset.source.report(aim.span.clone(), warning)
    })
}

/// Refuses a major version that the package manager would not find under the package's name.
fn misnamed(Release { package, next, .. }: &Release) -> Option<Diagnostic> {
    let tagging = package.tagging.as_ref().filter(|own| !own.majors.contains(&next.major))?;
    let advice = if next.major < *tagging.majors.start() {
        format!("give a version of at least {}.0.0", tagging.majors.start())
    } else {
        let name = format!("{}{}", tagging.name_before_major, next.major);
        format!("rename it to `{name}`, here and wherever it is imported, or lower the bump")
    };
    let (id, name) = (package.id.clone(), package.name().to_owned());
    let error = GuardError::MajorNeedsName { id, version: next.clone(), name, advice };
    Some(Diagnostic::new(error).in_file(package.manifest.path()))
}

/// Reported only where the bump arises, not for each member of a group that then shares it.
fn too_high(plan: &Plan, release: &Release, max: Bump) -> Option<Diagnostic> {
    let workspace = plan.workspace;
    let (cause, bump, aim) = release.causes.iter().find_map(|&(cause, bump)| match cause {
        Cause::Change(change) => {
            let aims = workspace[change].aims.iter();
            aims.filter(|aim| workspace.members(aim.target).contains(&release.package.index))
                .map(|aim| (cause, reach(workspace, aim), Some((change, aim))))
                .find(|(_, bump, _)| *bump > max)
        }
        Cause::Dependency(_) => (bump > max).then_some((cause, bump, None)),
        Cause::Cohort { .. } | Cause::Graduation => None,
    })?;
    let error =
        GuardError::TooHigh { id: release.package.id.clone(), bump, max, why: plan.trace(cause) };
    Some(match aim {
        Some((change, aim)) => workspace[change].changeset.source.report(aim.span.clone(), error),
        None => error.into(),
    })
}

/// How far `aim` moves its target. An explicit version may go further than the bump beside it.
fn reach(workspace: &Workspace, aim: &Aim) -> Bump {
    let Some(pin) = &aim.version else { return aim.bump };
    let members = workspace.members(aim.target).iter();
    let current = members.filter_map(|member| workspace[*member].version()).max();
    current.map_or(aim.bump, |current| aim.bump.max(Bump::between(current, pin)))
}

/// A warning if the members of a group that is not linked are at different versions.
pub(crate) fn drift(workspace: &Workspace, group: &Group) -> Option<Diagnostic> {
    let mut versions: Vec<_> = group
        .members
        .iter()
        .filter_map(|member| Some((workspace[*member].version()?, &workspace[*member].id)))
        .collect();
    versions.sort_by(|(a, _), (b, _)| a.cmp_precedence(b));
    versions.dedup_by(|(a, _), (b, _)| a.cmp_precedence(b).is_eq());
    // Under Changesets a fixed group drifts by design: skipped members stay, new ones catch up later.
    let may_drift = group.linked || workspace.config.policy.is_changesets();
    (!may_drift && versions.len() > 1).then(|| {
        let versions: Vec<_> =
            versions.iter().map(|(version, id)| format!("`{id}` {version}")).collect();
        GuardError::Drift { group: group.id.clone(), versions: versions.join(", ") }.into()
    })
}
