//! `version_source = "tag"`: current versions that come from tags.
//!
//! A tag is made some time after its release is prepared. So that the next release does not take
//! the same version meanwhile, each one notes its tag in a file, and those names count as tags too.

use std::collections::{BTreeMap, BTreeSet};

use relative_path::RelativePathBuf;

use super::{Package, PackageIndex, Target, Workspace};
use crate::config::VersionSource;
use crate::diagnostic::{Diagnostics, Problem, Result, Severity, quoted};
use crate::git::Repository;
use crate::text::{Draft, Limit};
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
enum TaggedError {
    #[error("the version of {0} comes from tags, which this shallow clone may lack")]
    #[diagnostic(help("run `git fetch --unshallow --tags`, or check out with `fetch-depth: 0`"))]
    Shallow(String),
    #[error("the version of {0} comes from tags, but this is no git repository")]
    #[diagnostic(help("run this in a clone, or remove any `version_source = \"tag\"`"))]
    NoRepository(String),
    #[error("the version of `{0}` cannot be read back from its tags")]
    #[diagnostic(help("write `{{{{ version }}}}` once in its `version_format`, with no filter"))]
    Unreadable(String),
}

impl Workspace {
    /// Gives each package that asks for it the version of its owner's highest tag.
    pub(super) fn take_versions_from_tags(&mut self) -> Diagnostics {
        let mut owners = BTreeMap::<_, Vec<_>>::new();
        for package in self.packages.iter().filter(|package| package.is_versioned_by_tag()) {
            owners.entry(self.tag_owner(package)).or_default().push(package.index);
        }
        if owners.is_empty() {
            return Diagnostics::default();
        }
        let (repository, mut problems) = (self.repository.as_ref(), Diagnostics::default());
        let tags = repository.and_then(|found| problems.ok(found.tags())).unwrap_or_default();
        let partial = repository.is_none_or(Repository::is_shallow);
        for (&owner, packages) in &owners {
            let tagged = problems.ok(self.highest(owner, tags.keys().map(String::as_str)));
            let Some(tagged) = tagged else { continue };
            if partial && tagged.is_none() {
                self.guessed_versions.insert(owner);
            }
            let highest = tagged.max(problems.ok(self.highest_prepared(owner)).flatten());
            for PackageIndex(index) in packages {
                let version = &mut self.packages[*index].version;
                *version = Some(current(highest.clone(), version.take()));
            }
        }
        if partial {
            problems.extend(self.lacks_tags(owners.into_keys()).with_severity(Severity::Warning));
        }
        problems
    }

    /// Notes that `owner` is released as `tag`, if that is where its version comes from.
    pub(crate) fn note_tag(&self, owner: Target, tag: &str, draft: &mut Draft) -> Result<()> {
        if self.guessed_versions.contains(&owner) {
            return Err(self.lacks_tags([owner]));
        }
        let reads_it =
            |package: &Package| package.is_versioned_by_tag() && self.tag_owner(package) == owner;
        if self.members(owner).iter().any(|member| reads_it(&self[*member])) {
            let path = self.prepared_tags(owner);
            let source = self.files.source(&path, Limit::Generated)?;
            draft.append(path, source.as_ref(), &format!("{tag}\n"));
        }
        Ok(())
    }

    /// Whose tags tell the version of `package`.
    pub(crate) fn tag_owner(&self, package: &Package) -> Target {
        let group =
            package.group.filter(|group| !self[*group].separate && package.tagging.is_none());
        group.map_or(Target::Package(package.index), Target::Group)
    }

    fn prepared_tags(&self, owner: Target) -> RelativePathBuf {
        let is_plain = |letter: char| letter.is_alphanumeric() || "@._".contains(letter);
        let stem = self.id(owner).replace(|letter| !is_plain(letter), "-");
        format!(".monochange/prepared-tags/{stem}.txt").into()
    }

    fn highest_prepared(&self, owner: Target) -> Result<Option<Version>> {
        let source = self.files.source(&self.prepared_tags(owner), Limit::Generated)?;
        self.highest(owner, source.iter().flat_map(|source| source.text().split_whitespace()))
    }

    fn highest<'a>(
        &self,
        owner: Target,
        tags: impl Iterator<Item = &'a str>,
    ) -> Result<Option<Version>> {
        Ok(self.tags_of(owner, tags)?.into_iter().map(|(version, _)| version).max())
    }

    /// Those of `tags` that name a release of `owner`, each with its version.
    pub(crate) fn tags_of<'a>(
        &self,
        owner: Target,
        tags: impl Iterator<Item = &'a str>,
    ) -> Result<Vec<(Version, &'a str)>> {
        let (id, format) = (self.id(owner), &self.settings(owner).tag_format);
        // A group's tag names an ecosystem only when all the members released share it.
        let ecosystems = self.members(owner).iter().map(|member| Some(self[*member].ecosystem()));
        let mixed = matches!(owner, Target::Group(_)).then_some(None);
        let patterns: Option<Vec<_>> =
            ecosystems.chain(mixed).map(|ecosystem| format.pattern(id, ecosystem)).collect();
        let patterns = patterns.ok_or_else(|| TaggedError::Unreadable(id.into()))?;
        let tagging = match owner {
            Target::Package(package) => self[package].tagging.as_ref(),
            Target::Group(_) => None,
        };
        let read = |tag| Some((patterns.iter().find_map(|pattern| pattern.version(tag))?, tag));
        Ok(tags
            .filter_map(read)
            .filter(|(version, _)| tagging.is_none_or(|own| own.majors.contains(&version.major)))
            .collect())
    }

    fn lacks_tags(&self, owners: impl IntoIterator<Item = Target>) -> Diagnostics {
        let ids = quoted(owners.into_iter().map(|owner| self.id(owner)).collect::<BTreeSet<_>>());
        match self.repository {
            Some(_) => TaggedError::Shallow(ids).into(),
            None => TaggedError::NoRepository(ids).into(),
        }
    }
}

impl Package {
    fn is_versioned_by_tag(&self) -> bool {
        self.settings().is_some_and(|settings| settings.version_source == VersionSource::Tag)
    }
}

fn current(tagged: Option<Version>, written: Option<Version>) -> Version {
    match (tagged, written) {
        // A group's tag has no build number, and a member's must go on counting.
        (Some(tagged), Some(written)) if tagged.build.is_empty() => {
            Version { build: written.build, ..tagged }
        }
        (tagged, written) => tagged.or(written).unwrap_or(Version::new(0, 0, 0)),
    }
}
