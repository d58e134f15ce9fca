//! The `plan` part of a summary. Packages go by `ecosystem:manifest` here, as in monochange.

use serde::{Deserialize, Serialize};

use crate::plan::{Cause, Plan};
use crate::version::{Bump, Version};
use crate::workspace::{Package, Target};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Decisions {
    workspace_root: String,
    #[serde(rename = "decisions")]
    packages: Vec<Decision>,
    groups: Vec<GroupDecision>,
    warnings: Vec<String>,
    /// Always empty: what cannot be resolved is an error.
    unresolved_items: [(); 0],
    /// Always empty: source analysis never changes a plan.
    compatibility_evidence: [(); 0],
}

#[derive(Clone, Debug, Deserialize, Serialize)]
struct Decision {
    package: String,
    id: String,
    bump: Bump,
    trigger: String,
    planned_version: Option<Version>,
    reasons: Vec<String>,
    upstream_sources: Vec<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
struct GroupDecision {
    id: String,
    planned_version: Option<Version>,
    members: Vec<String>,
    bump: Bump,
}

impl Decisions {
    pub(super) fn of(plan: &Plan) -> Self {
        let workspace = plan.workspace;
        let groups = plan.targets.iter().filter(|target| matches!(target.target, Target::Group(_)));
        let groups = groups.map(|target| GroupDecision {
            id: workspace.id(target.target).into(),
            planned_version: Some(target.version.clone()),
            members: target
                .members
                .iter()
                .map(|member| workspace[*member].qualified_path())
                .collect(),
            bump: target.bump,
        });
        Self {
            workspace_root: ".".into(),
            packages: workspace.packages().map(|package| Decision::of(plan, package)).collect(),
            groups: groups.collect(),
            warnings: plan.warnings.iter().map(ToString::to_string).collect(),
            unresolved_items: [],
            compatibility_evidence: [],
        }
    }
}

impl Decision {
    fn of(plan: &Plan, package: &Package) -> Self {
        let release = plan.release(package.index);
        let upstream = release.iter().flat_map(|release| &release.causes).filter_map(
            |(cause, _)| match cause {
                Cause::Dependency(dependency) => Some(plan.workspace[*dependency].qualified_path()),
                _ => None,
            },
        );
        Self {
            package: package.qualified_path(),
            id: package.id.clone(),
            bump: release.map(|release| release.bump).unwrap_or_default(),
            trigger: release
                .and_then(|release| Cause::trigger(&release.causes))
                .unwrap_or("none")
                .into(),
            planned_version: release.map(|release| release.next.clone()),
            reasons: release.map(|release| plan.reasons(release)).unwrap_or_default(),
            upstream_sources: upstream.collect(),
        }
    }
}
