//! Addresses for a text on the forge, where a relative link has nothing to start from.

use relative_path::RelativePath;

use super::destination::encode;
use super::find::{self, Found, Use};
use crate::config::Forge;
use crate::text::{Splice, spliced};
use crate::workspace::Workspace;

/// The address of `file` as it is at `revision`, unless it lies outside the repository.
pub(super) fn address(
    workspace: &Workspace,
    found: &Found,
    file: &RelativePath,
    revision: &str,
) -> Option<String> {
    let forge = workspace.config.forge.as_ref()?;
    let prefix = workspace.repository.as_ref().map(|repository| &*repository.prefix);
    let file = prefix.unwrap_or(RelativePath::new("")).join_normalized(file);
    let url = if found.used == Use::Shown { Forge::raw_url } else { Forge::file_url };
    (!file.starts_with(".."))
        .then(|| found.destination.moved_to(&url(forge, &encode(revision), &encode(file.as_str()))))
}

/// `text`, which is part of the file at `path` in `commit`, with links that work on the forge.
pub(crate) fn for_forge(
    workspace: &Workspace,
    text: &str,
    path: &RelativePath,
    commit: &str,
) -> String {
    let splice = |found: Found| {
        let file = found.destination.seen_from(path.parent()?);
        let text = address(workspace, &found, &file, commit)?;
        file.to_path(workspace.root()).is_file().then_some(Splice { span: found.span, text })
    };
    spliced(text, &find::destinations(text, 0).into_iter().filter_map(splice).collect::<Vec<_>>())
}
