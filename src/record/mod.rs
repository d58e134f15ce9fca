//! The release record: what a release commit says about itself, for tags and publishing.
//!
//! It is a file in that commit, so it survives a squash or a rebase. The names are monochange's,
//! whose older records are read too. [`find`] tells which commit a record belongs to.

mod parse;
mod search;

use std::collections::BTreeMap;

use relative_path::RelativePathBuf;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub(crate) use search::{Found, Search, find};

use crate::digest::short_hash;
use crate::version::Version;
use crate::workspace::{self, Workspace};

const FOLDER: &str = ".monochange/releases";
const FILE: &str = "release.json";
pub(crate) const KIND: &str = "monochange.releaseRecord";
pub(crate) const SCHEMA_VERSION: &str = "0.10";

/// Whether the workspace at `root` has ever had a record committed.
pub(crate) fn are_kept_in(root: &std::path::Path) -> bool {
    root.join(FOLDER).is_dir()
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default)]
pub(crate) struct Record {
    pub(crate) schema_version: String,
    pub(crate) kind: String,
    pub(crate) created_at: String,
    pub(crate) command: String,
    /// The commit that the release was made on. It identifies the release in a shallow clone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) base_commit: Option<String>,
    /// The version that all released packages share, if they do.
    pub(crate) version: Option<Version>,
    /// By the id of each released package and group.
    pub(crate) versions: BTreeMap<String, Version>,
    pub(crate) release_targets: Vec<Target>,
    /// By manifest name.
    pub(crate) released_packages: Vec<String>,
    pub(crate) changed_files: Vec<RelativePathBuf>,
    pub(crate) updated_changelogs: Vec<RelativePathBuf>,
    pub(crate) deleted_changesets: Vec<RelativePathBuf>,
    /// As in the release plan. Their shape differs between the tools that write records.
    pub(crate) changesets: Vec<Value>,
    pub(crate) changelogs: Vec<Changelog>,
    pub(crate) package_publications: Vec<Value>,
    pub(crate) provider: Option<Provider>,
}

/// A released group, or a released package outside any group.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct Target {
    pub(crate) id: String,
    #[serde(default)]
    pub(crate) kind: String,
    pub(crate) version: Version,
    #[serde(default)]
    pub(crate) tag: bool,
    #[serde(default)]
    pub(crate) release: bool,
    #[serde(default)]
    pub(crate) version_format: String,
    pub(crate) tag_name: String,
    /// Tags that move to each new release, such as `v1`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) floating_tags: Vec<String>,
    #[serde(default)]
    pub(crate) members: Vec<String>,
    /// Empty in older records, as is the next.
    #[serde(default)]
    pub(crate) rendered_title: String,
    #[serde(default)]
    pub(crate) rendered_changelog_title: String,
    /// The body of its release on the forge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) release_notes: Option<String>,
}

impl Target {
    /// A release of `owner` that is known only by its tag.
    pub(crate) fn of_tag(
        workspace: &Workspace,
        owner: workspace::Target,
        version: Version,
        tag_name: String,
    ) -> Self {
        let settings = workspace.settings(owner);
        Self {
            id: workspace.id(owner).into(),
            kind: owner.kind().into(),
            version,
            tag: true,
            release: settings.release,
            version_format: settings.tag_format.clone().into(),
            tag_name,
            floating_tags: Vec::new(),
            members: workspace.members(owner).iter().map(|at| workspace[*at].id.clone()).collect(),
            rendered_title: String::new(),
            rendered_changelog_title: String::new(),
            release_notes: None,
        }
    }
}

/// The entry that the release added to one changelog.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default)]
pub(crate) struct Changelog {
    pub(crate) owner_id: String,
    pub(crate) owner_kind: String,
    pub(crate) path: RelativePathBuf,
    pub(crate) rendered: String,
    #[serde(flatten)]
    pub(crate) rest: Map<String, Value>,
}

/// The forge that hosted the repository.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default)]
pub(crate) struct Provider {
    pub(crate) kind: String,
    pub(crate) owner: String,
    pub(crate) repo: String,
    pub(crate) host: Option<String>,
}

impl Record {
    /// Where the record is kept. The same targets and versions give the same path.
    pub(crate) fn path(&self) -> RelativePathBuf {
        let line = |target: &Target| format!("{} {} {}\n", target.id, target.kind, target.version);
        let mut lines: Vec<_> = self.release_targets.iter().map(line).collect();
        lines.sort();
        format!("{FOLDER}/{}/{FILE}", short_hash(&lines.concat(), 8)).into()
    }

    /// One record for two releases that share a commit.
    ///
    /// A target that is in both keeps its higher version: the commit holds no other to tag.
    pub(crate) fn followed_by(self, mut later: Self) -> Self {
        let mut targets = [self.release_targets, later.release_targets].concat();
        let mut versions = BTreeMap::new();
        let of_targets = targets.iter().map(|target| (target.id.clone(), target.version.clone()));
        for (id, version) in self.versions.into_iter().chain(later.versions).chain(of_targets) {
            if versions.get(&id).is_none_or(|other| *other < version) {
                versions.insert(id, version);
            }
        }
        targets.retain(|target| versions[&target.id].cmp_precedence(&target.version).is_eq());
        later.release_targets = latest(targets, Vec::new(), |target| target.id.clone());
        later.versions = versions;
        later.version = later.version.filter(|shared| {
            later.versions.values().all(|version| version.cmp_precedence(shared).is_eq())
        });
        later.package_publications =
            latest(self.package_publications, later.package_publications, |publication| {
                publication["package"].to_string()
            });
        later.released_packages =
            latest(self.released_packages, later.released_packages, Clone::clone);
        for (earlier, paths) in [
            (self.changed_files, &mut later.changed_files),
            (self.updated_changelogs, &mut later.updated_changelogs),
            (self.deleted_changesets, &mut later.deleted_changesets),
        ] {
            *paths = latest(earlier, std::mem::take(paths), Clone::clone);
        }
        later.changesets.splice(..0, self.changesets);
        // Newest first, as in the changelogs themselves.
        later.changelogs.extend(self.changelogs);
        later
    }
}

/// Both lists as one, with the last item of each key.
fn latest<T, K: Eq + std::hash::Hash>(earlier: Vec<T>, later: Vec<T>, key: fn(&T) -> K) -> Vec<T> {
    let items = earlier.into_iter().chain(later).map(|item| (key(&item), item));
    items.collect::<indexmap::IndexMap<_, _>>().into_values().collect()
}
