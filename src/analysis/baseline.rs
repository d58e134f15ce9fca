//! What a package is compared with.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};
use serde::Serialize;

use crate::diagnostic::Result;
use crate::ecosystem::past;
use crate::git::{Blob, Blobs, Point, Repository, Revision, Tags};
use crate::text::{Limit, Source};
use crate::version::Version;
use crate::workspace::{Package, Workspace};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Base {
    /// A tag, a branch or a commit.
    #[serde(rename = "ref")]
    pub(crate) name: String,
    #[serde(skip)]
    pub(crate) point: Point,
    /// The version that was released there.
    pub(crate) version: Option<Version>,
}

impl Base {
    pub(super) fn at(name: &str, commit: String) -> Self {
        Self { name: name.into(), point: Point::Commit(commit), version: None }
    }

    /// Where `head` left the branch or tag `name`, so that what only `name` has does not look removed.
    pub(super) fn fork(repository: &Repository, name: &str, head: &str) -> Result<Self> {
        let commit = repository.commit_named(name)?;
        Ok(Self::at(name, repository.merge_base(&commit, head)?.unwrap_or(commit)))
    }
}

/// Finds the last stable release of each package. A prerelease promises nothing.
pub(super) struct Baselines<'a> {
    workspace: &'a Workspace,
    repository: &'a Repository,
    head: &'a str,
    tags: Tags,
    /// Read when the first package turns out to lack a tag.
    revisions: Option<HashMap<RelativePathBuf, Vec<Revision>>>,
    blobs: Blobs<'a>,
}

impl<'a> Baselines<'a> {
    pub(super) fn new(
        workspace: &'a Workspace,
        repository: &'a Repository,
        head: &'a str,
    ) -> Result<Self> {
        let (tags, blobs) = (repository.tags()?, repository.blobs());
        Ok(Self { workspace, repository, head, tags, revisions: None, blobs })
    }

    /// By its tag or, where that is missing, by the commit that raised its version.
    pub(super) fn last_release(&mut self, package: &Package) -> Result<Option<Base>> {
        let Some(current) = package.version() else { return Ok(None) };
        let tags = self.tags.keys().map(String::as_str);
        // Tags that cannot be read back are as good as none.
        let tags = self.workspace.tags_of(self.workspace.tag_owner(package), tags);
        let newest = (tags.into_iter().flatten())
            .filter(|(version, _)| is_in_effect(version, package))
            .max();
        let is_current =
            newest.as_ref().is_some_and(|(version, _)| version.cmp_precedence(current).is_eq());
        let tagged = newest.map(|(version, tag)| Base {
            version: Some(version),
            ..Base::at(tag, self.tags[tag].commit.clone())
        });
        let raised = if is_current { None } else { self.last_raise(package)? };
        Ok(raised.into_iter().chain(tagged).max_by(|a, b| a.version.cmp(&b.version)))
    }

    /// `base`, with the version that `package` had there.
    pub(super) fn with_version(&mut self, base: &Base, package: &Package) -> Base {
        let mut read = || {
            let (path, Point::Commit(commit)) = (version_file(package)?, &base.point) else {
                return None;
            };
            version_in(package, Source::decode(path, self.blobs.file(commit, path).ok()??).ok()?)
        };
        Base { version: read(), ..base.clone() }
    }

    fn last_raise(&mut self, package: &Package) -> Result<Option<Base>> {
        let Some(path) = version_file(package) else { return Ok(None) };
        let revisions = match &mut self.revisions {
            Some(known) => known,
            unknown => {
                let packages = self.workspace.packages();
                let names: BTreeSet<_> =
                    packages.filter_map(|package| package.manifest.path().file_name()).collect();
                unknown.insert(self.repository.revisions(self.head, names)?)
            }
        };
        let mut version_in =
            |blob: Blob| version_in(package, self.blobs.source(blob, path, Limit::Manifest).ok()?);
        Ok(revisions.get(path).into_iter().flatten().find_map(|Revision { commit, old, new }| {
            let version = version_in(*new).filter(|version| is_in_effect(version, package))?;
            let base = Base::at(&format!("{commit:.7}"), commit.clone());
            (version_in(*old)? < version).then_some(Base { version: Some(version), ..base })
        }))
    }
}

/// A higher version is from another branch, or from a release that was undone.
fn is_in_effect(version: &Version, package: &Package) -> bool {
    version.pre.is_empty()
        && package.version().is_some_and(|now| version.cmp_precedence(now).is_le())
}

fn version_file(package: &Package) -> Option<&RelativePath> {
    Some(package.manifest.version.as_ref()?.document.path())
}

fn version_in(package: &Package, source: Source) -> Option<Version> {
    let written = past::version(Arc::new(source))?;
    package.ecosystem().adapter().parse_version(&written)
}
