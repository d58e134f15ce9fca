//! The files that are attached to a release.

use std::collections::BTreeMap;

use relative_path::RelativePathBuf;

use crate::diagnostic::{Diagnostics, Problem};
use crate::glob::Glob;
use crate::record::Target;
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
enum AssetError {
    #[error("the asset `{0}` matches no file")]
    #[diagnostic(help("build it first; the pattern starts at the workspace root"))]
    Unmatched(String),
    #[error("the assets `{0}` and `{1}` have one name, and a release holds each name once")]
    #[diagnostic(help("rename one of them"))]
    SameName(RelativePathBuf, RelativePathBuf),
}

/// By name, the files that match `common`, or the `assets` of the target or of a member.
pub(super) fn of(
    target: &Target,
    common: &[Glob],
    workspace: &Workspace,
    problems: &mut Diagnostics,
) -> BTreeMap<String, RelativePathBuf> {
    let owners = target.members.iter().chain([&target.id]);
    let owners = owners.filter_map(|id| workspace.find_loosely(id).ok());
    let mut assets = BTreeMap::<_, RelativePathBuf>::new();
    for glob in owners.flat_map(|owner| &workspace.settings(owner).assets).chain(common) {
        let Some(mut paths) = problems.ok(glob.files(&workspace.files)) else { continue };
        paths.retain(|path| workspace.files.is_file(path));
        if paths.is_empty() {
            problems.push(AssetError::Unmatched(glob.as_str().into()));
        }
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_owned();
            if let Some(other) = assets.insert(name, path.clone()).filter(|other| *other != path) {
                problems.push(AssetError::SameName(other, path));
            }
        }
    }
    assets
}
