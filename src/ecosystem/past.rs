//! A manifest from history. It is read alone, since its workspace may be gone.

use std::sync::Arc;

use relative_path::RelativePath;

use super::{Adapter, Ecosystem};
use crate::text::{Document, Source};

/// The tables in which manifests keep a name and a version.
const TABLES: [&[&str]; 5] =
    [&["package"], &["workspace", "package"], &["project"], &["tool", "poetry"], &[]];

/// The ecosystem of the manifest at `path`, if it is one.
pub(crate) fn adapter(path: &RelativePath) -> Option<&'static dyn Adapter> {
    let name = path.file_name()?;
    let mut adapters = Ecosystem::ALL.into_iter().map(Ecosystem::adapter);
    adapters.find(|adapter| adapter.manifest_names().contains(&name))
}

pub(crate) fn name(manifest: Arc<Source>) -> Option<String> {
    written(manifest, "name")
}

pub(crate) fn version(manifest: Arc<Source>) -> Option<String> {
    written(manifest, "version")
}

/// A manifest that does not parse has nothing written.
fn written(manifest: Arc<Source>, key: &str) -> Option<String> {
    let format = adapter(manifest.path())?.format(manifest.path());
    let document = Document::parse(manifest, format).ok()?;
    TABLES.iter().find_map(|keys| document.root.at(keys)?.get(key)?.as_str()).map(str::to_owned)
}
