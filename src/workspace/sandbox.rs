//! A workspace in a temporary folder, for the tests of whatever works on one.

use std::fs;
use std::sync::Arc;

use tempfile::TempDir;

use super::Workspace;
use crate::config::Config;

pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn file(self, path: &str, text: &str) -> Self {
        let path = self.0.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        self
    }

    pub(crate) fn config(self, text: &str) -> Self {
        self.file(crate::config::FILE, text)
    }

    pub(crate) fn changeset(self, id: &str, targets: &str) -> Self {
        self.file(&format!(".changeset/{id}.md"), &format!("---\n{targets}\n---\n\nNote\n"))
    }

    /// Adds a member in `packages/`. `rest` is further JSON entries, each after a comma.
    pub(crate) fn npm(self, name: &str, version: &str, rest: &str) -> Self {
        let manifest = format!(r#"{{"name": "{name}", "version": "{version}"{rest}}}"#);
        self.file("package.json", r#"{"workspaces": ["packages/*"]}"#)
            .file(&format!("packages/{}/package.json", name.replace('/', "-")), &manifest)
    }

    /// Adds a member in `crates/`, which without a `version` inherits 1.0.0.
    pub(crate) fn cargo(self, name: &str, version: Option<&str>, rest: &str) -> Self {
        let root = "[workspace]\nmembers = ['crates/*']\npackage.version = '1.0.0'\n";
        let version = version.map_or("{ workspace = true }".into(), |own| format!("'{own}'"));
        let manifest = format!("[package]\nname = '{name}'\nversion = {version}\n{rest}");
        self.file("Cargo.toml", root).file(&format!("crates/{name}/Cargo.toml"), &manifest)
    }

    /// Reads the workspace, which must have no errors.
    pub(crate) fn read(&self) -> Workspace {
        let workspace = Workspace::read(self.0.path(), Arc::new(Config::load(self.0.path())));
        let problems = workspace.all_problems();
        assert!(!problems.has_errors(), "{problems}");
        workspace
    }
}
