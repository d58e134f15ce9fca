//! JavaScript packages, as npm, pnpm, Yarn and Bun see them.

mod artifact;
mod lockfiles;
mod manager;
mod members;
mod shared;
mod specifier;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

pub(super) use self::artifact::FRAMEWORKS;
pub(crate) use self::lockfiles::{PnpmLock, PublishedCopies, is_modern_yarn_lock};
pub(crate) use self::manager::Manager;
pub(crate) use self::shared::{check_catalogs, is_from_catalog};
use self::specifier::Origin;
use super::reading::{load, load_named, string};
use super::{
    Adapter, ArtifactType, Changes, Dependency, DependencyKind, Ecosystem, Manifest, Mentions,
    SharedEntry,
};
use crate::diagnostic::{Diagnostic, Diagnostics, Result};
use crate::text::{Document, Draft, Entry, Field, Files, Format, Node};

const MANIFEST: &str = "package.json";

const TABLES: [(&str, DependencyKind); 4] = [
    ("dependencies", DependencyKind::Runtime),
    ("devDependencies", DependencyKind::Development),
    ("peerDependencies", DependencyKind::Peer),
    ("optionalDependencies", DependencyKind::Runtime),
];

pub(super) struct Npm;

impl Adapter for Npm {
    fn manifest_names(&self) -> &'static [&'static str] {
        &[MANIFEST]
    }

    fn lockfile_names(&self) -> &'static [&'static str] {
        &["package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock"]
    }

    fn members(
        &self,
        files: &Files,
        folder: &RelativePath,
        problems: &mut Diagnostics,
    ) -> Option<Vec<RelativePathBuf>> {
        members::with_root(files, folder, problems)
    }

    fn listed_members(
        &self,
        files: &Files,
        folder: &RelativePath,
        problems: &mut Diagnostics,
    ) -> Option<Vec<RelativePathBuf>> {
        members::list(files, folder, problems)
    }

    fn read(&self, files: &Files, folder: &RelativePath) -> Result<Option<Manifest>> {
        let Some(document) = load(files, &folder.join(MANIFEST), Format::Json)? else {
            return Ok(None);
        };
        let mut problems = Diagnostics::default();
        let [name, version] =
            ["name", "version"].map(|key| problems.ok(string(&document, &[key])).flatten());
        problems.into_warnings()?;
        let workspace_root = members::root_of(files, folder);
        let origin = Origin { files, folder, workspace_root };
        let resolve = |field, key: &str| shared::resolve(field, key, &origin);
        let mut dependencies = dependencies(&document, &origin, resolve);
        if folder == workspace_root {
            dependencies.extend(shared::dependencies(&origin));
        }
        Ok(Some(Manifest {
            ecosystem: Ecosystem::Npm,
            folder: folder.to_owned(),
            workspace_root: workspace_root.to_owned(),
            name: name.map(|name| name.value),
            version,
            private: is_private(&document),
            dependencies,
            document,
        }))
    }

    fn artifact_type(&self, files: &Files, manifest: &Manifest) -> ArtifactType {
        artifact::detect(files, manifest)
    }

    fn update_lockfiles(&self, files: &Files, changes: &Changes, draft: &mut Draft) -> Result<()> {
        let mut problems = lockfiles::update(files, changes, draft);
        problems.ok(super::deno::lockfile::update(files, changes, draft));
        // Warnings travel this way too, and do not stop a release.
        if problems.iter().next().is_none() { Ok(()) } else { Err(problems) }
    }

    fn shared_entries<'a>(&self, manifest: &'a Manifest) -> Vec<SharedEntry<'a>> {
        shared::entries(manifest)
    }

    fn default_prefix(&self) -> &'static str {
        "^"
    }

    fn format(&self, path: &RelativePath) -> Format {
        match path.file_name() {
            Some("pnpm-lock.yaml" | "yarn.lock") => Format::Yaml,
            Some("bun.lock") => Format::Jsonc,
            _ => Format::Json,
        }
    }

    fn mentions(&self, files: &Files, path: &RelativePath) -> Result<Mentions, Diagnostic> {
        // pnpm and Yarn do not record a member's version.
        if matches!(path.file_name(), Some("pnpm-lock.yaml" | "yarn.lock")) {
            return Ok(Mentions::default());
        }
        let document = load_named(files, path, self.format(path))?;
        if path.file_name().is_some_and(|name| self.lockfile_names().contains(&name)) {
            return Ok(lockfiles::mentions(&document));
        }
        let folder = path.parent().unwrap_or(path);
        let origin = Origin { files, folder, workspace_root: folder };
        let written = dependencies(&document, &origin, |field, _| field);
        Ok(Mentions::of_manifest(&document, &[], written))
    }
}

/// npm refuses to publish for `"private": "true"` too.
fn is_private(manifest: &Document) -> bool {
    let private = manifest.root.get("private");
    private.is_some_and(|node| node.as_bool() == Some(true) || node.as_str() == Some("true"))
}

/// The entries of the four tables. `resolve` may give an entry's key a value from elsewhere.
fn dependencies(
    manifest: &Arc<Document>,
    origin: &Origin,
    resolve: impl Fn(Field, &str) -> Field,
) -> Vec<Dependency> {
    let mut dependencies = Vec::new();
    for table in TABLES {
        for entry in manifest.root.get(table.0).into_iter().flat_map(Node::entries) {
            let Some(field) = manifest.field(&entry.node) else { continue };
            dependencies.push(dependency(entry, resolve(field, &entry.key), table, origin));
        }
    }
    dependencies
}

fn dependency(
    entry: &Entry,
    specifier: Field,
    (table, kind): (&'static str, DependencyKind),
    origin: &Origin,
) -> Dependency {
    let (alias, resolves, constraint) = specifier::read(specifier, origin);
    Dependency {
        name: alias.unwrap_or_else(|| entry.key.clone()),
        key: entry.key.clone(),
        key_span: entry.key_span.clone(),
        table,
        kind,
        resolves,
        constraint,
    }
}
