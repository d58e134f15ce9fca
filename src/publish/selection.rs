//! Which versions of which packages a run is about.

use std::collections::{BTreeMap, HashSet};

use crate::config::{Publish, PublishMode};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result, Suggestion};
use crate::ecosystem::Ecosystem;
use crate::prerelease::{Mode, Series};
use crate::record::Record;
use crate::version::Version;
use crate::workspace::{Package, Target, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
enum SelectionError {
    #[error("the release gave `{id}` version {released}, but its manifest has {held}")]
    #[diagnostic(help(
        "check out the release commit, commit a newer release with `mc commit-release`, or publish what the manifests hold with `mc publish --all`"
    ))]
    Drifted { id: String, released: String, held: String },
    #[error("the release has `{0}`, which is no longer a package of the workspace")]
    #[diagnostic(help("check out the release commit, or name the others with `--package`"))]
    Gone(String),
    #[error("there is no ecosystem `{0}`")]
    #[diagnostic(help("{1}"))]
    NoEcosystem(String, Suggestion),
}

/// A version that should be in a registry.
pub(crate) struct Candidate<'a> {
    pub(crate) package: &'a Package,
    pub(crate) version: Version,
    pub(super) settings: &'a Publish,
}

impl<'a> Candidate<'a> {
    fn new(package: &'a Package, version: Version) -> Option<Self> {
        Some(Self { package, version, settings: &package.settings()?.publish })
    }

    fn current(package: &'a Package) -> Option<Self> {
        Self::new(package, package.written_version.as_ref().or(package.version())?.clone())
    }

    /// The series that this version is a prerelease of.
    pub(super) fn series(&self, workspace: &'a Workspace) -> Option<&'a Series> {
        let series = workspace.series.as_ref();
        series.filter(|series| series.mode == Mode::Pre && !self.version.pre.is_empty())
    }

    /// Why uploading it is not our job, if it is not.
    pub(super) fn exemption(&self, workspace: &'a Workspace) -> Option<&'static str> {
        if self.package.manifest.private {
            Some("the package is private")
        } else if !self.settings.is_enabled() {
            Some("`publish.enabled` is false")
        } else if self.settings.mode() == PublishMode::External {
            Some("`publish.mode` is `external`")
        } else if self.series(workspace).is_some_and(|series| !series.settings.publish_packages) {
            Some("`[prerelease] publish_packages` is false")
        } else {
            None
        }
    }
}

/// The packages that a run may touch.
pub(crate) struct Selection<'a> {
    workspace: &'a Workspace,
    /// Empty for all, as is the next.
    targets: Vec<Target>,
    ecosystems: Vec<Ecosystem>,
}

impl<'a> Selection<'a> {
    /// `names` are those of packages or groups.
    pub(crate) fn new(
        workspace: &'a Workspace,
        names: &[String],
        ecosystems: &[String],
    ) -> Result<Self> {
        let mut problems = Diagnostics::default();
        let targets =
            names.iter().filter_map(|name| problems.ok(workspace.find_loosely(name))).collect();
        let ecosystems = ecosystems.iter().filter_map(|name| {
            problems.ok(serde_json::from_value(name.as_str().into()).map_err(|_| {
                let known = Ecosystem::ALL.map(|ecosystem| ecosystem.to_string());
                SelectionError::NoEcosystem(name.clone(), Suggestion::new(name, known))
            }))
        });
        let ecosystems = ecosystems.collect();
        problems.into_warnings().map(|_| Self { workspace, targets, ecosystems })
    }

    fn has(&self, package: &Package) -> bool {
        let holds = |target: &Target| self.workspace.members(*target).contains(&package.index);
        (self.targets.is_empty() || self.targets.iter().any(holds))
            && (self.ecosystems.is_empty() || self.ecosystems.contains(&package.ecosystem()))
    }

    fn packages(&self) -> impl Iterator<Item = &'a Package> {
        self.workspace.packages().filter(|package| self.has(package))
    }

    /// Every package, at the version that it has now.
    pub(crate) fn current(&self) -> Vec<Candidate<'a>> {
        self.packages().filter_map(Candidate::current).collect()
    }

    /// The same for the packages that are not among `candidates`, each with whether the run was
    /// told to leave it alone.
    pub(crate) fn left_out(&self, candidates: &[Candidate]) -> Vec<(Candidate<'a>, bool)> {
        let taken: HashSet<_> = candidates.iter().map(|it| it.package.index).collect();
        let others = self.workspace.packages().filter(|package| !taken.contains(&package.index));
        others.filter_map(|it| Some((Candidate::current(it)?, !self.has(it)))).collect()
    }

    /// Every package, at the version of a placeholder.
    pub(crate) fn placeholders(&self) -> Vec<Candidate<'a>> {
        let placeholder = |package| Candidate::new(package, Version::new(0, 0, 0));
        self.packages().filter_map(placeholder).collect()
    }

    /// The packages of a release. Clients upload what the manifests say, so these must agree with
    /// it, unless it is a dry run's and was never `written`.
    pub(crate) fn released(&self, record: &Record, written: bool) -> Result<Vec<Candidate<'a>>> {
        let (mut versions, mut problems) = (BTreeMap::new(), Diagnostics::default());
        for target in &record.release_targets {
            let alone = std::slice::from_ref(&target.id);
            for id in if target.members.is_empty() { alone } else { &target.members } {
                if let Ok(Target::Package(package)) = self.workspace.find_loosely(id) {
                    versions.insert(package, record.versions.get(id).unwrap_or(&target.version));
                } else if self.targets.is_empty() {
                    problems.push(SelectionError::Gone(id.clone()));
                }
            }
        }
        let candidates: Vec<_> = (self.packages())
            .filter_map(|package| Candidate::new(package, (*versions.get(&package.index)?).clone()))
            .collect();
        for candidate @ Candidate { package, version, .. } in &candidates {
            if written
                && candidate.exemption(self.workspace).is_none()
                && let Some(held) = &package.written_version
                && package.spell(held) != package.spell(version)
            {
                let (id, released, held) =
                    (package.id.clone(), version.to_string(), held.to_string());
                let drifted = Diagnostic::new(SelectionError::Drifted { id, released, held });
                problems.push(drifted.in_file(package.manifest.path()));
            }
        }
        problems.into_warnings().map(|_| candidates)
    }
}
