//! What one package or group ends up with: its own keys, then its group's, then the defaults.

use std::sync::Arc;

use relative_path::RelativePath;
use serde_json::json;

use super::changelog::ChangelogKey;
use super::policy::PropagationKey;
use super::tables::Shared;
use super::{
    ArtifactType, AutoDiscover, ChangeTypes, ChangelogFile, ChangelogFormat, Config, FloatingTag,
    GroupTable, Locator, PackageTable, Propagation, Publish, TagFormat, VersionSource,
    VersionedFile,
};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::ecosystem::{Manifest, Tagging};
use crate::glob::Glob;
use crate::template::Template;
use crate::text::Spanned;
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
enum SettingsError {
    #[error("`bump_propagation_max` only caps `bump_propagation = \"inherit\"`")]
    #[diagnostic(help("set `bump_propagation = \"inherit\"`, or remove the cap"))]
    CapWithoutInherit,
    #[error("a group has no ecosystem, so this entry does not say what kind of file it is")]
    #[diagnostic(help(
        "write it as `{{ path = \"{0}\", type = \"cargo\" }}`, with the type that fits"
    ))]
    UntypedOnGroup(String),
    #[error("a group has no folder, so its changelog needs a path")]
    #[diagnostic(
        severity(Warning),
        help("write `changelog = \"CHANGELOG.md\"`; until then the group gets none")
    )]
    GroupChangelogWithoutPath,
    #[error("`{0}` leads outside the workspace")]
    #[diagnostic(help("give a path from the workspace root, with no `..` and no leading `/`"))]
    ChangelogOutside(String),
    #[error("the package manager of `{id}` only finds tags such as `{tag}`, so it gets those")]
    #[diagnostic(severity(Warning), help("remove its `version_format`"))]
    FormatOverruled { id: String, tag: String },
}

/// How a package came to be managed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Origin<'a> {
    Declared(&'a PackageTable),
    AutoDiscovered(&'a AutoDiscover),
    /// Found with no config to name it. `alone` if it is the only one.
    Discovered {
        alone: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) changelog: Option<ChangelogFile>,
    pub(crate) release_title: Option<Spanned<Template>>,
    pub(crate) changelog_version_title: Option<Spanned<Template>>,
    pub(crate) empty_update_message: Option<Spanned<Template>>,
    pub(crate) types: Arc<ChangeTypes>,
    pub(crate) propagation: Propagation,
    pub(crate) versioned_files: Vec<Spanned<VersionedFile>>,
    pub(crate) publish: Publish,
    pub(crate) tag: bool,
    pub(crate) release: bool,
    pub(crate) tag_format: TagFormat,
    pub(crate) floating_tags: Vec<FloatingTag>,
    /// The files to attach to its release on the forge.
    pub(crate) assets: Vec<Glob>,
    pub(crate) version_source: VersionSource,
    /// `None` to have it detected.
    pub(crate) artifact_type: Option<ArtifactType>,
}

impl Config {
    pub(crate) fn package_settings(
        &self,
        id: &str,
        manifest: &Manifest,
        origin: Origin,
        group: Option<&GroupTable>,
        problems: &mut Diagnostics,
    ) -> Settings {
        let table = if let Origin::Declared(table) = origin { Some(table) } else { None };
        let own = table.map(|table| &table.shared);
        let mut settings = self.inherit(own, group.map(|group| &group.shared), problems);

        let (own_changelog, default) =
            (own.and_then(|own| own.changelog.as_ref()), self.defaults.shared.changelog.as_ref());
        let enabled =
            own_changelog.or(default).map_or(table.is_none(), |key| key.0.enabled != Some(false));
        if enabled {
            settings.changelog =
                self.changelog_file(own_changelog, id, Some(&manifest.folder), problems);
        }

        let shared = self.ecosystems.get(&manifest.ecosystem).map(|table| table.publish.clone());
        settings.publish = table
            .map(|table| table.publish.clone())
            .unwrap_or_default()
            .over(shared.unwrap_or_default());

        let skips_ecosystem = table.is_some_and(|table| table.ignore_ecosystem_versioned_files);
        let ecosystem = self.ecosystems.get(&manifest.ecosystem).filter(|_| !skips_ecosystem);
        let inherited = ecosystem.into_iter().flat_map(|table| &table.versioned_files);
        settings
            .versioned_files
            .extend(self.defaults.shared.versioned_files.iter().chain(inherited).cloned());

        let defaults = &self.defaults.shared;
        match origin {
            Origin::Declared(_) => {}
            Origin::AutoDiscovered(AutoDiscover { defaults: found, .. }) => {
                settings.tag = found.tag.unwrap_or(settings.tag);
                settings.release = found.release.unwrap_or(settings.release);
                settings.tag_format = found.version_format.clone().unwrap_or(settings.tag_format);
            }
            Origin::Discovered { alone } => {
                let tagged = !manifest.private || self.policy.tag_private;
                settings.tag = defaults.tag.unwrap_or(tagged);
                settings.release = defaults.release.unwrap_or(tagged);
                settings.tag_format = match &defaults.version_format {
                    Some(format) => format.clone(),
                    None if !self.policy.is_changesets() && !alone => TagFormat::Namespaced,
                    None if !self.policy.is_changesets()
                        || manifest.folder.as_str().is_empty() && alone =>
                    {
                        TagFormat::Primary
                    }
                    None => TagFormat::changesets(),
                };
            }
        }
        settings
    }

    /// Gives a package the tags that its package manager reads, and its version from them.
    /// `group` is its group, if that has one tag for all members.
    pub(crate) fn prescribe_tags(
        &self,
        id: &str,
        tagging: &Tagging,
        group: Option<(&str, &Settings)>,
        settings: &mut Settings,
    ) -> Option<Diagnostic> {
        settings.version_source = VersionSource::Tag;
        settings.tag_format = match TagFormat::in_folder(&tagging.folder) {
            Ok(format) => format,
            Err(error) => return Some(error.into()),
        };
        let sample = |id, format: &TagFormat| format.tag(id, None, &Version::new(1, 2, 3)).ok();
        let tag = sample(id, &settings.tag_format);
        let group_makes_it =
            group.is_some_and(|(id, group)| group.tag && sample(id, &group.tag_format) == tag);
        let table = self.packages.get(id);
        settings.tag = table.and_then(|table| table.shared.tag).unwrap_or(true) && !group_makes_it;
        let table = table?;
        if sample(id, table.shared.version_format.as_ref()?) == tag {
            return None;
        }
        Some(self.report(table.span(), SettingsError::FormatOverruled { id: id.into(), tag: tag? }))
    }

    pub(crate) fn group_settings(
        &self,
        id: &str,
        table: &GroupTable,
        problems: &mut Diagnostics,
    ) -> Settings {
        let mut settings = self.inherit(Some(&table.shared), None, problems);
        if let Some(key) =
            table.shared.changelog.as_ref().filter(|key| key.0.enabled != Some(false))
        {
            if key.0.path.is_some() {
                settings.changelog = self.changelog_file(Some(key), id, None, problems);
            } else {
                problems.push(self.report(key.span(), SettingsError::GroupChangelogWithoutPath));
            }
        }
        for entry in &settings.versioned_files {
            if matches!(entry.locator, Locator::Typed { ecosystem: None, .. }) {
                problems.push(self.report(
                    entry.span(),
                    SettingsError::UntypedOnGroup(entry.path.as_str().into()),
                ));
            }
        }
        // Members of a group have no tags of their own, so discovery's default passes to the group.
        if self.manages_everything() {
            settings.tag = table.shared.tag.or(self.defaults.shared.tag).unwrap_or(true);
            settings.release =
                table.shared.release.or(self.defaults.shared.release).unwrap_or(true);
        }
        settings
    }

    /// The settings that packages and groups inherit alike.
    fn inherit(
        &self,
        own: Option<&Shared>,
        group: Option<&Shared>,
        problems: &mut Diagnostics,
    ) -> Settings {
        let defaults = &self.defaults.shared;
        let chain = || own.into_iter().chain(group).chain([defaults]);
        // Tags belong to the group or to the package, and do not pass from one to the other.
        let tagging = || own.into_iter().chain([defaults]);

        let key = chain().find_map(|table| table.bump_propagation);
        let cap = chain().find_map(|table| table.bump_propagation_max.as_ref());
        let nearest = chain()
            .find(|table| table.bump_propagation.is_some() || table.bump_propagation_max.is_some());
        if let Some(cap) = nearest.and_then(|table| table.bump_propagation_max.as_ref())
            && key != Some(PropagationKey::Inherit)
        {
            problems.push(self.report(cap.span(), SettingsError::CapWithoutInherit));
        }

        let mut types =
            group.into_iter().chain(own).fold(Arc::clone(&self.types), ChangeTypes::with);
        if let Some(own) = own {
            types = types.without(own, self, problems);
        }
        Settings {
            changelog: None,
            publish: Publish::default(),
            release_title: chain().find_map(|table| table.release_title.clone()),
            changelog_version_title: chain()
                .find_map(|table| table.changelog_version_title.clone()),
            empty_update_message: chain().find_map(|table| table.empty_update_message.clone()),
            types,
            artifact_type: chain().find_map(|table| table.artifact_type),
            propagation: key.map_or(Propagation::Fixed(self.defaults.parent_bump), |key| {
                Propagation::new(key, cap.map(|cap| **cap))
            }),
            versioned_files: own.map(|own| own.versioned_files.clone()).unwrap_or_default(),
            tag: tagging().find_map(|table| table.tag).unwrap_or_default(),
            release: tagging().find_map(|table| table.release).unwrap_or_default(),
            floating_tags: tagging()
                .find_map(|table| table.floating_tags.clone())
                .unwrap_or_default(),
            assets: tagging().find_map(|table| table.assets.clone()).unwrap_or_default(),
            version_source: chain().find_map(|table| table.version_source).unwrap_or_default(),
            tag_format: tagging()
                .find_map(|table| table.version_format.clone())
                .unwrap_or_default(),
        }
    }

    fn changelog_file(
        &self,
        own: Option<&Spanned<ChangelogKey>>,
        id: &str,
        folder: Option<&RelativePath>,
        problems: &mut Diagnostics,
    ) -> Option<ChangelogFile> {
        let keys = || own.into_iter().chain(&self.defaults.shared.changelog);
        let folder = folder.unwrap_or(RelativePath::new(""));
        let path = match keys().find_map(|key| Some((key.span(), key.0.path.as_ref()?))) {
            Some((span, pattern)) => {
                let shown = if folder.as_str().is_empty() { "." } else { folder.as_str() };
                let path = pattern.render(json!({ "path": shown, "id": id }));
                let written = problems.ok(path.map_err(|error| self.report(span.clone(), error)))?;
                let written = written.replace('\\', "/");
                let path = RelativePath::new(&written).normalize();
                if path.starts_with("..") || written.starts_with('/') {
                    problems.push(self.report(span, SettingsError::ChangelogOutside(written)));
                    return None;
                }
                path
            }
            None => folder.join("CHANGELOG.md"),
        };
        Some(ChangelogFile {
            path,
            format: keys()
                .find_map(|key| key.0.format)
                .unwrap_or(ChangelogFormat::under(&self.policy)),
            initial_header: keys().find_map(|key| key.0.initial_header.clone()),
            include: own.map(|key| key.0.include.clone()).unwrap_or_default(),
        })
    }
}
