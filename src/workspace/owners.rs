//! From a file to the packages that it belongs to.

use std::collections::HashMap;

use relative_path::RelativePath;

use super::{Package, Workspace};
use crate::{changeset, ledger};

/// Folders that are about releases, and no part of a package at the root.
const BOOKKEEPING: [&str; 3] = [changeset::FOLDER, ledger::FOLDER, ".monochange"];

/// The packages by folder. One folder can hold a package of each ecosystem.
pub(crate) struct Owners<'a>(HashMap<&'a RelativePath, Vec<&'a Package>>);

impl<'a> Owners<'a> {
    pub(crate) fn new(workspace: &'a Workspace) -> Self {
        let mut folders: HashMap<_, Vec<_>> = HashMap::new();
        let is_package =
            |package: &&Package| package.is_managed() || package.manifest.name.is_some();
        for package in workspace.packages.iter().filter(is_package) {
            folders.entry(package.manifest.folder.as_relative_path()).or_default().push(package);
        }
        Self(folders)
    }

    /// The packages, managed or not, of the deepest package folder that holds `path`.
    pub(crate) fn of(&self, path: &RelativePath) -> &[&'a Package] {
        if Self::is_bookkeeping(path) {
            return &[];
        }
        // The path itself is a folder where git lists a submodule.
        std::iter::successors(Some(path), |path| path.parent())
            .find_map(|folder| self.0.get(folder))
            .map_or(&[], Vec::as_slice)
    }

    /// Whether `path` is a changeset, or a record of what was released.
    pub(crate) fn is_bookkeeping(path: &RelativePath) -> bool {
        BOOKKEEPING.iter().any(|folder| path.starts_with(folder))
    }
}
