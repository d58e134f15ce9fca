//! Packages, groups and the edges between them.

use relative_path::RelativePath;

use super::dynamic::DynamicVersion;
use crate::config::Settings;
use crate::ecosystem::{Dependency, Ecosystem, Manifest, Tagging};
use crate::text::Span;
use crate::version::Version;

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) struct PackageIndex(pub(crate) usize);

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) struct GroupIndex(pub(crate) usize);

/// What an id names.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) enum Target {
    Group(GroupIndex),
    Package(PackageIndex),
}

impl Target {
    pub(crate) fn kind(self) -> &'static str {
        match self {
            Self::Group(_) => "group",
            Self::Package(_) => "package",
        }
    }
}

/// How much `mc` has to do with a manifest. Its internal ranges are mended whatever the role.
#[derive(Debug)]
pub(crate) enum Role {
    /// Changesets may name it.
    Managed(Box<Settings>),
    /// A workspace member that the config leaves out.
    Member,
    /// No member: a root manifest, a nested workspace, or a package that the config excludes.
    Bystander,
}

/// One manifest of the workspace.
#[derive(Debug)]
pub struct Package {
    pub(crate) index: PackageIndex,
    pub(crate) id: String,
    pub(crate) manifest: Manifest,
    pub(crate) version: Option<Version>,
    /// The version in the manifest. It can differ from the above where that comes from tags.
    pub(crate) written_version: Option<Version>,
    pub(crate) dynamic_version: Option<DynamicVersion>,
    /// The tags that its package manager prescribes. It has these even in a group.
    pub(crate) tagging: Option<Tagging>,
    pub(crate) role: Role,
    pub(crate) group: Option<GroupIndex>,
    /// Its entries that lead to other packages of the workspace.
    pub(crate) uses: Vec<Edge>,
    /// The entries of other packages that lead here.
    pub(crate) used_by: Vec<Edge>,
    /// Its entries that name a package of the workspace, but are locked to a published copy.
    pub(crate) published_copies: Vec<Edge>,
}

impl Package {
    /// What changesets call it.
    #[must_use]
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What its manifest calls it.
    #[must_use]
    pub fn name(&self) -> &str {
        self.manifest.name.as_deref().unwrap_or(&self.id)
    }

    /// Which package managers it is for.
    #[must_use]
    pub fn ecosystem(&self) -> Ecosystem {
        self.manifest.ecosystem
    }

    /// Its manifest, from the workspace root, with `/` between the parts.
    #[must_use]
    pub fn manifest_path(&self) -> &str {
        self.manifest.path().as_str()
    }

    /// Its current version, if it has one.
    #[must_use]
    pub fn version(&self) -> Option<&Version> {
        self.version.as_ref()
    }

    /// The file that holds its version, where in it, and what stands there.
    pub(crate) fn version_text(&self) -> Option<(&RelativePath, &Span, &str)> {
        match (&self.manifest.version, &self.dynamic_version) {
            (Some(field), _) => Some((field.document.path(), &field.span, &field.value)),
            (None, Some(place)) => Some((place.source.path(), &place.span, place.text())),
            (None, None) => None,
        }
    }

    /// `version` as its files have it. No plan holds one that its ecosystem cannot write.
    pub(crate) fn spell(&self, version: &Version) -> String {
        self.ecosystem().adapter().spell(version).unwrap_or_else(|_| version.to_string())
    }

    pub(super) fn has_dynamic_version(&self) -> bool {
        self.ecosystem().adapter().has_dynamic_version(&self.manifest)
    }

    pub(crate) fn settings(&self) -> Option<&Settings> {
        match &self.role {
            Role::Managed(settings) => Some(settings),
            Role::Member | Role::Bystander => None,
        }
    }

    pub(crate) fn is_managed(&self) -> bool {
        self.settings().is_some()
    }

    /// The name that monochange's JSON gives it: `npm:packages/a/package.json`.
    pub(crate) fn qualified_path(&self) -> String {
        format!("{}:{}", self.ecosystem(), self.manifest_path())
    }

    /// The entry of this package's manifest that `edge` stands for.
    pub(crate) fn entry(&self, edge: Edge) -> &Dependency {
        debug_assert_eq!(edge.from, self.index);
        &self.manifest.dependencies[edge.entry]
    }
}

/// One dependency entry that resolves to a package of the workspace.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) from: PackageIndex,
    pub(crate) to: PackageIndex,
    pub(super) entry: usize,
}

/// Packages that share a version.
#[derive(Debug)]
pub(crate) struct Group {
    pub(crate) index: GroupIndex,
    pub(crate) id: String,
    pub(crate) members: Vec<PackageIndex>,
    /// Only the members that are released anyway share the version.
    pub(crate) linked: bool,
    /// Whether each member has its own tag and title, rather than the group's.
    pub(crate) separate: bool,
    pub(crate) settings: Settings,
}
