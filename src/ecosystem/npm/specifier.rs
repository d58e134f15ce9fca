//! The value of a dependency entry: a range, perhaps behind a protocol, or else a place.

use relative_path::RelativePath;

use crate::ecosystem::reading::follow;
use crate::ecosystem::{Constraint, Requirement, Resolves};
use crate::text::{Field, Files};
use crate::version::Dialect;

/// Where a specifier is written.
pub(super) struct Origin<'a> {
    pub(super) files: &'a Files,
    pub(super) folder: &'a RelativePath,
    pub(super) workspace_root: &'a RelativePath,
}

/// The package's name if the specifier gives one, where it is found, and which versions will do.
pub(super) fn read(field: Field, origin: &Origin) -> (Option<String>, Resolves, Constraint) {
    let value = field.value.as_str();
    let folder = |base, path| follow(origin.files, base, path);
    let ((alias, range), resolves) = match value.split_once(':') {
        Some(("file" | "link" | "portal", path)) => {
            return (None, folder(origin.folder, path), Constraint::Any);
        }
        None if value.starts_with(['.', '/']) => {
            return (None, folder(origin.folder, value), Constraint::Any);
        }
        Some(("workspace", path)) if path.starts_with('.') => {
            return (None, folder(origin.folder, path), Constraint::Current(""));
        }
        Some(("workspace", rest)) => {
            let (alias, range) = split_alias(rest);
            let operator = match range {
                "" | "*" => Some(""),
                "^" => Some("^"),
                "~" => Some("~"),
                _ => None,
            };
            if let Some(operator) = operator {
                return (alias.map(str::to_owned), Resolves::Name, Constraint::Current(operator));
            }
            // Yarn counts a path without a leading dot from the root.
            if alias.is_none() && !could_be_range(range) {
                return (None, folder(origin.workspace_root, range), Constraint::Current(""));
            }
            ((alias, range), Resolves::Name)
        }
        Some(("npm", rest)) => (split_alias(rest), Resolves::Elsewhere),
        _ => ((None, value), Resolves::Name),
    };
    let alias = alias.map(str::to_owned);
    if !could_be_range(range) {
        return (alias, Resolves::Elsewhere, Constraint::Any);
    }
    let part = value.len() - range.len()..value.len();
    (alias, resolves, Constraint::Range(Requirement { field, part, dialect: Dialect::Npm }))
}

/// Splits `name@range`, where the name may have a scope or be absent.
fn split_alias(text: &str) -> (Option<&str>, &str) {
    match text.rsplit_once('@') {
        Some((name, range)) if !name.is_empty() && !range.contains('/') => (Some(name), range),
        _ => (None, text),
    }
}

/// Tells a range from a dist-tag, an address or a repository, without the cost of parsing it.
fn could_be_range(text: &str) -> bool {
    let starts_well = match text.trim_start().as_bytes() {
        [b'v', b'0'..=b'9', ..] | [b'x' | b'X'] | [b'x' | b'X', b'.', ..] | [] => true,
        [first, ..] => !first.is_ascii_alphabetic(),
    };
    starts_well && !text.contains([':', '/'])
}
