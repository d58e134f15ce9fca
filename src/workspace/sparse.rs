//! What a sparse checkout hides, and a release must not take for missing.

use std::collections::HashMap;

use relative_path::{RelativePath, RelativePathBuf};

use super::{Target, Workspace};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::ecosystem::Ecosystem;
use crate::text::{Edit, Edits};
use crate::{changeset, ledger};

#[derive(Debug, Problem, thiserror::Error)]
enum SparseError {
    #[error("this sparse checkout leaves out `{path}`, which a release needs")]
    #[diagnostic(help("run `git sparse-checkout add {folder}`"))]
    Needed { path: RelativePathBuf, folder: RelativePathBuf },
    #[error("this sparse checkout leaves out `{0}`, so its versions and ranges do not follow")]
    #[diagnostic(
        severity(Warning),
        help(
            "if it belongs to the workspace, run `git sparse-checkout disable` and release again"
        )
    )]
    Stale(RelativePathBuf),
}

impl Workspace {
    /// The hidden files that would make `edits` wrong: the memory of what has shipped, and any file
    /// that they would create anew.
    pub(crate) fn check_sparse(&self, edits: &Edits) -> Diagnostics {
        let mut problems = Diagnostics::default();
        let Some(repository) = &self.repository else { return problems };
        let hidden = problems.ok(repository.sparse_files()).unwrap_or_default();
        if hidden.is_empty() {
            return problems;
        }

        let is_memory = |path: &RelativePath| {
            path.starts_with(changeset::FOLDER)
                || path.starts_with(ledger::FOLDER) && self.config.ledger.enabled
                || path == crate::prerelease::STATE_FILE
        };
        let created = edits.iter().filter(|(_, edit)| matches!(edit, Edit::Create(_)));
        let replaced = created.map(|(path, _)| path).filter(|path| hidden.contains(*path));
        let remembered = hidden.iter().map(AsRef::as_ref).filter(|path| is_memory(path));
        let mut needed: Vec<&RelativePath> = remembered.chain(replaced).collect();
        needed.sort();
        needed.dedup_by_key(|path| path.parent());
        for path in needed {
            let folder = repository.prefix.join(path.parent().unwrap_or(path));
            let error = SparseError::Needed { path: path.into(), folder };
            problems.push(Diagnostic::new(error).in_file(path));
        }

        let entries = self.packages().map(|package| Target::Package(package.index));
        let entries = entries.chain(self.groups.iter().map(|group| Target::Group(group.index)));
        let entries = entries.flat_map(|owner| &self.settings(owner).versioned_files);
        let globs: HashMap<_, _> =
            entries.map(|entry| (entry.path.as_str(), &entry.path)).collect();
        let holds_versions = |path: &&RelativePathBuf| {
            let adapters = Ecosystem::ALL.iter().map(|ecosystem| ecosystem.adapter());
            let mut names =
                adapters.flat_map(|it| it.manifest_names().iter().chain(it.lockfile_names()));
            names.any(|name| path.file_name() == Some(name))
                || globs.values().any(|glob| glob.matches(path))
        };
        let stale = hidden.iter().find(holds_versions);
        problems.extend(stale.map(|path| SparseError::Stale(path.clone()).into()));
        problems
    }
}
