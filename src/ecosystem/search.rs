//! Walks the folders that may hold packages which no workspace lists.

use std::path::Path;

use relative_path::{PathExt, RelativePath, RelativePathBuf};

use crate::glob::GENERATED_FOLDERS;
use crate::text::Files;

/// Folders whose manifests are samples or other people's, unless a workspace lists them.
pub(crate) const NOT_PACKAGES: [&str; 17] = [
    "__fixtures__",
    "__tests__",
    "benches",
    "build",
    "dist",
    "example",
    "examples",
    "fixture",
    "fixtures",
    "template",
    "templates",
    "test",
    "test-fixtures",
    "testdata",
    "tests",
    "third_party",
    "vendor",
];

/// The folders inside `folder`, parents first. It enters none that is hidden, ignored, generated or
/// another repository, nor one that `is_skipped` by its name and full path.
pub(crate) fn search<F: Fn(&str, &Path) -> bool + Send + Sync + 'static>(
    files: &Files,
    folder: &RelativePath,
    is_skipped: F,
) -> impl Iterator<Item = RelativePathBuf> + use<F> {
    let root = files.root().to_owned();
    let walk = ignore::WalkBuilder::new(folder.to_path(&root))
        .git_global(false)
        .git_exclude(false)
        .require_git(false)
        .parents(false)
        .sort_by_file_name(Ord::cmp)
        .filter_entry(move |entry| {
            let name = entry.file_name().to_str().unwrap_or_default();
            entry.file_type().is_some_and(|kind| kind.is_dir())
                && !GENERATED_FOLDERS.contains(&name)
                && !is_skipped(name, entry.path())
                && !entry.path().join(".git").exists()
        })
        .build();
    walk.flatten().skip(1).filter_map(move |entry| entry.path().relative_to(&root).ok())
}
