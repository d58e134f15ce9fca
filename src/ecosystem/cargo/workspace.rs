//! A `[workspace]` table: who belongs to it, and what they can inherit.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::{CargoError, MANIFEST, folder_of};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ecosystem::listing::{Listing, in_order};
use crate::ecosystem::reading::{ancestors, load, string};
use crate::text::{Document, Files, Format, Node};

thread_local! {
    /// Thousands of members in a row ask for the same root, so its index is kept between them.
    static LATEST: RefCell<Option<Rc<Workspace>>> = const { RefCell::new(None) };
}

pub(super) struct Workspace {
    pub(super) document: Arc<Document>,
    /// The position of each key in `[workspace.dependencies]`.
    dependencies: HashMap<String, usize>,
    pub(super) excluded: Vec<RelativePathBuf>,
    listed: Vec<RelativePathBuf>,
}

impl Workspace {
    /// The workspace that is declared in `folder`.
    pub(super) fn at(files: &Files, folder: &RelativePath) -> Result<Option<Rc<Self>>, Diagnostic> {
        Ok(load(files, &folder.join(MANIFEST), Format::Toml)?.as_ref().and_then(Self::declared_in))
    }

    /// The workspace that Cargo would choose for `manifest`, which is in `folder`.
    pub(super) fn of(
        files: &Files,
        folder: &RelativePath,
        manifest: &Arc<Document>,
    ) -> Result<Option<Rc<Self>>, Diagnostic> {
        if let Some(own) = Self::declared_in(manifest) {
            return Ok(Some(own));
        }
        if let Some(pointer) = string(manifest, &["package", "workspace"])? {
            let root = folder.join_normalized(&pointer.value);
            let missing = || pointer.report(CargoError::NotARoot(root.join(MANIFEST)));
            return Self::at(files, &root)?.map(Some).ok_or_else(missing);
        }
        for above in ancestors(folder).skip(1) {
            if let Some(found) = Self::at(files, above)?.filter(|found| !found.excludes(folder)) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn declared_in(document: &Arc<Document>) -> Option<Rc<Self>> {
        let table = document.root.get("workspace")?;
        Some(LATEST.with_borrow_mut(|latest| {
            latest.take_if(|latest| !Arc::ptr_eq(&latest.document, document));
            Rc::clone(latest.get_or_insert_with(|| Rc::new(Self::index(document, table))))
        }))
    }

    fn index(document: &Arc<Document>, table: &Node) -> Self {
        let paths = |key| {
            let paths = table.get(key).into_iter().flat_map(Node::items).filter_map(Node::as_str);
            paths.map(|path| folder_of(document).join_normalized(path)).collect()
        };
        let dependencies = table.get("dependencies").into_iter().flat_map(Node::entries);
        Self {
            document: Arc::clone(document),
            dependencies: dependencies.map(|entry| entry.key.clone()).zip(0..).collect(),
            excluded: paths("exclude"),
            listed: paths("members"),
        }
    }

    pub(super) fn folder(&self) -> &RelativePath {
        folder_of(&self.document)
    }

    /// The value of `key` in `[workspace.dependencies]`.
    pub(super) fn dependency(&self, key: &str) -> Option<&Node> {
        let entries = self.document.root.at(&["workspace", "dependencies"])?.entries();
        Some(&entries.get(*self.dependencies.get(key)?)?.node)
    }

    /// Cargo takes `exclude` as plain paths, not patterns, and lets a plain path in `members` win.
    pub(super) fn excludes(&self, folder: &RelativePath) -> bool {
        let covered = |paths: &[RelativePathBuf]| paths.iter().any(|path| folder.starts_with(path));
        covered(&self.excluded) && !covered(&self.listed)
    }

    pub(super) fn members(
        &self,
        files: &Files,
        problems: &mut Diagnostics,
    ) -> Vec<RelativePathBuf> {
        let folder = self.folder();
        let mut listing = Listing { files, folder, manifest: MANIFEST, problems };
        let patterns = listing.patterns(&self.document, &["workspace", "members"]);
        let mut members = listing.expand(&patterns, &[]);
        members.retain(|member| member != folder && !self.excludes(member));
        members.extend(self.document.root.get("package").map(|_| folder.to_owned()));
        in_order(members)
    }
}
