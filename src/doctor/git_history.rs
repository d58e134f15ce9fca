//! The deletions of pending changesets, read from git.
//!
//! History is walked once, watching only `.changeset/`. Manifests are read only once a pending
//! name turns out to have been deleted.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::Deletion;
use super::versions::{self, Raise};
use crate::diagnostic::Result;
use crate::ecosystem::past;
use crate::git::{Archive, Blob, Difference, Event, Removal, State, Timeline};
use crate::text::Source;
use crate::workspace::{Change, Workspace};
use crate::{changeset, prerelease};

/// Where Changesets keeps the changesets of prereleases, until the stable release deletes them.
const PRERELEASED: &str = "pre";

/// The deletions that were not undone along the way. A merge's come after all others.
pub(super) fn deletions(
    workspace: &Workspace,
    archive: &mut Archive,
    marker: &str,
) -> Result<Vec<Deletion>> {
    let timeline = archive.timeline(RelativePath::new(changeset::FOLDER))?;
    let mut removals = Removals::new();
    for event in &timeline.events {
        // A merge repeats what its branch did, unless it says that it is the release.
        let is_own =
            |removal: &&Removal| !removal.is_inherited || event.commit.message.contains(marker);
        for removal in event.removed.iter().filter(is_own) {
            removals.entry(&removal.path).or_default().push((event, removal));
        }
    }
    let mut reader = Reader {
        workspace,
        archive,
        timeline: &timeline,
        raises: HashMap::new(),
        versions: HashMap::new(),
    };
    let mut deletions = Vec::new();
    for change in &workspace.pending.changes {
        for (event, removal) in endings(workspace, change, &removals) {
            if !reader.leaves_aside(change, event)? {
                deletions.extend(reader.deletion(change, event, removal)?);
            }
        }
    }
    Ok(deletions)
}

type Removals<'a> = HashMap<&'a RelativePath, Vec<(&'a Event, &'a Removal)>>;

/// The removals that ended a file of this name, followed through its renames.
fn endings<'a>(
    workspace: &Workspace,
    change: &'a Change,
    removals: &Removals<'a>,
) -> Vec<(&'a Event, &'a Removal)> {
    let mut names = Vec::from_iter(change.changeset.path().file_name().map(RelativePath::new));
    let mut seen: HashSet<_> = names.iter().copied().collect();
    let mut endings = Vec::new();
    while let Some(name) = names.pop() {
        for &(event, removal) in removals.get(name).into_iter().flatten() {
            let twins = event.added.iter().filter(|(_, contents)| *contents == removal.contents);
            let new_name = twins.map(|(path, _)| &**path).find(|path| {
                let is_kept =
                    || workspace.files.is_file(&RelativePath::new(changeset::FOLDER).join(path));
                match path.parent().map(RelativePath::as_str) {
                    Some("") => true,
                    // While that copy waits there, the prerelease is what consumed the changeset.
                    Some(PRERELEASED) => prerelease::is_aside(&change.changeset) || !is_kept(),
                    _ => false,
                }
            });
            match new_name {
                Some(new_name) => names.extend(seen.insert(new_name).then_some(new_name)),
                None => endings.push((event, removal)),
            }
        }
    }
    endings.sort_by_key(|(event, _)| event.is_merge);
    endings
}

struct Reader<'a, 'git> {
    workspace: &'a Workspace,
    archive: &'a mut Archive<'git>,
    timeline: &'a Timeline,
    raises: HashMap<&'a str, Vec<Raise>>,
    versions: HashMap<(State, RelativePathBuf), Option<String>>,
}

impl<'a> Reader<'a, '_> {
    /// Whether `change` waits in a series, and did after `event`. Then that commit moved it there or
    /// deleted a copy of it, and did not use it up.
    fn leaves_aside(&mut self, Change { changeset, .. }: &Change, event: &Event) -> Result<bool> {
        Ok(prerelease::is_aside(changeset)
            && self.archive.file(event.after, changeset.path())?.is_some())
    }

    fn deletion(
        &mut self,
        change: &Change,
        event: &'a Event,
        removal: &Removal,
    ) -> Result<Option<Deletion>> {
        let raises = self.raises(event)?;
        if self.was_undone(event, &versions::concerning(self.workspace, change, &raises))? {
            return Ok(None);
        }
        let path = change.changeset.path();
        // A text that cannot be read is not the pending one.
        let source = self.source(path, removal.contents)?;
        let text = source.map(|source| source.text().to_owned()).unwrap_or_default();
        let deletion = Deletion::new(path.as_str(), &event.commit.sha, &event.commit.message);
        Ok(Some(Deletion { raises, ..deletion.with_text(text) }))
    }

    fn raises(&mut self, event: &'a Event) -> Result<Vec<Raise>> {
        if let Some(raises) = self.raises.get(event.commit.sha.as_str()) {
            return Ok(raises.clone());
        }
        let mut raises = Vec::new();
        let changed =
            self.archive.compare(Some(event.before), event.after, RelativePath::new(""))?;
        for Difference { path, old, new } in changed {
            if let (Some(old), Some(new), Some(_)) = (old, new, past::adapter(&path))
                && let Some(old) = self.version(&path, old)?
                && let Some(version) = self.version(&path, new)?
            {
                let raise = Raise { manifest: path, version };
                raises.extend((raise.is_above(&old) == Some(true)).then_some(raise));
            }
        }
        self.raises.insert(&event.commit.sha, raises.clone());
        Ok(raises)
    }

    /// Today's versions cannot tell, since a later release may have passed them again. So this looks
    /// where the changesets came back, and at what each later release started from.
    fn was_undone(&mut self, release: &Event, raises: &[&Raise]) -> Result<bool> {
        let deleted: HashSet<_> = release.removed.iter().map(|removal| &removal.path).collect();
        for later in self.timeline.since(release) {
            let restores = later.added.iter().any(|(path, _)| deleted.contains(path));
            if restores && raises.is_empty() && reverts(later, release) {
                return Ok(true);
            }
            let may_release = !later.is_merge && !later.removed.is_empty();
            let states = [restores.then_some(later.after), may_release.then_some(later.before)];
            for state in states.into_iter().flatten() {
                if versions::are_undone(raises, |manifest| self.version_at(state, manifest))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn version_at(&mut self, state: State, manifest: &RelativePath) -> Result<Option<String>> {
        let key = (state, manifest.to_owned());
        if let Some(version) = self.versions.get(&key) {
            return Ok(version.clone());
        }
        let blob = self.archive.file(state, manifest)?;
        let version = blob.map(|blob| self.version(manifest, blob)).transpose()?.flatten();
        self.versions.insert(key, version.clone());
        Ok(version)
    }

    fn version(&mut self, manifest: &RelativePath, blob: Blob) -> Result<Option<String>> {
        Ok(self.source(manifest, blob)?.map(Arc::new).and_then(past::version))
    }

    fn source(&mut self, path: &RelativePath, blob: Blob) -> Result<Option<Source>> {
        Ok(self.archive.read(blob)?.and_then(|bytes| Source::decode(path, bytes).ok()))
    }
}

/// Whether the message of `later` says so, in the words of `git revert` or of a forge's button.
fn reverts(later: &Event, release: &Event) -> bool {
    let (later, release) = (&later.commit, &release.commit);
    later.message.contains(&format!("This reverts commit {}", release.short_sha()))
        || later.subject().starts_with(&format!("Revert \"{}\"", release.subject()))
}
