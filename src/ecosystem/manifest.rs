//! A manifest, in the terms that all ecosystems share.

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};
use serde::Serialize;

use super::Ecosystem;
use crate::text::{Document, Field, Span};
use crate::version::{Dialect, Version};

#[derive(Debug)]
pub(crate) struct Manifest {
    pub(crate) ecosystem: Ecosystem,
    pub(crate) document: Arc<Document>,
    /// The folder that holds the manifest; empty at the root.
    pub(crate) folder: RelativePathBuf,
    /// The folder of the package manager's workspace that this belongs to, or else its own.
    pub(crate) workspace_root: RelativePathBuf,
    /// `None` for a manifest that only declares a workspace.
    pub(crate) name: Option<String>,
    /// Where the version is written: in the root manifest, if it is inherited. Packages that share
    /// one field move together.
    pub(crate) version: Option<Field>,
    /// Whether the manifest forbids publishing.
    pub(crate) private: bool,
    pub(crate) dependencies: Vec<Dependency>,
}

impl Manifest {
    pub(crate) fn path(&self) -> &RelativePath {
        self.document.path()
    }
}

/// One entry of one dependency table.
#[derive(Clone, Debug)]
pub(crate) struct Dependency {
    /// The name of the package that is meant, which a rename or an alias makes differ from `key`.
    pub(crate) name: String,
    pub(crate) key: String,
    pub(crate) key_span: Span,
    /// The table's name in the manifest, such as `devDependencies`.
    pub(crate) table: &'static str,
    pub(crate) kind: DependencyKind,
    pub(crate) resolves: Resolves,
    pub(crate) constraint: Constraint,
}

impl Dependency {
    /// Whether it stands in the table that a config calls `table`. Cargo takes `_` for `-`.
    pub(crate) fn is_in(&self, table: &str) -> bool {
        table == self.table || table.replace('_', "-") == self.table
    }
}

#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DependencyKind {
    Runtime,
    Development,
    Build,
    Peer,
    /// Not a use of the package, but a range kept for others, as in `[workspace.dependencies]`.
    /// It releases nobody, and always follows its package.
    Shared,
}

/// Where the package manager looks for a dependency.
#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) enum Resolves {
    /// In this folder, from the workspace root.
    Folder(RelativePathBuf),
    /// Among the members, by name, and only then in a registry.
    Name,
    /// The same, among the members of another ecosystem: `npm:` in a Deno import.
    NameIn(Ecosystem),
    /// Somewhere that no member can be: a registry, a git repository, an SDK.
    Elsewhere,
}

/// Which versions a dependency accepts.
#[derive(Clone, Debug)]
pub(crate) enum Constraint {
    /// Whatever is there, as for a path with no version.
    Any,
    /// This operator on the current version, filled in at publishing: `workspace:^`. Empty for `workspace:*`.
    Current(&'static str),
    /// A written range, which may be inherited from another file.
    Range(Requirement),
}

/// A range, and where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    pub(crate) field: Field,
    /// The range within the field's value, without a protocol such as `workspace:`.
    pub(crate) part: Span,
    pub(crate) dialect: Dialect,
}

impl Requirement {
    /// A field that holds a range and nothing else.
    pub(crate) fn whole(field: Field, dialect: Dialect) -> Self {
        Self { part: 0..field.value.len(), field, dialect }
    }

    pub(crate) fn range(&self) -> &str {
        &self.field.value[self.part.clone()]
    }

    /// Whether the range accepts `version`; `None` if it is no range, such as a dist-tag.
    pub(crate) fn allows(&self, version: &Version) -> Option<bool> {
        self.dialect.allows(self.range(), version)
    }

    /// The field's value with `range` in place of the present one.
    pub(crate) fn with_range(&self, range: &str) -> String {
        let value = &self.field.value;
        [&value[..self.part.start], range, &value[self.part.end..]].concat()
    }
}
