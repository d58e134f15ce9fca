//! A release as data that outlives the workspace it was planned in: for JSON, and for later steps.
//!
//! The names and shapes are monochange's, so that scripts written for it keep working.

mod changesets;
mod decisions;
mod publications;

use std::collections::HashSet;

use relative_path::RelativePathBuf;
use serde::{Deserialize, Serialize};

pub(crate) use changesets::{AimSummary, ChangesetSummary, History, Revision};

use super::Outline;
use crate::changelog::{Context, Entry};
use crate::config::ChangelogFormat;
use crate::diagnostic::Result;
use crate::plan::ReleaseTarget;
use crate::screenshots::Screenshot;
use crate::text::{Edit, Edits};
use crate::version::Version;
use crate::workspace::Target;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Summary {
    pub(crate) command: String,
    pub(crate) dry_run: bool,
    /// The version that all released packages share, if they do.
    pub(crate) version: Option<Version>,
    /// The version that all released groups share, or else `version`.
    pub(crate) group_version: Option<Version>,
    pub(crate) release_targets: Vec<TargetSummary>,
    /// By manifest name.
    pub(crate) released_packages: Vec<String>,
    pub(crate) changed_files: Vec<RelativePathBuf>,
    pub(crate) deleted_changesets: Vec<RelativePathBuf>,
    pub(crate) changelogs: Vec<ChangelogSummary>,
    pub(crate) changesets: Vec<ChangesetSummary>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) screenshots: Vec<Screenshot>,
    #[serde(default)]
    package_publications: Vec<serde_json::Value>,
    #[serde(flatten)]
    pub(crate) outline: Outline,
    plan: decisions::Decisions,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct TargetSummary {
    pub(crate) id: String,
    pub(crate) kind: String,
    pub(crate) version: Version,
    pub(crate) tag: bool,
    pub(crate) release: bool,
    pub(crate) version_format: String,
    pub(crate) tag_name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) floating_tags: Vec<String>,
    pub(crate) members: Vec<String>,
    pub(crate) rendered_title: String,
    pub(crate) rendered_changelog_title: String,
    /// The body of its release on the forge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) release_notes: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct ChangelogSummary {
    pub(crate) owner_id: String,
    pub(crate) owner_kind: String,
    pub(crate) path: RelativePathBuf,
    pub(crate) format: ChangelogFormat,
    pub(crate) rendered: String,
    pub(crate) notes: crate::changelog::Notes,
}

impl Summary {
    /// All but the files, which [`Self::with_files`] adds.
    pub(super) fn new(
        context: &Context,
        entries: &[Entry],
        screenshots: Vec<Screenshot>,
    ) -> Result<Self> {
        let (plan, workspace) = (context.plan, context.plan.workspace);
        let outline = Outline::of(plan);
        let version = shared(plan.releases().map(|release| &release.next));
        let groups = plan.targets.iter().filter(|target| matches!(target.target, Target::Group(_)));
        let changelogs = entries.iter().map(|entry| ChangelogSummary {
            owner_id: workspace.id(entry.owner).into(),
            owner_kind: entry.owner.kind().into(),
            path: entry.path.clone(),
            format: entry.format,
            rendered: entry.rendered().into(),
            notes: entry.notes().clone(),
        });
        let changes = plan.consumed.iter().map(|change| &workspace[*change]);
        let has_forge = workspace.config.forge.is_some() && !plan.kind.is_snapshot();
        // Without notes a release request quotes the changelog, whose relative links fail there.
        let has_links = |target: &ReleaseTarget| {
            let members = target.members.iter().copied().map(Target::Package);
            let mut owners = members.chain([target.target]);
            context.links.is_some() && owners.any(|it| workspace.settings(it).changelog.is_some())
        };
        let notes = context.release_notes(|target| {
            has_forge && (workspace.settings(target.target).release || has_links(target))
        })?;
        Ok(Self {
            command: String::new(),
            dry_run: false,
            group_version: shared(groups.map(|target| &target.version)).or_else(|| version.clone()),
            version,
            release_targets: plan
                .targets
                .iter()
                .zip(notes)
                .map(|(target, notes)| TargetSummary::new(context, target, notes))
                .collect::<Result<_>>()?,
            released_packages: plan
                .releases()
                .map(|release| release.package.name().into())
                .collect(),
            changed_files: Vec::new(),
            deleted_changesets: Vec::new(),
            changelogs: changelogs.collect(),
            changesets: changes
                .map(|change| ChangesetSummary::new(workspace, change, context.provenance))
                .collect(),
            screenshots,
            package_publications: publications::of(plan),
            outline,
            plan: decisions::Decisions::of(plan),
        })
    }

    pub(super) fn with_files(mut self, edits: &Edits) -> Self {
        let (deleted, written): (Vec<_>, Vec<_>) =
            edits.iter().partition(|(_, edit)| matches!(edit, Edit::Delete(_)));
        let deleted: HashSet<_> = deleted.into_iter().map(|(path, _)| path.as_str()).collect();
        let skipped = self.outline.skipped_changesets.iter().map(|skipped| &skipped.path);
        let changesets = self.outline.consumed_changesets.iter().chain(skipped);
        self.deleted_changesets =
            changesets.filter(|path| deleted.contains(path.as_str())).cloned().collect();
        self.changed_files = written.into_iter().map(|(path, _)| path.to_owned()).collect();
        self
    }
}

impl TargetSummary {
    fn new(
        context: &Context,
        target: &ReleaseTarget,
        release_notes: Option<String>,
    ) -> Result<Self> {
        let workspace = context.plan.workspace;
        let (settings, titles) = (workspace.settings(target.target), context.titles(target)?);
        Ok(Self {
            id: workspace.id(target.target).into(),
            kind: target.target.kind().into(),
            version: target.version.clone(),
            tag: settings.tag && !context.plan.kind.is_snapshot(),
            release: settings.release && !context.plan.kind.is_snapshot(),
            version_format: settings.tag_format.clone().into(),
            tag_name: target.tag.clone(),
            floating_tags: target.floating_tags.clone(),
            members: target.members.iter().map(|member| workspace[*member].id.clone()).collect(),
            rendered_title: titles.release,
            rendered_changelog_title: titles.changelog,
            release_notes,
        })
    }
}

/// The one version that all have. Where only their build numbers differ, it has none.
fn shared<'a>(mut versions: impl Iterator<Item = &'a Version>) -> Option<Version> {
    let first = versions.next()?.clone();
    versions.try_fold(first, |shared, version| match shared.cmp_precedence(version).is_eq() {
        true if shared == *version => Some(shared),
        true => Some(Version { build: semver::BuildMetadata::EMPTY, ..shared }),
        false => None,
    })
}
