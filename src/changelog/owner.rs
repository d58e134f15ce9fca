//! A package or group in one release, and what it says where no changeset speaks for it.

use relative_path::RelativePath;
use serde_json::{Value, json};

use super::Context;
use super::credits::Credits;
use super::variables::{Variable, fill};
use crate::config::{ChangelogFormat, Forge, Settings};
use crate::diagnostic::Result;
use crate::plan::{Cause, Release, ReleaseTarget};
use crate::version::{Bump, Version};
use crate::workspace::{Change, Group, Package, Target, Workspace};

type Getter = fn(&Owner) -> Value;

/// The variables of `empty_update_message` and `initial_header`.
pub(super) const VARIABLES: &[Variable<Getter>] = &[
    ("package", |owner| json!(owner.package().map(Package::name))),
    ("package_name", |owner| json!(owner.package().map(Package::name))),
    ("package_id", |owner| json!(owner.package().map(Package::id))),
    ("package_path", |owner| json!(owner.package().map(|package| &package.manifest.folder))),
    ("changelog_path", |owner| json!(owner.changelog_path())),
    ("group", |owner| json!(owner.group().map(|group| &group.id))),
    ("group_name", |owner| json!(owner.group().map(|group| &group.id))),
    ("group_id", |owner| json!(owner.group().map(|group| &group.id))),
    ("version", |owner| json!(owner.version())),
    ("new_version", |owner| json!(owner.version())),
    ("current_version", |owner| json!(owner.previous_version())),
    ("previous_version", |owner| json!(owner.previous_version())),
    ("bump", |owner| json!(owner.bump())),
    ("trigger", |owner| json!(owner.trigger())),
    ("ecosystem", |owner| json!(owner.package().map(Package::ecosystem))),
    ("release_owner", |owner| json!(owner.workspace.id(owner.release.target))),
    ("release_owner_kind", |owner| json!(owner.release.target.kind())),
    ("reasons", |owner| json!(owner.reasons())),
    ("members", |owner| json!(owner.members())),
    ("member_count", |owner| json!(owner.members().len())),
];

/// The package or group that an entry is for.
#[derive(Clone, Copy)]
pub(super) struct Owner<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) workspace: &'a Workspace,
    pub(super) target: Target,
    /// Its own, or its group's.
    pub(super) release: &'a ReleaseTarget,
}

impl<'a> Owner<'a> {
    pub(super) fn id(self) -> &'a str {
        self.workspace.id(self.target)
    }

    pub(super) fn settings(self) -> &'a Settings {
        self.workspace.settings(self.target)
    }

    pub(super) fn package(self) -> Option<&'a Package> {
        match self.target {
            Target::Package(package) => Some(&self.workspace[package]),
            Target::Group(_) => None,
        }
    }

    /// That of its changelog. Release notes need one even where there is no such file.
    pub(super) fn format(self) -> ChangelogFormat {
        let file = self.settings().changelog.as_ref();
        file.map_or(ChangelogFormat::under(&self.workspace.config.policy), |file| file.format)
    }

    /// Where its links lead.
    pub(super) fn forge(self) -> Option<&'a Forge> {
        let github =
            self.context.github.filter(|_| self.format() == ChangelogFormat::ChangesetsGithub);
        github.or(self.workspace.config.forge.as_ref())
    }

    pub(super) fn credits(self, change: &Change) -> Option<Credits<'a>> {
        let provenance = self.context.provenance.get(change.changeset.path())?;
        Some(Credits { provenance, forge: self.forge(), linked: true })
    }

    /// The group that it is, or is in.
    pub(super) fn group(self) -> Option<&'a Group> {
        match self.target {
            Target::Package(package) => Some(&self.workspace[self.workspace[package].group?]),
            Target::Group(group) => Some(&self.workspace[group]),
        }
    }

    /// Whether a changeset that names `target` is about this owner.
    pub(super) fn is_meant_by(self, target: Target) -> bool {
        match target {
            Target::Group(group) => self.group().is_some_and(|own| own.index == group),
            Target::Package(package) => {
                target == self.target
                    || self.workspace[package].group.map(Target::Group) == Some(self.target)
            }
        }
    }

    /// The moves of the packages that it stands for.
    pub(super) fn releases(self) -> impl Iterator<Item = &'a Release<'a>> {
        let members = self.workspace.members(self.target).iter();
        members.filter_map(move |member| self.context.plan.release(*member))
    }

    pub(super) fn version(self) -> &'a Version {
        self.own_release().map_or(&self.release.version, |release| &release.next)
    }

    /// `empty_update_message`, if one is set and says anything.
    pub(super) fn empty_update_message(self) -> Result<Option<String>> {
        let Some(template) = &self.settings().empty_update_message else { return Ok(None) };
        let message = fill(template, VARIABLES, &self, &self.workspace.config)?;
        Ok(Some(message).filter(|message| !message.is_empty()))
    }

    /// What is said of a release that has nothing else to show.
    pub(super) fn bare_update(self) -> String {
        let (name, version) = (self.name(), self.version());
        match self.package().and(self.group()) {
            Some(group) => format!("Released `{name}` {version} with the group `{}`.", group.id),
            None => format!("Released `{name}` {version}."),
        }
    }

    /// What a new changelog opens with.
    pub(super) fn preamble(self, format: ChangelogFormat) -> Result<String> {
        let file = self.settings().changelog.as_ref();
        if let Some(template) = file.and_then(|file| file.initial_header.as_ref()) {
            return fill(template, VARIABLES, &self, &self.workspace.config);
        }
        let method = match format {
            ChangelogFormat::Changesets | ChangelogFormat::ChangesetsGithub => {
                return Ok(format!("# {}", self.name()));
            }
            ChangelogFormat::Monochange => "`mc` writes it from changesets.",
            ChangelogFormat::KeepAChangelog => {
                "Its format is based on [Keep a Changelog](https://keepachangelog.com/en/1.1.0/),\n\
                 and versions follow [Semantic Versioning](https://semver.org/spec/v2.0.0.html)."
            }
        };
        Ok(format!("# Changelog\n\nThis file lists the changes in each release.\n{method}"))
    }

    fn name(self) -> &'a str {
        self.package().map_or(self.id(), Package::name)
    }

    fn own_release(self) -> Option<&'a Release<'a>> {
        self.context.plan.release(self.package()?.index)
    }

    fn previous_version(self) -> &'a Version {
        self.own_release().map_or(&self.release.previous, |release| release.current)
    }

    fn bump(self) -> Bump {
        self.own_release().map_or(self.release.bump, |release| release.bump)
    }

    fn changelog_path(self) -> Option<&'a RelativePath> {
        Some(&self.settings().changelog.as_ref()?.path)
    }

    fn trigger(self) -> Option<&'static str> {
        Cause::trigger(self.releases().flat_map(|release| &release.causes))
    }

    fn reasons(self) -> indexmap::IndexSet<String> {
        self.releases().flat_map(|release| self.context.plan.reasons(release)).collect()
    }

    fn members(self) -> Vec<&'a str> {
        let members = self.group().into_iter().flat_map(|group| &group.members);
        members.map(|member| self.workspace[*member].id()).collect()
    }
}
