//! Whether a `.gitignore` hides a file, which is then not linted.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use ignore::gitignore::Gitignore;
use relative_path::RelativePath;

use crate::workspace::Workspace;

pub(super) struct Ignored<'a> {
    workspace: &'a Workspace,
    /// The rules of each folder that was asked about.
    rules: Mutex<HashMap<String, Arc<Gitignore>>>,
}

impl<'a> Ignored<'a> {
    pub(super) fn new(workspace: &'a Workspace) -> Self {
        Self { workspace, rules: Mutex::default() }
    }

    pub(super) fn has(&self, path: &RelativePath) -> bool {
        if self.workspace.config.lints.as_ref().is_some_and(|lints| lints.disable_gitignore) {
            return false;
        }
        // The nearest file with an opinion decides.
        let mut folders = std::iter::successors(path.parent(), |folder| folder.parent());
        let verdict = |folder: &RelativePath| {
            let rules = self.rules_in(folder);
            let verdict = rules.matched_path_or_any_parents(folder.relative(path).as_str(), false);
            (!verdict.is_none()).then(|| verdict.is_ignore())
        };
        folders.find_map(verdict).unwrap_or(false)
    }

    fn rules_in(&self, folder: &RelativePath) -> Arc<Gitignore> {
        let read = || {
            let file = folder.join(".gitignore").to_path(self.workspace.root());
            // git skips a line that it cannot read, too.
            Arc::new(if file.is_file() { Gitignore::new(file).0 } else { Gitignore::empty() })
        };
        let mut rules = self.rules.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(rules.entry(folder.to_string()).or_insert_with(read))
    }
}
