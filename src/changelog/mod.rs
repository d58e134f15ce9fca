//! What a release says in its changelogs, and where in each file that goes. Pure: nothing is read
//! or written.
//!
//! [`contents`] decides what an [`Owner`] has to tell, [`layout`] or [`changesets`] words it as
//! [`Notes`], and [`insertion`] fits the result into a file without touching a byte that was there.

mod changesets;
mod contents;
mod credits;
mod insertion;
mod layout;
mod markdown;
mod note;
mod owner;
mod place;
#[cfg(test)]
mod tests;
mod titles;
mod variables;

use std::collections::HashMap;
use std::sync::LazyLock;

use jiff::Timestamp;
use rayon::prelude::*;
use relative_path::{RelativePath, RelativePathBuf};

pub(crate) use credits::{Mention, issues};
pub(crate) use insertion::Insertion;
pub(crate) use layout::Notes;
pub(crate) use variables::check;

use self::contents::{Aimed, Contents};
use self::owner::Owner;
use crate::changeset::Body;
use crate::config::{ChangelogFile, ChangelogFormat, Forge, Style};
use crate::diagnostic::Result;
use crate::git::Provenance;
use crate::plan::{Plan, ReleaseTarget};
use crate::workspace::{Change, Target, Workspace};

/// All that a changelog is made from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Context<'a> {
    pub(crate) plan: &'a Plan<'a>,
    /// By the path of each changeset.
    pub(crate) provenance: &'a HashMap<RelativePathBuf, Provenance>,
    /// The repository that `changesets_github` links to, which the config need not name.
    pub(crate) github: Option<&'a Forge>,
    /// Set if a changeset points at a file.
    pub(crate) links: Option<&'a dyn Relink>,
    pub(crate) now: Timestamp,
}

/// Where a note is read.
#[derive(Clone, Copy)]
pub(crate) enum Page<'a> {
    Changelog(&'a RelativePath),
    /// The release of this tag, or the request for it.
    Forge {
        tag: &'a str,
    },
}

/// Keeps the links of a changeset working on another page.
pub(crate) trait Relink: std::fmt::Debug + Sync {
    /// The text of `change` as a note for `target` on `page`, if it differs from the author's.
    fn body(
        &self,
        workspace: &Workspace,
        change: &Change,
        target: Target,
        page: Page,
    ) -> Option<Body>;
}

/// What a release is called.
#[derive(Debug)]
pub(crate) struct Titles {
    /// On the forge.
    pub(crate) release: String,
    pub(crate) changelog: String,
}

/// One release of one package or group, ready for its changelog.
#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) owner: Target,
    pub(crate) path: RelativePathBuf,
    pub(crate) format: ChangelogFormat,
    /// The place in [`Plan::targets`] of the release that it is part of.
    release: usize,
    notes: Notes,
    rendered: String,
}

impl Entry {
    /// The Markdown, with `\n` between lines and none at the end.
    pub(crate) fn rendered(&self) -> &str {
        &self.rendered
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.notes
    }
}

impl Context<'_> {
    pub(crate) fn titles(&self, release: &ReleaseTarget) -> Result<Titles> {
        let owner = self.owner(release.target, release);
        Ok(Titles { release: owner.release_title()?, changelog: owner.changelog_title()? })
    }

    /// An entry for each released group and package that has a changelog; groups come first.
    pub(crate) fn entries(&self) -> Result<Vec<Entry>> {
        let workspace = self.plan.workspace;
        let aimed = Aimed::new(self.plan);
        let releases = self.releases_by_owner();
        let files: Vec<_> = owners(workspace)
            .filter_map(|owner| Some((owner, workspace.settings(owner).changelog.as_ref()?)))
            .collect();
        let mut sharers = HashMap::<&RelativePath, usize>::new();
        for (_, file) in &files {
            *sharers.entry(&file.path).or_default() += 1;
        }

        let entry = |target, file: &ChangelogFile, release: usize| {
            let owner = self.owner(target, &self.plan.targets[release]);
            let shared = sharers[file.path.as_relative_path()] > 1;
            let title = if shared { owner.signed_title() } else { owner.changelog_title() }?;
            let style = workspace.config.changelog.style;
            let notes = notes(title, owner, Page::Changelog(&file.path), &aimed, style)?;
            Ok(Entry {
                owner: target,
                path: file.path.clone(),
                format: file.format,
                release,
                rendered: notes.under(&notes.title),
                notes,
            })
        };
        let entries: Vec<_> = files
            .par_iter()
            .filter_map(|(owner, file)| Some(entry(*owner, file, *releases.get(owner)?)))
            .collect();
        // A faulty template fails for every owner alike, so the first failure tells it all.
        entries.into_iter().collect()
    }

    /// For each of [`Plan::targets`] that is `wanted`, the body of its release on the forge.
    pub(crate) fn release_notes(
        &self,
        wanted: impl Fn(&ReleaseTarget) -> bool + Sync,
    ) -> Result<Vec<Option<String>>> {
        let table = &self.plan.workspace.config.changelog;
        let style = table.release_notes.over(table.style);
        let aimed = LazyLock::new(|| Aimed::new(self.plan));
        let body = |index: usize| {
            let release = &self.plan.targets[index];
            let (owner, tag) = (self.owner(release.target, release), &release.tag);
            Ok(notes(String::new(), owner, Page::Forge { tag }, &aimed, style)?.body)
        };
        let bodies = self.plan.targets.par_iter().enumerate();
        let bodies: Vec<_> = bodies
            .map(|(index, release)| wanted(release).then(|| body(index)).transpose())
            .collect();
        bodies.into_iter().collect()
    }

    fn owner<'a>(&'a self, target: Target, release: &'a ReleaseTarget) -> Owner<'a> {
        Owner { context: self, workspace: self.plan.workspace, target, release }
    }

    /// The place in [`Plan::targets`] of the release that each package and group is part of.
    fn releases_by_owner(&self) -> HashMap<Target, usize> {
        let mut releases = HashMap::new();
        for (index, release) in self.plan.targets.iter().enumerate() {
            releases.insert(release.target, index);
            for &member in &release.members {
                releases.insert(Target::Package(member), index);
                // A separate group has no release of its own, and borrows that of its first member.
                if let Some(group) = self.plan.workspace[member].group {
                    releases.entry(Target::Group(group)).or_insert(index);
                }
            }
        }
        releases
    }
}

fn notes<'a>(
    title: String,
    owner: Owner<'a>,
    page: Page,
    aimed: &Aimed<'a>,
    style: Style,
) -> Result<Notes> {
    let contents = Contents::of(owner, page, aimed);
    if owner.format().is_changesets() {
        changesets::notes(title, &contents, aimed)
    } else {
        Notes::new(title, &contents, style)
    }
}

/// Whether any changelog is in `format`.
pub(crate) fn is_written_in(workspace: &Workspace, format: ChangelogFormat) -> bool {
    files(workspace).any(|file| file.format == format)
}

/// The changelog of each package and group that has one.
pub(crate) fn files(workspace: &Workspace) -> impl Iterator<Item = &ChangelogFile> {
    owners(workspace).filter_map(|owner| workspace.settings(owner).changelog.as_ref())
}

/// Everything that may have a changelog.
fn owners(workspace: &Workspace) -> impl Iterator<Item = Target> {
    let groups = workspace.groups.iter().map(|group| Target::Group(group.index));
    groups.chain(workspace.packages().map(|package| Target::Package(package.index)))
}
