//! What a package is to its users, and the reasoning that all ecosystems share to tell.

use std::fmt;
use std::sync::Arc;

use relative_path::RelativePath;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{DependencyKind, Manifest};
use crate::text::{Files, Limit, Node, Source, Value};

/// What a package offers, which decides what counts as a change to it.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[schemars(transform = crate::schema::all_names::<Self>)]
pub(crate) enum ArtifactType {
    Library,
    /// A site, an app or a service.
    Application,
    Cli,
    /// A language server.
    Lsp,
    /// A server of the Model Context Protocol.
    Mcp,
    /// A library and a program in one package.
    Mixed,
}

impl ArtifactType {
    /// `program` is the kind of program that the package holds, if any. A framework alone says
    /// nothing: a library may well build on one.
    pub(super) fn of(has_library: bool, program: Option<Self>) -> Self {
        match program {
            None => Self::Library,
            Some(_) if has_library => Self::Mixed,
            Some(program) => program,
        }
    }
}

impl fmt::Display for ArtifactType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The packages whose use tells what kind of program something is.
pub(super) struct Frameworks {
    pub(super) lsp: &'static [&'static str],
    pub(super) mcp: &'static [&'static str],
    pub(super) application: &'static [&'static str],
}

impl Frameworks {
    /// Protocols come first, since their servers often listen through a web framework.
    pub(super) fn find(&self, uses: impl Fn(&str) -> bool) -> Option<ArtifactType> {
        let kinds = [
            (ArtifactType::Lsp, self.lsp),
            (ArtifactType::Mcp, self.mcp),
            (ArtifactType::Application, self.application),
        ];
        let found = kinds.into_iter().find(|(_, names)| names.iter().any(|name| uses(name)));
        found.map(|(kind, _)| kind)
    }
}

impl Manifest {
    pub(super) fn depends_on(&self, name: &str, kind: DependencyKind) -> bool {
        self.dependencies.iter().any(|one| one.kind == kind && one.name == name)
    }
}

/// A source file. One that cannot be read gives no sign, and is for its compiler to complain of.
pub(super) fn source(files: &Files, path: &RelativePath) -> Option<Arc<Source>> {
    files.source(&path.normalize(), Limit::Manifest).ok()?
}

/// The names in `folder`, on the same terms.
pub(super) fn names(files: &Files, folder: &RelativePath) -> impl Iterator<Item = String> + use<> {
    files.list(folder).into_iter().flatten().map(|listed| listed.name)
}

/// Every path in `node`, however deep, as in an `exports` map.
pub(super) fn paths(node: &Node) -> Vec<&str> {
    match &node.value {
        Value::String(path) => vec![path.trim_start_matches("./")],
        Value::List(items) => items.iter().flat_map(paths).collect(),
        _ => node.entries().iter().flat_map(|entry| paths(&entry.node)).collect(),
    }
}
