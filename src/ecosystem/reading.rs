//! The steps that reading a manifest or a lockfile takes in every ecosystem.

use std::path::Path;
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::Resolves;
use crate::diagnostic::{Diagnostic, Problem};
use crate::text::{Document, Field, Files, Format, Limit, Node, Value};

#[derive(Debug, Problem, thiserror::Error)]
enum ReadError {
    #[error("{what} must be {expected}")]
    #[diagnostic(help("write it as {expected}"))]
    Shape { what: String, expected: &'static str },
    #[error("`{0}` does not exist")]
    #[diagnostic(help("create the file, or correct its path in `monochange.toml`"))]
    Missing(RelativePathBuf),
}

/// Loads a file that must hold a table, if it exists.
pub(super) fn load(
    files: &Files,
    path: &RelativePath,
    format: Format,
) -> Result<Option<Arc<Document>>, Diagnostic> {
    match files.document(path, format, Limit::Manifest)? {
        Some(document) if !document.root.is_table() => {
            let what = format!("`{path}`");
            let expected = "a table of keys and values";
            Err(document.report(&document.root, ReadError::Shape { what, expected }))
        }
        document => Ok(document),
    }
}

/// Loads a manifest or lockfile that the config names.
pub(super) fn load_named(
    files: &Files,
    path: &RelativePath,
    format: Format,
) -> Result<Arc<Document>, Diagnostic> {
    files
        .document(path, format, Limit::Generated)?
        .ok_or_else(|| Diagnostic::new(ReadError::Missing(path.into())).in_file(path))
}

/// Says that `node`, the value of `key`, is not what is `expected`.
pub(super) fn misshapen(
    document: &Document,
    node: &Node,
    key: &str,
    expected: &'static str,
) -> Diagnostic {
    document.report(node, ReadError::Shape { what: format!("`{key}`"), expected })
}

/// The value at `keys`, which must be a string if it is there.
pub(super) fn string(document: &Arc<Document>, keys: &[&str]) -> Result<Option<Field>, Diagnostic> {
    match document.root.at(keys) {
        None | Some(Node { value: Value::Null, .. }) => Ok(None),
        Some(node @ Node { value: Value::String(_), .. }) => Ok(document.field(node)),
        Some(node) => Err(misshapen(document, node, &keys.join("."), "a string")),
    }
}

/// The text at `key` in `table`.
pub(super) fn text<'a>(table: &'a Node, key: &str) -> Option<&'a str> {
    table.get(key)?.as_str()
}

/// `folder` and each folder above it, up to the workspace root.
pub(super) fn ancestors(folder: &RelativePath) -> impl Iterator<Item = &RelativePath> {
    // Above a path that leaves the root, dropping the last part no longer leads upwards.
    std::iter::successors(Some(folder), |folder| folder.file_name().and(folder.parent()))
}

/// Where a `path` that is written in the folder `base` leads.
pub(super) fn follow(files: &Files, base: &RelativePath, path: &str) -> Resolves {
    if !Path::new(path).has_root() {
        return Resolves::Folder(base.join_normalized(path.replace('\\', "/")));
    }
    let inside = Path::new(path).strip_prefix(files.root()).ok();
    inside
        .and_then(|inside| RelativePathBuf::from_path(inside).ok())
        .map_or(Resolves::Elsewhere, |folder| Resolves::Folder(folder.normalize()))
}
