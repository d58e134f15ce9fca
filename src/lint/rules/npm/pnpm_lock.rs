//! Keeps the `importers` of `pnpm-lock.yaml`, which repeat each manifest, in step with a fix.

use std::collections::HashMap;
use std::sync::Arc;

use relative_path::RelativePath;

use super::install::Change;
use super::{DEV, PROD, tables};
use crate::lint::Fix;
use crate::text::{Document, Files, Format, Limit, Node};

pub(super) const FILE: &str = "pnpm-lock.yaml";

pub(super) struct PnpmLock {
    document: Arc<Document>,
    /// Where each folder stands among the importers.
    positions: HashMap<String, usize>,
}

impl PnpmLock {
    pub(super) fn read(files: &Files, root: &RelativePath) -> Option<Self> {
        let document = files.document(&root.join(FILE), Format::Yaml, Limit::Generated).ok()??;
        let folders = document.root.get("importers")?.entries().iter();
        let positions = folders.map(|importer| importer.key.clone()).zip(0..).collect();
        Some(Self { document, positions })
    }

    /// `None` also for the layout before pnpm 8, which keeps the specifiers apart.
    pub(super) fn importer(&self, folder: &RelativePath) -> Option<Importer<'_>> {
        let key = if folder.as_str().is_empty() { "." } else { folder.as_str() };
        let node = &self.document.root.get("importers")?.entries()[*self.positions.get(key)?].node;
        node.get("specifiers").is_none().then_some(Importer { document: &self.document, node })
    }
}

/// What the lockfile says of one manifest.
pub(super) struct Importer<'a> {
    document: &'a Document,
    node: &'a Node,
}

impl Importer<'_> {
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
