//! Every time that a file entered or left one folder, from one pass over all that `HEAD` reaches.

use std::collections::{BTreeMap, HashMap, HashSet};

use relative_path::{RelativePath, RelativePathBuf};

use super::commit::RawCommit;
use super::objects::ObjectId;
use super::tree::Tree;
use super::{Archive, Blob, Commit, Difference, State};
use crate::diagnostic::Result;

#[derive(Default)]
pub(crate) struct Timeline {
    /// Newest first.
    pub(crate) events: Vec<Event>,
    children: HashMap<ObjectId, Vec<ObjectId>>,
}

/// A commit that added or removed files, against its first parent. Paths start at the folder.
pub(crate) struct Event {
    id: ObjectId,
    pub(crate) commit: Commit,
    pub(crate) is_merge: bool,
    pub(crate) before: State,
    pub(crate) after: State,
    pub(crate) added: Vec<(RelativePathBuf, Blob)>,
    pub(crate) removed: Vec<Removal>,
}

pub(crate) struct Removal {
    pub(crate) path: RelativePathBuf,
    pub(crate) contents: Blob,
    /// The commit is a merge, and another of its parents lacked the file already.
    pub(crate) is_inherited: bool,
}

impl Timeline {
    /// The events that descend from `event`.
    pub(crate) fn since(&self, event: &Event) -> Vec<&Event> {
        let (mut descendants, mut next) = (HashSet::new(), vec![event.id]);
        while let Some(id) = next.pop() {
            let children = self.children.get(&id).into_iter().flatten();
            next.extend(children.filter(|child| descendants.insert(**child)));
        }
        self.events.iter().filter(|later| descendants.contains(&later.id)).collect()
    }
}

/// A commit, and the folder as it has it.
type Stop = (RawCommit, Tree);

impl Archive<'_> {
    pub(crate) fn timeline(&mut self, folder: &RelativePath) -> Result<Timeline> {
        let mut timeline = Timeline::default();
        let Some(head) = self.objects.head()? else { return Ok(timeline) };
        let boundary = self.objects.shallow_boundary()?;
        let key = |(commit, _): &Stop| (commit.committed_at, commit.id);
        let start = self.stop(head, folder, &Tree::default())?;
        let mut queue: BTreeMap<_, _> = start.into_iter().map(|stop| (key(&stop), stop)).collect();
        while let Some((_, stop)) = queue.pop_last() {
            let (commit, files) = &stop;
            if boundary.contains(&commit.id) {
                continue;
            }
            let parents = commit.parents.iter().map(|&id| self.stop(id, folder, files));
            let Some(parents) = parents.collect::<Result<Option<Vec<_>>>>()? else { continue };
            timeline.events.extend(self.event(&stop, &parents)?);
            for parent in parents {
                let children = timeline.children.entry(parent.0.id).or_default();
                children.push(commit.id);
                if children.len() == 1 {
                    queue.insert(key(&parent), parent);
                }
            }
        }
        Ok(timeline)
    }

    fn stop(&mut self, id: ObjectId, folder: &RelativePath, known: &Tree) -> Result<Option<Stop>> {
        let commit = RawCommit::read(&mut self.objects, id)?;
        Ok(self.folder(State(commit.tree), folder, known)?.map(|files| (commit, files)))
    }

    fn event(&mut self, (commit, files): &Stop, parents: &[Stop]) -> Result<Option<Event>> {
        let Some(((first, old_files), others)) = parents.split_first() else { return Ok(None) };
        let (mut added, mut removed) = (Vec::new(), Vec::new());
        for Difference { path, old, new } in self.differences(old_files, files)? {
            match (old, new) {
                (None, Some(contents)) => added.push((path, contents)),
                (Some(contents), None) => {
                    removed.push(Removal { path, contents, is_inherited: false })
                }
                _ => {}
            }
        }
        if !removed.is_empty() {
            for (_, other) in others {
                let differences = self.differences(other, files)?;
                let had: HashSet<_> = differences.iter().map(|file| &file.path).collect();
                for removal in &mut removed {
                    removal.is_inherited |= !had.contains(&removal.path);
                }
            }
        }
        Ok((!added.is_empty() || !removed.is_empty()).then(|| Event {
            id: commit.id,
            commit: commit.decode(),
            is_merge: !others.is_empty(),
            before: State(first.tree),
            after: State(commit.tree),
            added,
            removed,
        }))
    }
}
