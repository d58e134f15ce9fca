//! The tags that the present versions lack, for a repository whose releases leave no record.

use indexmap::IndexSet;

use super::Stores;
use crate::diagnostic::Result;
use crate::record::{Found, Record, Target};
use crate::workspace::{Package, Workspace};

/// A release at `HEAD` of those `packages` whose version has no tag yet, on any commit.
pub(crate) fn untagged<'a>(
    workspace: &Workspace,
    stores: &Stores,
    packages: impl Iterator<Item = &'a Package>,
) -> Result<Found> {
    let (mut release_targets, mut seen) = (Vec::new(), IndexSet::new());
    let commit = stores.repository.commit_named("HEAD")?;
    for package in packages {
        let owner = workspace.tag_owner(package);
        let (id, settings) = (workspace.id(owner), workspace.settings(owner));
        let Some(version) = package.version().filter(|_| settings.tag && seen.insert(owner)) else {
            continue;
        };
        let mut ecosystems = workspace.members(owner).iter().map(|at| workspace[*at].ecosystem());
        let ecosystem = Some(package.ecosystem()).filter(|own| ecosystems.all(|it| it == *own));
        let tag_name = settings.tag_format.tag(id, ecosystem, version)?;
        // One that is at `HEAD` in only one place is finished.
        if stores.commits(&tag_name).all(|at| at == commit)
            && !stores.is_settled(&tag_name, &commit)
        {
            release_targets.push(Target::of_tag(workspace, owner, version.clone(), tag_name));
        }
    }
    Ok(Found {
        input_ref: "HEAD".into(),
        resolved_commit: commit.clone(),
        record_commit: commit,
        distance: 0,
        record: Record { release_targets, ..Record::default() },
    })
}
