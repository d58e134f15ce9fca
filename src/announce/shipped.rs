//! Which release there is to announce, and at which commit.

use std::collections::BTreeSet;

use crate::diagnostic::Result;
use crate::git::Repository;
use crate::record::{self, Record, Search};
use crate::screenshots;
use crate::version::Version;
use crate::workspace::{Target, Workspace};

pub(crate) struct Shipped {
    pub(crate) record: Record,
    pub(crate) commit: String,
}

impl Shipped {
    /// The release that `from` itself is, by its record or else by its tags.
    pub(crate) fn at(
        repository: &Repository,
        workspace: &Workspace,
        from: &str,
    ) -> Result<Option<Self>> {
        // Whatever keeps a record from being found is reported by `nearest`.
        if let Ok(found) = record::find(repository, from, Search::Exact) {
            return Ok(Some(Self { record: found.record, commit: found.record_commit }));
        }
        let commit = repository.commit_named(from)?;
        let release_targets = tagged(repository, workspace, &commit)?;
        let record = Record { release_targets, ..Record::default() };
        Ok((!record.release_targets.is_empty()).then_some(Self { record, commit }))
    }

    /// The last recorded release in the history of `from`.
    pub(crate) fn nearest(repository: &Repository, from: &str) -> Result<Self> {
        let found = record::find(repository, from, Search::Nearest)?;
        Ok(Self { record: found.record, commit: found.record_commit })
    }
}

/// The releases that the tags at `commit` stand for. Changesets leaves no other trace.
fn tagged(
    repository: &Repository,
    workspace: &Workspace,
    commit: &str,
) -> Result<Vec<record::Target>> {
    let mut tags = repository.tags()?;
    tags.retain(|_, tag| tag.commit == commit);
    let managed = workspace.packages().filter(|package| package.is_managed() && !tags.is_empty());
    let owners: BTreeSet<_> = managed.map(|package| workspace.tag_owner(package)).collect();
    let mut targets = Vec::new();
    for owner in owners {
        let (id, settings) = (workspace.id(owner), workspace.settings(owner));
        let ecosystem = workspace.members(owner).first().map(|at| workspace[*at].ecosystem());
        let Some(pattern) = settings.tag_format.pattern(id, ecosystem) else { continue };
        let found = tags.keys().filter_map(|tag| Some((pattern.version(tag)?, tag))).max();
        let Some((version, tag)) = found else { continue };
        targets.push(record::Target {
            release_notes: notes(repository, workspace, commit, owner, &version)?,
            ..record::Target::of_tag(workspace, owner, version, tag.clone())
        });
    }
    Ok(targets)
}

fn notes(
    repository: &Repository,
    workspace: &Workspace,
    commit: &str,
    owner: Target,
    version: &Version,
) -> Result<Option<String>> {
    let Some(file) = &workspace.settings(owner).changelog else { return Ok(None) };
    let bytes = repository.blobs().file(commit, &file.path)?.unwrap_or_default();
    let entry = entry(&String::from_utf8_lossy(&bytes), &version.to_string());
    Ok(entry.map(|entry| screenshots::for_forge(workspace, &entry, &file.path, commit)))
}

/// What stands below the heading that names `version`, up to the next of its rank.
fn entry(changelog: &str, version: &str) -> Option<String> {
    let mut in_code = false;
    let mut lines = changelog.lines().map(|line| {
        in_code ^= line.starts_with("```") || line.starts_with("~~~");
        let marks = line.split_once(' ').map(|(marks, _)| marks).filter(|_| !in_code);
        let marks = marks.filter(|marks| !marks.is_empty() && marks.bytes().all(|it| it == b'#'));
        (marks.map(str::len), line)
    });
    let names_it = |line: &str| {
        line.split([' ', '[', ']', '@']).any(|word| word.trim_start_matches('v') == version)
    };
    let rank = lines.find_map(|(rank, line)| rank.filter(|_| names_it(line)))?;
    let body = lines.take_while(|(other, _)| other.is_none_or(|other| other > rank));
    Some(body.map(|(_, line)| line).collect::<Vec<_>>().join("\n"))
}
