//! Rust crates: `Cargo.toml` and `Cargo.lock`.

mod artifact;
mod dependencies;
mod lockfile;
mod patches;
mod satellites;
#[cfg(test)]
mod tests;
mod workspace;

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use self::workspace::Workspace;
use super::reading::{load, load_named, misshapen, string};
use super::{Adapter, ArtifactType, Changes, Ecosystem, Manifest, Mentions, SharedEntry};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::text::{Document, Draft, Files, Format, Node, Value};
use crate::version::Version;

const MANIFEST: &str = "Cargo.toml";
const LOCKFILE: &str = "Cargo.lock";

#[derive(Debug, Problem, thiserror::Error)]
enum CargoError {
    #[error("the package has no name")]
    #[diagnostic(help("add `name` to `[package]`"))]
    Nameless,
    #[error("`{key}` is inherited, but the crate belongs to no workspace")]
    #[diagnostic(help("write the value here, or make the crate a member of a workspace"))]
    NoWorkspace { key: String },
    #[error("`{key}` is inherited, but `{root}` does not set it")]
    #[diagnostic(help("add `{key}` to `[workspace.{table}]` there, or write the value here"))]
    NotInherited { key: String, table: &'static str, root: RelativePathBuf },
    #[error("`{0}` declares no workspace")]
    #[diagnostic(help("point `package.workspace` at the folder of the workspace's root manifest"))]
    NotARoot(RelativePathBuf),
}

impl CargoError {
    /// Why `key` cannot be taken from `[workspace.<table>]`.
    fn not_inherited(workspace: Option<&Workspace>, table: &'static str, key: &str) -> Self {
        let key = key.to_owned();
        match workspace {
            Some(root) => Self::NotInherited { key, table, root: root.document.path().into() },
            None => Self::NoWorkspace { key },
        }
    }
}

pub(super) struct Cargo;

impl Adapter for Cargo {
    fn manifest_names(&self) -> &'static [&'static str] {
        &[MANIFEST]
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
        let workspace = problems.ok(Workspace::at(files, folder))??;
        Some(workspace.members(files, problems))
    }

    fn excludes(&self, files: &Files, root: &RelativePath, folder: &RelativePath) -> bool {
        let Ok(Some(workspace)) = Workspace::at(files, root) else { return true };
        root.relative(folder).starts_with("..") || workspace.excludes(folder)
    }

    fn satellites(
        &self,
        files: &Files,
        root: &RelativePath,
        members: &[RelativePathBuf],
    ) -> Vec<RelativePathBuf> {
        satellites::find(files, root, members)
    }

    fn read(&self, files: &Files, folder: &RelativePath) -> Result<Option<Manifest>> {
        let Some(document) = load(files, &folder.join(MANIFEST), Format::Toml)? else {
            return Ok(None);
        };
        let workspace = Workspace::of(files, folder, &document)?;
        let workspace = workspace.as_deref();
        let mut problems = Diagnostics::default();
        let name = problems.ok(name(&document)).flatten();
        let version = origin(&document, workspace, "version");
        let version = problems.ok(version.and_then(|(at, keys)| string(at, &keys))).flatten();
        let publish = problems.ok(origin(&document, workspace, "publish"));
        let publish = publish.and_then(|(at, keys)| at.root.at(&keys));
        let dependencies = dependencies::all(files, &document, workspace, &mut problems);
        problems.into_warnings()?;
        Ok(Some(Manifest {
            ecosystem: Ecosystem::Cargo,
            folder: folder.to_owned(),
            workspace_root: workspace.map_or(folder, Workspace::folder).to_owned(),
            name,
            private: version.is_none() || publish.is_some_and(forbids_publishing),
            version,
            dependencies,
            document,
        }))
    }

    /// A crate's metadata names what it wraps, as in `+zlib.1.3`, and a release does not change that.
    fn succeed(&self, current: &Version, next: Version) -> Version {
        if next.build.is_empty() { Version { build: current.build.clone(), ..next } } else { next }
    }

    fn artifact_type(&self, files: &Files, manifest: &Manifest) -> ArtifactType {
        artifact::detect(files, manifest)
    }

    fn update_lockfiles(&self, files: &Files, changes: &Changes, draft: &mut Draft) -> Result<()> {
        lockfile::update(files, changes, draft)
    }

    fn shared_entries<'a>(&self, manifest: &'a Manifest) -> Vec<SharedEntry<'a>> {
        dependencies::shared(manifest)
    }

    fn stale_lockfiles(&self, files: &Files, changes: &Changes) -> Diagnostics {
        patches::outgrown(files, changes)
    }

    fn default_prefix(&self) -> &'static str {
        ""
    }

    fn format(&self, _path: &RelativePath) -> Format {
        Format::Toml
    }

    fn mentions(&self, files: &Files, path: &RelativePath) -> Result<Mentions, Diagnostic> {
        let document = load_named(files, path, Format::Toml)?;
        if path.file_name() == Some(LOCKFILE) {
            return Ok(lockfile::mentions(&document));
        }
        let dependencies = dependencies::written(files, &document);
        Ok(Mentions::of_manifest(&document, &["package"], dependencies))
    }
}

fn name(document: &Arc<Document>) -> Result<Option<String>, Diagnostic> {
    let Some(package) = document.root.get("package") else { return Ok(None) };
    if !package.is_table() {
        return Err(misshapen(document, package, "package", "a table"));
    }
    let name = string(document, &["package", "name"])?;
    name.map(|name| Some(name.value)).ok_or_else(|| document.report(package, CargoError::Nameless))
}

/// The file and the keys at which the package's `key` is written, if it is anywhere.
fn origin<'a>(
    document: &'a Arc<Document>,
    workspace: Option<&'a Workspace>,
    key: &'static str,
) -> Result<(&'a Arc<Document>, Vec<&'static str>), Diagnostic> {
    let own = vec!["package", key];
    let Some(node) = document.root.at(&own).filter(|node| inherits(node)) else {
        return Ok((document, own));
    };
    let shared = vec!["workspace", "package", key];
    match workspace.filter(|root| root.document.root.at(&shared).is_some()) {
        Some(root) => Ok((&root.document, shared)),
        None => Err(document.report(node, CargoError::not_inherited(workspace, "package", key))),
    }
}

/// Whether a value is `{ workspace = true }`.
fn inherits(node: &Node) -> bool {
    node.get("workspace").and_then(Node::as_bool) == Some(true)
}

fn forbids_publishing(publish: &Node) -> bool {
    match &publish.value {
        Value::List(registries) => registries.is_empty(),
        _ => publish.as_bool() == Some(false),
    }
}

/// The folder that holds `document`.
fn folder_of(document: &Document) -> &RelativePath {
    document.path().parent().unwrap_or(RelativePath::new(""))
}
