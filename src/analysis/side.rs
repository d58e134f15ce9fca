//! The files of one package, on one side of a comparison.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use relative_path::RelativePath;

use super::sources::Sources;
use crate::diagnostic::{Problem, Result};
use crate::ecosystem::past;
use crate::git::{Blobs, Contents, Listing, Repository};
use crate::text::{Limit, Source};
use crate::workspace::{Owners, Package};

#[derive(Debug, Problem, thiserror::Error)]
#[error("it is a link or a submodule")]
struct NoFile;

pub(super) struct Side<'a> {
    repository: &'a Repository,
    folder: &'a RelativePath,
    /// From the folder.
    files: BTreeMap<&'a RelativePath, Contents>,
}

impl<'a> Side<'a> {
    /// What `folder` holds, less the packages below it.
    pub(super) fn new(
        repository: &'a Repository,
        owners: &Owners,
        listing: &'a Listing,
        folder: &'a RelativePath,
    ) -> Self {
        let is_below =
            |other: &&Package| other.manifest.folder.as_str().len() > folder.as_str().len();
        let files = listing
            .below(folder)
            .filter(|(path, _)| !Owners::is_bookkeeping(path))
            .filter(|(path, _)| !owners.of(path).iter().any(is_below))
            .filter_map(|(path, contents)| Some((path.strip_prefix(folder).ok()?, contents)));
        Self { repository, folder, files: files.collect() }
    }

    pub(super) fn changed_since(&self, old: &Self) -> impl Iterator<Item = &'a RelativePath> {
        let differs = |path: &&RelativePath| self.files.get(path) != old.files.get(path);
        let paths = self.files.keys().chain(old.files.keys()).copied().filter(differs);
        paths.collect::<std::collections::BTreeSet<_>>().into_iter()
    }

    pub(super) fn sources(&self) -> Sources<'_> {
        let blobs = RefCell::new(None::<Blobs>);
        let load = move |path: &RelativePath| -> Result<Source> {
            match self.files[path] {
                Contents::Stored(blob) => {
                    let mut blobs = blobs.borrow_mut();
                    let blobs = blobs.get_or_insert_with(|| self.repository.blobs());
                    blobs.source(blob, path, Limit::Manifest)
                }
                Contents::OnDisk => {
                    let folder = self.folder.to_path(self.repository.root());
                    Ok(Source::read(&folder, path, Limit::Manifest)?.ok_or(NoFile)?)
                }
                Contents::Elsewhere => Err(NoFile.into()),
            }
        };
        Sources::new(self.files.keys().map(|path| (*path).to_owned()).collect(), load)
    }
}

/// Where `package` was in `old`: in its present folder, or in one whose manifest has gone since.
pub(super) fn former_folder<'a>(
    repository: &Repository,
    package: &'a Package,
    old: &'a Listing,
    new: &Listing,
) -> Option<&'a RelativePath> {
    let manifest = package.manifest.path();
    if old.has(manifest) {
        return Some(&package.manifest.folder);
    }
    let mut blobs = repository.blobs();
    let mut gone = old
        .below(RelativePath::new(""))
        .filter(|(path, _)| path.file_name() == manifest.file_name() && !new.has(path));
    gone.find_map(|(path, contents)| {
        let Contents::Stored(blob) = contents else { return None };
        let source = blobs.source(blob, path, Limit::Manifest).ok()?;
        (past::name(Arc::new(source))? == package.name()).then(|| path.parent())?
    })
}
