//! Deno packages, and the configs without a name that only import them.

mod artifact;
mod imports;
pub(super) mod lockfile;
mod members;

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::reading::{load, load_named, string};
use super::{Adapter, ArtifactType, Changes, DependencyKind, Ecosystem, Manifest, Mentions};
use crate::diagnostic::{Diagnostic, Diagnostics, Result};
use crate::text::{Document, Draft, Files, Format, Node};

const MANIFESTS: [&str; 2] = ["deno.json", "deno.jsonc"];
const LOCKFILE: &str = "deno.lock";

pub(super) struct Deno;

impl Adapter for Deno {
    fn manifest_names(&self) -> &'static [&'static str] {
        &MANIFESTS
    }

    fn has_package(&self, files: &Files, folder: &RelativePath) -> bool {
        // A broken file counts, so that it is reported.
        config(files, folder)
            .map_or(true, |config| config.is_some_and(|config| config.root.get("name").is_some()))
    }

    fn lockfile_names(&self) -> &'static [&'static str] {
        &[LOCKFILE]
    }

    fn members(
        &self,
        files: &Files,
        folder: &RelativePath,
        problems: &mut Diagnostics,
    ) -> Option<Vec<RelativePathBuf>> {
        members::list(files, folder, problems)
    }

    fn read(&self, files: &Files, folder: &RelativePath) -> Result<Option<Manifest>> {
        let Some(document) = config(files, folder)? else { return Ok(None) };
        let mut problems = Diagnostics::default();
        let [name, version] =
            ["name", "version"].map(|key| problems.ok(string(&document, &[key])).flatten());
        let map = problems.ok(imports::map_of(files, &document));
        problems.into_warnings()?;
        let kind = if name.is_some() { DependencyKind::Runtime } else { DependencyKind::Shared };
        Ok(Some(Manifest {
            ecosystem: Ecosystem::Deno,
            folder: folder.to_owned(),
            workspace_root: members::root_of(files, folder).to_owned(),
            version: version.filter(|_| name.is_some()),
            name: name.map(|name| name.value),
            private: document.root.get("publish").and_then(Node::as_bool) == Some(false),
            dependencies: map.map(|map| imports::read(&map, kind)).unwrap_or_default(),
            document,
        }))
    }

    fn artifact_type(&self, files: &Files, manifest: &Manifest) -> ArtifactType {
        artifact::detect(files, manifest)
    }

    fn update_lockfiles(&self, files: &Files, changes: &Changes, draft: &mut Draft) -> Result<()> {
        lockfile::update(files, changes, draft)
    }

    fn default_prefix(&self) -> &'static str {
        "^"
    }

    fn format(&self, _path: &RelativePath) -> Format {
        Format::Jsonc
    }

    fn mentions(&self, files: &Files, path: &RelativePath) -> Result<Mentions, Diagnostic> {
        let document = load_named(files, path, Format::Jsonc)?;
        let dependencies = imports::read(&document, DependencyKind::Runtime);
        Ok(Mentions::of_manifest(&document, &[], dependencies))
    }
}

/// The config in `folder`. Deno allows comments under either name.
fn config(files: &Files, folder: &RelativePath) -> Result<Option<Arc<Document>>, Diagnostic> {
    let load = |name: &&str| load(files, &folder.join(name), Format::Jsonc).transpose();
    MANIFESTS.iter().find_map(load).transpose()
}
