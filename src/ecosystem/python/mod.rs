//! Python packages: `pyproject.toml` as PEP 621, uv and Poetry write it, and `uv.lock`.

mod artifact;
mod dependencies;
mod lockfile;
mod members;

use std::borrow::Cow;
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::mentions::named;
use super::reading::{load, load_named, string, text};
use super::{Adapter, ArtifactType, Changes, Ecosystem, Manifest, Mentions};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::text::{Document, Draft, Files, Format, Node};
use crate::version::{Version, python};

const MANIFEST: &str = "pyproject.toml";
const UV_LOCK: &str = "uv.lock";
const POETRY_LOCK: &str = "poetry.lock";

/// The tables that may hold a package's name and version. The first that has the key counts.
const OWN_TABLES: [&[&str]; 2] = [&["project"], &["tool", "poetry"]];

#[derive(Debug, Problem, thiserror::Error)]
enum VersionError {
    #[error("`{0}` is not a Python version that `mc` can raise")]
    #[diagnostic(help(
        "write up to three numbers with no epoch or local part, as in `1.2.0`, `1.2.0rc1` or `1.2.0.post1`"
    ))]
    Unreadable(String),
    #[error("Python has no way to write the version {0}")]
    #[diagnostic(help(
        "name the prerelease `alpha`, `beta`, `rc` or `dev` with a number, and give no build metadata"
    ))]
    Unspellable(Version),
}

pub(super) struct Python;

impl Adapter for Python {
    fn manifest_names(&self) -> &'static [&'static str] {
        &[MANIFEST]
    }

    fn lockfile_names(&self) -> &'static [&'static str] {
        &[UV_LOCK, POETRY_LOCK]
    }

    /// A broken file counts, so that reading it reports the fault.
    fn has_package(&self, files: &Files, folder: &RelativePath) -> bool {
        !matches!(pyproject(files, folder), Ok(None))
    }

    fn members(
        &self,
        files: &Files,
        folder: &RelativePath,
        problems: &mut Diagnostics,
    ) -> Option<Vec<RelativePathBuf>> {
        members::list(files, folder, problems)
    }

    /// Poetry has no workspaces: path dependencies are what holds its packages together.
    fn excludes(&self, files: &Files, root: &RelativePath, folder: &RelativePath) -> bool {
        folder.starts_with("..") || members::workspace(files, root).is_some()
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
        let Some(document) = pyproject(files, folder)? else { return Ok(None) };
        let mut problems = Diagnostics::default();
        let [name, version] = ["name", "version"].map(|key| {
            let mut places = OWN_TABLES.iter().map(|table| [table, &[key][..]].concat());
            places.find_map(|keys| problems.ok(string(&document, &keys))?)
        });
        problems.into_warnings()?;
        Ok(Some(Manifest {
            ecosystem: Ecosystem::Python,
            folder: folder.to_owned(),
            workspace_root: members::root_of(files, folder).to_owned(),
            name: name.map(|name| name.value),
            version: version.filter(|_| !has_placeholder_version(&document.root)),
            private: is_private(&document.root),
            dependencies: dependencies::read(files, folder, &document),
            document,
        }))
    }

    fn canonical_name<'a>(&self, name: &'a str) -> Cow<'a, str> {
        normalise(name).into()
    }

    fn has_dynamic_version(&self, manifest: &Manifest) -> bool {
        let root = &manifest.document.root;
        manifest.version.is_none()
            && (lists(root, &["project", "dynamic"], "version") || has_placeholder_version(root))
    }

    fn parse_version(&self, text: &str) -> Option<Version> {
        python::read(text)
    }

    fn version_fault(&self, text: &str) -> Option<Diagnostic> {
        Some(VersionError::Unreadable(text.into()).into())
    }

    fn spell(&self, version: &Version) -> Result<String, Diagnostic> {
        let spelt = python::spell(version).map(|spelt| spelt.to_string());
        spelt.ok_or_else(|| VersionError::Unspellable(version.clone()).into())
    }

    /// A `.dev` release comes before an alpha, and a `.post` release after its version.
    fn is_above(&self, version: &Version, other: &Version) -> bool {
        match python::spell(version).zip(python::spell(other)) {
            Some((version, other)) => version > other,
            None => version.cmp_precedence(other).is_gt(),
        }
    }

    fn artifact_type(&self, files: &Files, manifest: &Manifest) -> ArtifactType {
        artifact::detect(files, manifest)
    }

    fn update_lockfiles(&self, files: &Files, changes: &Changes, draft: &mut Draft) -> Result<()> {
        lockfile::update(files, changes, draft)
    }

    fn stale_lockfiles(&self, files: &Files, changes: &Changes) -> Diagnostics {
        lockfile::stale(files, changes)
    }

    fn default_prefix(&self) -> &'static str {
        ">="
    }

    fn format(&self, _path: &RelativePath) -> Format {
        Format::Toml
    }

    fn mentions(&self, files: &Files, path: &RelativePath) -> Result<Mentions, Diagnostic> {
        let document = load_named(files, path, Format::Toml)?;
        let own: Vec<_> = if path.extension() == Some("lock") {
            lockfile::packages(&document).filter(|one| lockfile::path_of(one).is_some()).collect()
        } else {
            OWN_TABLES.iter().filter_map(|table| document.root.at(table)).collect()
        };
        let own = own.into_iter().filter_map(named).map(|(name, table)| (normalise(name), table));
        let dependencies = dependencies::read(files, path.parent().unwrap_or(path), &document);
        Ok(Mentions::of_tables(&document, own).with(dependencies))
    }
}

/// The `pyproject.toml` in `folder`, unless it only configures tools.
fn pyproject(files: &Files, folder: &RelativePath) -> Result<Option<Arc<Document>>, Diagnostic> {
    let document = load(files, &folder.join(MANIFEST), Format::Toml)?;
    let mut tables = OWN_TABLES.into_iter().chain([members::WORKSPACE]);
    Ok(document.filter(|document| tables.any(|table| document.root.at(table).is_some())))
}

/// `name` as PEP 503 compares it: `Acme_Base` and `acme.base` are `acme-base`.
fn normalise(name: &str) -> String {
    let words: Vec<_> = name.split(['-', '_', '.']).filter(|word| !word.is_empty()).collect();
    words.join("-").to_ascii_lowercase()
}

fn is_named(table: &Node, normalised: &str) -> bool {
    text(table, "name").is_some_and(|name| normalise(name) == normalised)
}

/// Whether the list at `keys` holds `item`.
fn lists(root: &Node, keys: &[&str], item: &str) -> bool {
    root.at(keys).is_some_and(|list| list.items().iter().any(|one| one.as_str() == Some(item)))
}

/// Poetry demands a version even where a plugin replaces it at each build.
fn has_placeholder_version(root: &Node) -> bool {
    root.at(&["tool", "poetry-dynamic-versioning", "enable"]).and_then(Node::as_bool) == Some(true)
}

fn is_private(root: &Node) -> bool {
    let is_off = |keys: [&str; 3]| root.at(&keys).and_then(Node::as_bool) == Some(false);
    let mut own = OWN_TABLES.iter().filter_map(|table| root.at(table));
    own.any(|table| lists(table, &["classifiers"], "Private :: Do Not Upload"))
        || is_off(["tool", "uv", "package"])
        || is_off(["tool", "poetry", "package-mode"])
}
