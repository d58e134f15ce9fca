//! `monochange.toml`, checked once into types.
//!
//! The tables here mirror the file. What a package or group ends up with after inheritance is its
//! [`Settings`]. `[cli.*]` stays raw, because a faulty workflow must not stop other commands.

mod affected;
mod change_types;
mod changelog;
mod changesets;
mod ecosystems;
mod effective;
mod lacking;
mod lints;
mod names;
mod policy;
mod prerelease;
mod publish;
mod screenshots;
mod settings;
mod source;
mod tables;
mod tags;
mod templates;
mod versioned_files;

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use relative_path::RelativePath;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use change_types::{ChangeType, ChangeTypes, Section};
pub(crate) use changelog::{
    ChangelogFile, ChangelogFormat, ChangelogTable, CollapsedSectionStyle, Include, LabelPlacement,
    LabelStyle, MetadataStyle, SectionSeparator, Style,
};
pub(crate) use ecosystems::{AutoDiscover, EcosystemTable, ShellKey};
pub(crate) use lints::{Lints, RuleKey, RuleTables, Selector};
pub(crate) use names::NamePattern;
pub(crate) use policy::{Dependents, PeerDependents, Policy, Preset, Propagation};
pub(crate) use prerelease::{Base, Numbering, PrereleaseTable};
pub(crate) use publish::{Access, Publish, PublishMode, Trusted};
pub(crate) use screenshots::{Endpoint, Region, ScreenshotsTable};
pub(crate) use settings::{Origin, Settings};
pub(crate) use source::{BodyStyle, Forge, NotesSource, Provider, PullRequests};
pub(crate) use tables::{Defaults, GroupTable, Member, PackageTable};
pub(crate) use tags::{FloatingTag, TagFormat, TagPattern, VersionSource};
pub(crate) use templates::TemplateVariables;
pub(crate) use versioned_files::{Locator, VersionedFile};

use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
pub(crate) use crate::ecosystem::ArtifactType;
use crate::ecosystem::Ecosystem;
use crate::text::{Document, Files, Format, Limit, Node, Source, Span, Spanned, Value};

pub(crate) const FILE: &str = "monochange.toml";

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` is not read on a file system that minds letter case")]
#[diagnostic(help("rename it to `monochange.toml`"))]
struct Miscased(String);

/// The config of `mc`, which releases monorepos from changesets.
#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct Config {
    /// What holds for every package and group that does not say otherwise.
    pub(crate) defaults: Defaults,
    /// The rules by which versions are planned.
    pub(crate) policy: Policy,
    /// The packages to release, by id. Without any, all that are found are released.
    #[serde(rename = "package")]
    pub(crate) packages: IndexMap<String, Spanned<PackageTable>>,
    /// Packages that share a version, by the group's id.
    #[serde(rename = "group")]
    pub(crate) groups: IndexMap<String, Spanned<GroupTable>>,
    /// Discovery, lockfiles and publishing, for each ecosystem.
    pub(crate) ecosystems: IndexMap<Ecosystem, EcosystemTable>,
    /// The sections, types and wording of changelogs.
    pub(crate) changelog: ChangelogTable,
    /// Which changes need a changeset, and what a new one starts from.
    pub(crate) changesets: affected::ChangesetsTable,
    /// The record of shipped changesets, in `.changeset-released/`.
    pub(crate) ledger: LedgerTable,
    /// How a series of prereleases is numbered, and what it writes.
    prerelease: Option<PrereleaseTable>,
    /// The versions that `mc release --snapshot` gives.
    pub(crate) snapshot: Option<prerelease::SnapshotTable>,
    /// Settings of `mc doctor`.
    pub(crate) doctor: DoctorTable,
    /// The rules that `mc check` runs.
    pub(crate) lints: Option<Lints>,
    /// The forge that hosts the repository.
    #[serde(rename = "source")]
    pub(crate) forge: Option<Forge>,
    /// Only here so that it is a known key; see [`Self::workflows`].
    #[serde(skip_serializing)]
    #[schemars(skip)]
    cli: serde::de::IgnoredAny,

    #[serde(skip)]
    document: Option<Arc<Document>>,
    /// Set if `document` is a translation of the Changesets config.
    #[serde(skip)]
    pub(crate) translation: Option<changesets::Translation>,
    /// The types that every package may use.
    #[serde(skip)]
    types: Arc<ChangeTypes>,
    #[serde(skip)]
    pub(crate) problems: Diagnostics,
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct LedgerTable {
    /// Whether releases read and write the ledger.
    pub(crate) enabled: bool,
}

impl Default for LedgerTable {
    fn default() -> Self {
        Self { enabled: true }
    }
}

#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct DoctorTable {
    /// The text that marks a release commit. Empty means `chore(release):`.
    pub(crate) release_commit_grep: String,
}

impl Config {
    /// Reads the config of the workspace at `root`, or gives the defaults if it has none. What is
    /// wrong with it is in [`Self::problems`], and the faulty values are left out.
    pub(crate) fn load(root: &Path) -> Self {
        let mut problems = Diagnostics::default();
        match problems.ok(Source::read(root, RelativePath::new(FILE), Limit::Authored)) {
            Some(None) => {
                let mut config = Self::without_own_file(root);
                let found = Files::new(root).namesake(RelativePath::new(FILE));
                config.problems.extend(
                    found.map(|path| Diagnostic::new(Miscased(path.to_string())).in_file(&path)),
                );
                config
            }
            source => Self::from_source(source.flatten(), problems),
        }
    }

    /// The config of the workspace at `root`, were there no `monochange.toml`.
    pub(crate) fn without_own_file(root: &Path) -> Self {
        let mut problems = Diagnostics::default();
        let translation = changesets::Translation::load(root, &mut problems);
        let source = translation
            .as_ref()
            .map(|translation| Source::new(changesets::FILE, &translation.text));
        Self { translation, ..Self::from_source(source, problems) }
    }

    fn from_source(source: Option<Source>, mut problems: Diagnostics) -> Self {
        let document =
            source.and_then(|source| problems.ok(Document::parse(Arc::new(source), Format::Toml)));
        let mut config = Self::default();
        if let Some(mut document) = document {
            lacking::remove(&mut document, &mut problems);
            config = document.deserialize(&document.root, &mut problems).unwrap_or_default();
            config.document = Some(Arc::new(document));
        }
        config.types = Arc::new(ChangeTypes::new(&config, &mut problems));
        templates::check(&config, &mut problems);
        let mut problems = Vec::from_iter(problems);
        problems.sort_by_cached_key(Diagnostic::line);
        config.problems = problems.into_iter().collect();
        config
    }

    /// Whether every discovered package is managed, since the config names none.
    pub(crate) fn manages_everything(&self) -> bool {
        self.packages.is_empty()
            && self.ecosystems.values().all(|table| table.auto_discover.is_none())
    }

    /// Whether the package `id` is given a type that did not load, which is reported already.
    pub(crate) fn has_faulty_type(&self, id: &str) -> bool {
        let is_written =
            |keys: &[&str]| self.document.as_ref().is_some_and(|it| it.root.at(keys).is_some());
        self.packages[id].ecosystem.or(self.defaults.package_type).is_none()
            && (is_written(&["package", id, "type"]) || is_written(&["defaults", "package_type"]))
    }

    pub(crate) fn prerelease(&self) -> PrereleaseTable {
        self.prerelease.clone().unwrap_or_else(PrereleaseTable::absent)
    }

    /// The `[cli]` table, and the document that it stands in.
    pub(crate) fn workflows(&self) -> Option<(&Arc<Document>, &Node)> {
        let document = self.document.as_ref()?;
        Some((document, document.root.get("cli").filter(|cli| !matches!(cli.value, Value::Null))?))
    }

    /// Places `problem` at `span` of the config file.
    pub(crate) fn report(&self, span: Span, problem: impl Into<Diagnostic>) -> Diagnostic {
        match (&self.document, &self.translation) {
            (Some(document), Some(translation)) => {
                translation.report(&document.source.text()[span], problem.into())
            }
            (Some(document), None) => document.source.report(span, problem),
            (None, _) => problem.into(),
        }
    }
}
