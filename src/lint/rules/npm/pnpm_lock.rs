//! Keeps the `importers` of `pnpm-lock.yaml`, which repeat each manifest, in step with a fix.

use relative_path::RelativePath;

use super::install::Change;
use super::{DEV, PROD, tables};
use crate::ecosystem::PnpmLock;
use crate::lint::Fix;
use crate::text::{Document, Node};

/// What the lockfile says of one manifest.
pub(super) struct Importer<'a> {
    document: &'a Document,
    node: &'a Node,
}

impl<'a> Importer<'a> {
    pub(super) fn new(lock: &'a PnpmLock, folder: &RelativePath) -> Option<Self> {
        Some(Self { document: &lock.document, node: lock.importer(folder)? })
    }

    /// Adds to `fix` what `pnpm install` would change, unless only pnpm can know that.
    pub(super) fn follow(&self, change: Change, fix: Fix) -> Option<Fix> {
        let source = &self.document.source;
        match change {
            Change::Specifier { table, name, old, new } => {
                // A name that is in two tables is locked under only one.
                let Some(locked) = self.node.at(&[table, name]) else { return Some(fix) };
                let specifier = locked.get("specifier")?;
                // A copy from the registry takes its own dependencies with it when it goes.
                let is_linked = locked.get("version")?.as_str()?.starts_with("link:");
                (is_linked && specifier.as_str() == Some(old))
                    .then(|| fix.splice(source, specifier.span.clone(), new))
            }
            Change::DropDevCopy { name, .. } => self.node.at(&[DEV, name]).is_none().then_some(fix),
            Change::MoveToDev(moved) => {
                let Some(locked) = self.node.get(PROD) else { return Some(fix) };
                // pnpm also lists here the peers that it installs, and those must stay.
                let all_move = locked.entries().iter().all(|entry| moved.get(&entry.key).is_some());
                let splices = tables::move_to_dev(self.document, self.node).filter(|_| all_move)?;
                Some(fix.splices(source, splices))
            }
        }
    }
}
