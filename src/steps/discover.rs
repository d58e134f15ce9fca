//! `Discover`: the packages, the edges between them and the groups.

use rayon::prelude::*;
use relative_path::RelativePath;
use serde::Serialize;

use super::{Input, Inputs, Page, Report, Session, Step, count};
use crate::diagnostic::Result;
use crate::ecosystem::{ArtifactType, DependencyKind, Ecosystem};
use crate::plan;
use crate::version::Version;
use crate::workspace::{Package, Role, Workspace};

pub(super) const STEP: Step = Step {
    name: "Discover",
    about: "List the packages, their dependencies and the groups",
    inputs: || vec![Input::format()],
    after: &[],
    defines: &[],
    run,
};

/// Packages go by `ecosystem:manifest` here, as in monochange.
#[derive(Serialize)]
struct Discovered<'a> {
    workspace_root: &'static str,
    packages: Vec<Listed<'a>>,
    dependencies: Vec<Edge>,
    version_groups: Vec<Group<'a>>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Listed<'a> {
    id: String,
    /// What changesets call it, if they may.
    package_id: Option<&'a str>,
    name: &'a str,
    ecosystem: Ecosystem,
    artifact_type: ArtifactType,
    manifest_path: &'a str,
    workspace_root: &'a str,
    version: Option<&'a Version>,
    version_group: Option<&'a str>,
    publish_state: &'static str,
    #[serde(skip)]
    uses: Vec<&'a str>,
}

#[derive(Serialize)]
struct Edge {
    from: String,
    to: String,
    kind: DependencyKind,
    direct: bool,
}

#[derive(Serialize)]
struct Group<'a> {
    id: &'a str,
    members: Vec<String>,
    mismatch_detected: bool,
}

fn run(session: &mut Session, _: &Inputs) -> Result<()> {
    let workspace = session.packages()?;
    let members =
        || workspace.packages.iter().filter(|package| !matches!(package.role, Role::Bystander));
    let edges = members().flat_map(|from| {
        uses(&workspace, from).map(|(to, kind)| Edge {
            from: from.qualified_path(),
            to: to.qualified_path(),
            kind,
            direct: true,
        })
    });
    let groups = workspace.groups.iter().map(|group| Group {
        id: &group.id,
        members: group.members.iter().map(|member| workspace[*member].qualified_path()).collect(),
        mismatch_detected: plan::drift(&workspace, group).is_some(),
    });
    let report = Discovered {
        workspace_root: ".",
        packages: members()
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(|package| Listed::new(&workspace, package))
            .collect(),
        dependencies: edges.collect(),
        version_groups: groups.collect(),
        warnings: workspace.problems.iter().map(ToString::to_string).collect(),
    };
    session.output.add("discovery", &report);
    Ok(())
}

fn uses<'a>(
    workspace: &'a Workspace,
    package: &'a Package,
) -> impl Iterator<Item = (&'a Package, DependencyKind)> {
    let edges = package.uses.iter().map(|edge| (&workspace[edge.to], package.entry(*edge).kind));
    edges.filter(|(_, kind)| *kind != DependencyKind::Shared)
}

impl<'a> Listed<'a> {
    fn new(workspace: &'a Workspace, package: &'a Package) -> Self {
        let root: &RelativePath = &package.manifest.workspace_root;
        let mut uses: Vec<_> = uses(workspace, package).map(|(to, _)| to.id()).collect();
        uses.sort_unstable();
        uses.dedup();
        Self {
            id: package.qualified_path(),
            package_id: package.is_managed().then_some(package.id()),
            name: package.name(),
            ecosystem: package.ecosystem(),
            artifact_type: workspace.artifact_type(package),
            manifest_path: package.manifest_path(),
            workspace_root: if root.as_str().is_empty() { "." } else { root.as_str() },
            version: package.version(),
            version_group: package.group.map(|group| workspace[group].id.as_str()),
            publish_state: if package.manifest.private { "private" } else { "public" },
            uses,
        }
    }

    fn notes(&self) -> String {
        let notes = [
            self.package_id.is_none().then(|| "not managed".to_owned()),
            (self.publish_state == "private").then(|| "private".to_owned()),
            self.version_group.map(|group| format!("in group {group}")),
            (!self.uses.is_empty()).then(|| format!("uses {}", self.uses.join(", "))),
        ];
        notes.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }
}

impl Report for Discovered<'_> {
    fn page(&self) -> Page {
        let rows = self.packages.iter().map(|package| {
            let version = package.version.map_or_else(|| "-".into(), Version::to_string);
            [
                package.package_id.unwrap_or(package.name).into(),
                version,
                package.artifact_type.to_string(),
                package.manifest_path.into(),
                package.notes(),
            ]
        });
        Page::default().table(["Package", "Version", "Artifact", "Manifest", "Notes"], rows).line(
            format!(
                "Found {} and {}.",
                count(self.packages.len(), "package"),
                count(self.version_groups.len(), "group")
            ),
        )
    }
}
