//! Dart and Flutter packages: `pubspec.yaml` and `pubspec.lock`.

mod artifact;
mod lockfile;
mod members;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};
use semver::BuildMetadata;

use super::reading::{follow, load, load_named, string, text};
use super::{
    Adapter, ArtifactType, Changes, Constraint, Dependency, DependencyKind, Ecosystem, Manifest,
    Mentions, Requirement, Resolves,
};
use crate::diagnostic::{Diagnostic, Diagnostics, Result};
use crate::text::{Document, Draft, Files, Format, Node};
use crate::version::{Dialect, Version};

const MANIFEST: &str = "pubspec.yaml";
const LOCKFILE: &str = "pubspec.lock";

const TABLES: [(&str, DependencyKind); 3] = [
    ("dependencies", DependencyKind::Runtime),
    ("dev_dependencies", DependencyKind::Development),
    ("dependency_overrides", DependencyKind::Shared),
];

pub(super) struct Dart;

impl Adapter for Dart {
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
        members::list(files, folder, problems)
    }

    fn satellites(
        &self,
        files: &Files,
        root: &RelativePath,
        members: &[RelativePathBuf],
    ) -> Vec<RelativePathBuf> {
        super::nearby::dependents(self, files, root, members)
    }

    fn read(&self, files: &Files, folder: &RelativePath) -> Result<Option<Manifest>> {
        let Some(document) = pubspec(files, folder)? else { return Ok(None) };
        let mut problems = Diagnostics::default();
        let [name, version] =
            ["name", "version"].map(|key| problems.ok(string(&document, &[key])).flatten());
        problems.into_warnings()?;
        Ok(Some(Manifest {
            ecosystem: Ecosystem::Dart,
            folder: folder.to_owned(),
            workspace_root: members::root_of(files, folder).to_owned(),
            name: name.map(|name| name.value),
            version,
            private: is_private(&document),
            dependencies: dependencies(files, folder, &document),
            document,
        }))
    }

    /// pub orders by the build number too.
    fn is_above(&self, version: &Version, other: &Version) -> bool {
        version > other
    }

    /// App stores refuse a build number that they have seen, so it keeps counting.
    fn succeed(&self, current: &Version, next: Version) -> Version {
        if !next.build.is_empty() {
            return next;
        }
        Version { build: count(&current.build).unwrap_or_else(|| current.build.clone()), ..next }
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
        Format::Yaml
    }

    fn mentions(&self, files: &Files, path: &RelativePath) -> Result<Mentions, Diagnostic> {
        let document = load_named(files, path, Format::Yaml)?;
        if path.file_name() == Some(LOCKFILE) {
            return Ok(lockfile::mentions(&document));
        }
        let dependencies = dependencies(files, path.parent().unwrap_or(path), &document);
        Ok(Mentions::of_manifest(&document, &[], dependencies))
    }
}

fn pubspec(files: &Files, folder: &RelativePath) -> Result<Option<Arc<Document>>, Diagnostic> {
    load(files, &folder.join(MANIFEST), Format::Yaml)
}

fn is_private(pubspec: &Document) -> bool {
    text(&pubspec.root, "publish_to") == Some("none")
}

fn dependencies(files: &Files, folder: &RelativePath, pubspec: &Arc<Document>) -> Vec<Dependency> {
    let mut dependencies = Vec::new();
    for (table, kind) in TABLES {
        for entry in pubspec.root.get(table).into_iter().flat_map(Node::entries) {
            let value = &entry.node;
            let range = pubspec.field(value.get("version").unwrap_or(value));
            let constraint = match range.filter(|range| range.value.trim() != "any") {
                Some(range) => Constraint::Range(Requirement::whole(range, Dialect::Dart)),
                None if kind == DependencyKind::Shared => continue,
                None => Constraint::Any,
            };
            let resolves = match text(value, "path") {
                Some(path) => follow(files, folder, path),
                None if value.get("git").or(value.get("sdk")).is_some() => Resolves::Elsewhere,
                None => Resolves::Name,
            };
            dependencies.push(Dependency {
                name: entry.key.clone(),
                key: entry.key.clone(),
                key_span: entry.key_span.clone(),
                table,
                kind,
                resolves,
                constraint,
            });
        }
    }
    dependencies
}

/// `build` with its last number one higher and no narrower, if it has a number.
fn count(build: &BuildMetadata) -> Option<BuildMetadata> {
    let mut parts: Vec<_> = build.split('.').map(str::to_owned).collect();
    let last = parts.iter_mut().rfind(|part| part.bytes().all(|byte| byte.is_ascii_digit()))?;
    *last = format!("{:01$}", last.parse::<u128>().ok()?.checked_add(1)?, last.len());
    BuildMetadata::new(&parts.join(".")).ok()
}
