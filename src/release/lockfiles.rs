//! Brings lockfiles up to date: by editing them, or by the commands that the config gives instead.

use std::collections::BTreeSet;
use std::path::PathBuf;

use relative_path::RelativePathBuf;

use super::versioned_files::Follower;
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::ecosystem::{Changes, Ecosystem, RangeChange, VersionChange};
use crate::plan::Plan;
use crate::process::{self, Shell};
use crate::text::Draft;

#[derive(Debug, Problem, thiserror::Error)]
#[error("the release was rolled back, and its changesets are still pending")]
#[diagnostic(severity(Warning))]
pub(super) struct RolledBack;

/// The `lockfile_commands` of a release, and the files that they are expected to write.
#[derive(Default)]
pub(super) struct Commands {
    lines: Vec<(String, Shell, PathBuf)>,
    pub(super) lockfiles: Vec<RelativePathBuf>,
}

impl Commands {
    pub(super) fn run(&self, mut announce: impl FnMut(&str)) -> Result<()> {
        self.lines.iter().try_for_each(|(command, shell, folder)| {
            announce(command);
            process::run(command, shell, folder)
        })
    }
}

pub(super) fn update(
    plan: &Plan,
    followers: &[Follower],
    mut ranges: Vec<RangeChange>,
    draft: &mut Draft,
    problems: &mut Diagnostics,
) -> Commands {
    let workspace = plan.workspace;
    let mut commands = Commands::default();
    for ecosystem in Ecosystem::ALL {
        let moves = plan.moves().filter(|release| release.package.ecosystem() == ecosystem);
        let versions = moves.filter_map(|release| {
            let old = release.package.written_version.as_ref()?;
            Some(VersionChange { manifest: &release.package.manifest, old, new: &release.next })
        });
        let followers = followers.iter().filter(|it| it.manifest.ecosystem == ecosystem);
        let versions = versions.chain(
            followers.clone().map(|Follower { manifest, old, new }| VersionChange {
                manifest,
                old,
                new,
            }),
        );
        let known = || workspace.packages.iter().map(|package| &package.manifest);
        let outsiders = followers.map(|follower| &follower.manifest);
        let manifests =
            known().chain(outsiders.filter(|it| known().all(|own| own.path() != it.path())));
        let changes = Changes {
            manifests: manifests.filter(|manifest| manifest.ecosystem == ecosystem).collect(),
            versions: versions.collect(),
            ranges: ranges.extract_if(.., |range| range.manifest.ecosystem == ecosystem).collect(),
        };
        if changes.versions.is_empty() && changes.ranges.is_empty() {
            continue;
        }
        let configured = workspace
            .config
            .ecosystems
            .get(&ecosystem)
            .map_or(&[][..], |table| &table.lockfile_commands);
        if configured.is_empty() {
            problems.extend(ecosystem.adapter().stale_lockfiles(&workspace.files, &changes));
            problems.ok(ecosystem.adapter().update_lockfiles(&workspace.files, &changes, draft));
            continue;
        }
        let mut folders: BTreeSet<_> =
            changes.manifests.iter().map(|manifest| manifest.workspace_root.clone()).collect();
        for command in configured {
            let folder = command.cwd.clone().unwrap_or_default().normalize();
            commands.lines.push((
                command.command.clone(),
                (&command.shell).into(),
                folder.to_path(workspace.root()),
            ));
            folders.extend(Some(folder).filter(|folder| !folder.starts_with("..")));
        }
        let names = ecosystem.adapter().lockfile_names();
        commands
            .lockfiles
            .extend(folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))));
    }
    commands
}
