//! Go modules, whose versions are tags and are written only where other modules require them.

mod artifact;
mod members;
mod requirements;
mod tagging;

use std::collections::BTreeSet;

use relative_path::{RelativePath, RelativePathBuf};

use super::reading::{load, load_named, text};
use super::{Adapter, ArtifactType, Changes, Ecosystem, Manifest, Mentions, Tagging};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::text::{Draft, Files, Format};

const MANIFEST: &str = "go.mod";

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` will be out of date after this release, and Go refuses to build with that")]
#[diagnostic(
    severity(Warning),
    help(
        "run `go mod vendor`, or `go work vendor`; `[ecosystems.go] lockfile_commands` can do so"
    )
)]
struct Vendored(RelativePathBuf);

pub(super) struct Go;

impl Adapter for Go {
    fn manifest_names(&self) -> &'static [&'static str] {
        &[MANIFEST]
    }

    fn lockfile_names(&self) -> &'static [&'static str] {
        &["go.sum", "go.work.sum"]
    }

    fn members(
        &self,
        files: &Files,
        folder: &RelativePath,
        problems: &mut Diagnostics,
    ) -> Option<Vec<RelativePathBuf>> {
        members::list(files, folder, problems)
    }

    fn satellites(
        &self,
        files: &Files,
        root: &RelativePath,
        _members: &[RelativePathBuf],
    ) -> Vec<RelativePathBuf> {
        let mut modules = members::below(files, root);
        modules.retain(|folder| requirements::replaces_by_folder(files, folder));
        modules
    }

    fn read(&self, files: &Files, folder: &RelativePath) -> Result<Option<Manifest>> {
        let Some(document) = load(files, &folder.join(MANIFEST), Format::GoMod)? else {
            return Ok(None);
        };
        let work = members::work_file_of(files, folder);
        let root = work.as_ref().and_then(|work| work.path().parent());
        Ok(Some(Manifest {
            ecosystem: Ecosystem::Go,
            folder: folder.to_owned(),
            workspace_root: root.unwrap_or(folder).to_owned(),
            name: text(&document.root, "module").map(str::to_owned),
            version: None,
            private: false,
            dependencies: requirements::read(files, &document, work.as_ref()),
            document,
        }))
    }

    fn tagging(&self, manifest: &Manifest, from_top: &RelativePath) -> Option<Tagging> {
        Some(tagging::of(manifest.name.as_deref()?, from_top))
    }

    fn artifact_type(&self, files: &Files, manifest: &Manifest) -> ArtifactType {
        artifact::detect(files, manifest)
    }

    /// A checksum is of a tagged commit, which does not exist yet.
    fn update_lockfiles(&self, _: &Files, _: &Changes, _: &mut Draft) -> Result<()> {
        Ok(())
    }

    fn stale_lockfiles(&self, files: &Files, changes: &Changes) -> Diagnostics {
        let manifests = changes.ranges.iter().map(|change| change.manifest);
        let folders = manifests.flat_map(|manifest| [&manifest.folder, &manifest.workspace_root]);
        let lists: BTreeSet<_> = folders.map(|folder| folder.join("vendor/modules.txt")).collect();
        let lists = lists.into_iter().filter(|list| files.is_file(list));
        lists.map(|list| Diagnostic::new(Vendored(list.clone())).in_file(&list)).collect()
    }

    fn default_prefix(&self) -> &'static str {
        "v"
    }

    fn format(&self, _path: &RelativePath) -> Format {
        Format::GoMod
    }

    fn mentions(&self, files: &Files, path: &RelativePath) -> Result<Mentions, Diagnostic> {
        let document = load_named(files, path, Format::GoMod)?;
        let dependencies = requirements::read(files, &document, None);
        Ok(Mentions::of_manifest(&document, &[], dependencies))
    }
}
