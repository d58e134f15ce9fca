//! One release on the forge for each target with `release = true`, and its assets.

use std::path::Path;

use relative_path::RelativePathBuf;
use serde::Serialize;

use super::{Link, Outcome, Place, Shipped, assets, body};
use crate::config::{NotesSource, TagPattern};
use crate::diagnostic::{Diagnostics, Result, Severity};
use crate::forge::NewRelease;
use crate::git::Repository;
use crate::glob::Glob;
use crate::record::Target;
use crate::tags::{self, Guarded};
use crate::workspace::Workspace;

/// What a run asks for beyond `[source.releases]`.
pub(crate) struct Publishing {
    pub(crate) draft: bool,
    pub(crate) assets: Vec<Glob>,
}

#[derive(Debug, Serialize)]
#[expect(clippy::struct_excessive_bools, reason = "they are the forge's own switches")]
pub(crate) struct ForgeRelease {
    #[serde(flatten)]
    place: Place,
    target_id: String,
    target_kind: String,
    pub(crate) tag_name: String,
    name: String,
    body: String,
    draft: bool,
    prerelease: bool,
    latest: bool,
    generate_release_notes: bool,
    pub(crate) assets: Vec<Asset>,
    pub(crate) url: Option<String>,
    pub(crate) operation: Outcome,
}

#[derive(Debug, Serialize)]
pub(crate) struct Asset {
    pub(crate) name: String,
    path: RelativePathBuf,
    pub(crate) operation: Outcome,
}

/// All that can be checked here is, before anything is sent. A failure on the forge ends the work
/// and is among the `problems`, so that the result still tells what was done.
pub(crate) fn publish(
    link: &Link,
    repository: &Repository,
    workspace: &Workspace,
    shipped: &Shipped,
    options: &Publishing,
    problems: &mut Diagnostics,
) -> Result<Vec<ForgeRelease>> {
    let (settings, record) = (&link.forge.releases, &shipped.record);
    let targets: Vec<_> = record.release_targets.iter().filter(|target| target.release).collect();
    if targets.is_empty() {
        return Ok(Vec::new());
    }
    tags::enforce_release_branch(repository, &workspace.config, Guarded::Publish, &shipped.commit)?;

    let tags = known_tags(link, repository, problems)?;
    let common = [&settings.assets[..], &options.assets].concat();
    let is_generated = settings.source == NotesSource::GithubGenerated;
    let mut unfit = Diagnostics::default();
    let plan = |target: &Target| {
        let prerelease = settings.prerelease || !target.version.pre.is_empty();
        let title = Some(&target.rendered_title).filter(|title| !title.is_empty());
        let assets = assets::of(target, &common, workspace, &mut unfit).into_iter();
        ForgeRelease {
            place: link.place(),
            target_id: target.id.clone(),
            target_kind: target.kind.clone(),
            tag_name: target.tag_name.clone(),
            name: title.unwrap_or(&target.tag_name).clone(),
            body: if is_generated { String::new() } else { body::notes(record, target) },
            draft: settings.draft || options.draft,
            prerelease,
            latest: !prerelease && !is_backport(target, &tags),
            generate_release_notes: settings.generate_notes || is_generated,
            assets: assets
                .map(|(name, path)| Asset { name, path, operation: Outcome::Planned })
                .collect(),
            url: None,
            operation: Outcome::Planned,
        }
    };
    let mut releases: Vec<_> = targets.into_iter().map(plan).collect();
    // A dry run often comes before the build.
    let unfit = if link.dry_run { unfit.with_severity(Severity::Warning) } else { unfit };
    problems.extend(unfit.distinct().into_warnings()?);

    for release in &mut releases {
        if problems.ok(release.settle(link, &shipped.commit, workspace.files.root())).is_none() {
            if release.operation == Outcome::Planned {
                release.operation = Outcome::Failed;
            }
            break;
        }
    }
    Ok(releases)
}

impl ForgeRelease {
    fn settle(&mut self, link: &Link, commit: &str, root: &Path) -> Result<()> {
        let Some(api) = link.reader() else { return Ok(()) };
        (link.working)(&format!("Publishing the release {}", self.tag_name));
        let (release, operation) = match (api.release(&self.tag_name)?, link.writer()) {
            (Some(release), _) => (release, Outcome::AlreadyUpToDate),
            (None, Some(api)) => (api.create_release(&self.at(commit))?, Outcome::Created),
            (None, None) => return Ok(()),
        };
        (self.url, self.operation) = (release.url.clone(), operation);
        let attached = if self.assets.is_empty() { Vec::new() } else { api.assets(&release)? };
        for asset in &mut self.assets {
            if attached.contains(&asset.name) {
                asset.operation = Outcome::AlreadyUpToDate;
            } else if let Some(api) = link.writer() {
                (link.working)(&format!("Attaching {} to {}", asset.name, self.tag_name));
                let sent = api.attach(&release, &asset.name, &asset.path.to_path(root));
                asset.operation = if sent.is_ok() { Outcome::Created } else { Outcome::Failed };
                sent?;
            }
        }
        Ok(())
    }

    fn at<'a>(&'a self, commit: &'a str) -> NewRelease<'a> {
        NewRelease {
            tag: &self.tag_name,
            commit,
            title: &self.name,
            body: &self.body,
            draft: self.draft,
            prerelease: self.prerelease,
            latest: self.latest,
            generate_notes: self.generate_release_notes,
        }
    }
}

/// The remote's too, since a clone in CI seldom has the tags of other branches.
fn known_tags(
    link: &Link,
    repository: &Repository,
    problems: &mut Diagnostics,
) -> Result<Vec<String>> {
    let mut tags = repository.tags()?;
    if link.reader().is_some() {
        let theirs = repository
            .push_remote()
            .and_then(|remote| remote.map(|remote| repository.remote_tags(&remote)).transpose());
        let theirs = problems.ok(theirs.map_err(|error| error.with_severity(Severity::Warning)));
        tags.extend(theirs.flatten().unwrap_or_default());
    }
    Ok(tags.into_keys().collect())
}

fn is_backport(target: &Target, tags: &[String]) -> bool {
    let Some(pattern) = TagPattern::around(&target.version, &target.tag_name) else { return false };
    let mut versions = tags.iter().filter_map(|tag| pattern.version(tag));
    versions.any(|version| version.pre.is_empty() && version > target.version)
}
