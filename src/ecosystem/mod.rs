//! What differs between package managers, behind one trait.
//!
//! An ecosystem turns its files into [`Manifest`]s and follows a release into its lockfiles.
//! Versions and ranges are [`Field`](crate::text::Field)s, so editing them needs no code here.

mod artifact;
mod cargo;
mod dart;
mod deno;
#[cfg(test)]
mod fixture;
mod go;
mod listing;
mod manifest;
mod mentions;
mod nearby;
mod npm;
pub(crate) mod past;
mod python;
mod reading;
mod search;

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;

use relative_path::{RelativePath, RelativePathBuf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use artifact::ArtifactType;
pub(crate) use manifest::{
    Constraint, Dependency, DependencyKind, Manifest, Requirement, Resolves,
};
pub(crate) use mentions::{Mention, Mentions};
pub(crate) use npm::{Manager, PnpmLock, PublishedCopies, check_catalogs, is_from_catalog};
pub(crate) use search::{NOT_PACKAGES, search};

use crate::diagnostic::{Diagnostic, Diagnostics, Result};
use crate::schema;
use crate::text::{Draft, Files, Format};
use crate::version::Version;

/// A family of package managers that share a manifest format.
#[derive(
    Clone, Copy, Debug, Deserialize, Eq, Hash, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[schemars(transform = schema::all_names::<Self>)]
pub enum Ecosystem {
    /// Rust crates.
    Cargo,
    /// npm, pnpm, Yarn and Bun packages.
    Npm,
    /// Dart and Flutter packages.
    #[serde(alias = "flutter")]
    Dart,
    /// Deno packages.
    Deno,
    /// Go modules.
    Go,
    /// Python packages, as uv and Poetry manage them.
    Python,
}

impl Ecosystem {
    pub(crate) const ALL: [Self; 6] =
        [Self::Cargo, Self::Npm, Self::Dart, Self::Deno, Self::Go, Self::Python];

    pub(crate) fn adapter(self) -> &'static dyn Adapter {
        match self {
            Self::Cargo => &cargo::Cargo,
            Self::Npm => &npm::Npm,
            Self::Dart => &dart::Dart,
            Self::Deno => &deno::Deno,
            Self::Go => &go::Go,
            Self::Python => &python::Python,
        }
    }
}

impl fmt::Display for Ecosystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

pub(crate) trait Adapter: Sync {
    /// The names that a manifest may have, the preferred one first.
    fn manifest_names(&self) -> &'static [&'static str];

    /// Whether `folder` has a manifest that is more than a tool's config.
    fn has_package(&self, files: &Files, folder: &RelativePath) -> bool {
        self.manifest_names().iter().any(|name| files.is_file(&folder.join(name)))
    }

    /// The names of the lockfiles that the package managers write beside a workspace's root manifest.
    fn lockfile_names(&self) -> &'static [&'static str];

    /// The folders of the members of the workspace that is declared in `folder`, as the package
    /// manager finds them, or `None` if none is declared there. `folder` itself is listed only if
    /// it holds a package that is there to be released.
    fn members(
        &self,
        files: &Files,
        folder: &RelativePath,
        problems: &mut Diagnostics,
    ) -> Option<Vec<RelativePathBuf>>;

    /// The members as Changesets counts them: a JavaScript root is one only if a pattern names it.
    fn listed_members(
        &self,
        files: &Files,
        folder: &RelativePath,
        problems: &mut Diagnostics,
    ) -> Option<Vec<RelativePathBuf>> {
        self.members(files, folder, problems)
    }

    /// Whether a path dependency on `folder` leaves it outside the workspace declared in `root`.
    fn excludes(&self, _files: &Files, _root: &RelativePath, _folder: &RelativePath) -> bool {
        true
    }

    /// The folders of packages that are not among `members` but may depend on them by path, such
    /// as a fuzzer with a workspace of its own. Their manifests may be broken.
    fn satellites(
        &self,
        _files: &Files,
        _root: &RelativePath,
        _members: &[RelativePathBuf],
    ) -> Vec<RelativePathBuf> {
        Vec::new()
    }

    /// Reads the manifest in `folder`, if there is one, with whatever it inherits.
    fn read(&self, files: &Files, folder: &RelativePath) -> Result<Option<Manifest>>;

    /// What the package is to its users, as far as its manifest and its layout show.
    fn artifact_type(&self, files: &Files, manifest: &Manifest) -> ArtifactType;

    /// The entries in the workspace's own files from which `manifest` takes a dependency.
    fn shared_entries<'a>(&self, _manifest: &'a Manifest) -> Vec<SharedEntry<'a>> {
        Vec::new()
    }

    /// The one form of `name` by which a [`Dependency`] refers to its package.
    fn canonical_name<'a>(&self, name: &'a str) -> Cow<'a, str> {
        name.into()
    }

    /// Whether `manifest` leaves its version to a build tool, which reads it from another file.
    fn has_dynamic_version(&self, _manifest: &Manifest) -> bool {
        false
    }

    /// Reads a manifest's version.
    fn parse_version(&self, text: &str) -> Option<Version> {
        Version::parse(text.trim()).ok()
    }

    /// Why `text` cannot be read, if there is more to say than that it is no semantic version.
    fn version_fault(&self, _text: &str) -> Option<Diagnostic> {
        None
    }

    /// `version` as this ecosystem's files have it, or why they cannot.
    fn spell(&self, version: &Version) -> Result<String, Diagnostic> {
        Ok(version.to_string())
    }

    /// Whether `version` is a later release than `other`. Build metadata counts for nothing in most registries.
    fn is_above(&self, version: &Version, other: &Version) -> bool {
        version.cmp_precedence(other).is_gt()
    }

    /// `next` with the build metadata that it should carry, given that it follows `current`.
    fn succeed(&self, _current: &Version, next: Version) -> Version {
        next
    }

    /// The tags that are the package's versions, if its package manager prescribes them.
    /// `from_top` is the manifest's folder, from the top of the git repository.
    fn tagging(&self, _manifest: &Manifest, _from_top: &RelativePath) -> Option<Tagging> {
        None
    }

    /// Brings the lockfiles that know the changed packages up to date, in place and offline.
    fn update_lockfiles(&self, files: &Files, changes: &Changes, draft: &mut Draft) -> Result<()>;

    /// A warning for each lockfile that only its package manager can bring up to date.
    fn stale_lockfiles(&self, _files: &Files, _changes: &Changes) -> Diagnostics {
        Diagnostics::default()
    }

    /// What goes before a version in a dependency of a typed `versioned_files` entry.
    fn default_prefix(&self) -> &'static str;

    /// How to parse the manifest or lockfile at `path`.
    fn format(&self, path: &RelativePath) -> Format;

    /// The places where the manifest or lockfile at `path`, which need not be a member's, names a
    /// version of any package.
    fn mentions(&self, files: &Files, path: &RelativePath) -> Result<Mentions, Diagnostic>;
}

/// The tags in which a package manager looks for the versions of one package.
#[derive(Debug)]
pub(crate) struct Tagging {
    /// They are `folder/v1.2.3`, or `v1.2.3` if this is empty.
    pub(crate) folder: RelativePathBuf,
    /// The major versions that the package may have under its present name.
    pub(crate) majors: RangeInclusive<u64>,
    /// The name that another major version needs, up to the number.
    pub(crate) name_before_major: String,
}

/// A dependency that is described once for many packages, as in a catalog.
#[derive(Debug)]
pub(crate) struct SharedEntry<'a> {
    /// It need not exist.
    pub(crate) file: RelativePathBuf,
    pub(crate) format: Format,
    /// The keys that lead to it. Of several ways, the first that leads anywhere counts.
    pub(crate) places: Vec<Vec<&'a str>>,
}

/// What a release does to one ecosystem's manifests.
#[derive(Debug)]
pub(crate) struct Changes<'a> {
    /// Every manifest of the ecosystem, changed or not.
    pub(crate) manifests: Vec<&'a Manifest>,
    pub(crate) versions: Vec<VersionChange<'a>>,
    pub(crate) ranges: Vec<RangeChange<'a>>,
}

#[derive(Debug)]
pub(crate) struct VersionChange<'a> {
    pub(crate) manifest: &'a Manifest,
    pub(crate) old: &'a Version,
    pub(crate) new: &'a Version,
}

#[derive(Debug)]
pub(crate) struct RangeChange<'a> {
    pub(crate) manifest: &'a Manifest,
    pub(crate) dependency: &'a Dependency,
    /// The field's whole new value, with its protocol.
    pub(crate) new: String,
}
