//! A folder of files for the adapters' tests.

use std::fs;
use std::path::Path;

use relative_path::RelativePath;
use tempfile::TempDir;

use super::{Adapter, Changes, Constraint, Ecosystem, Manifest, Mention, Resolves, VersionChange};
use crate::diagnostic::{Diagnostics, Result};
use crate::text::{Draft, Files};
use crate::version::Version;

pub(super) struct Fixture {
    folder: TempDir,
    pub(super) adapter: &'static dyn Adapter,
}

impl Fixture {
    pub(super) fn new(ecosystem: Ecosystem, files: &[(&str, &str)]) -> Self {
        let fixture = Self { folder: TempDir::new().unwrap(), adapter: ecosystem.adapter() };
        for (path, text) in files {
            fixture.write(path, text);
        }
        fixture
    }

    pub(super) fn root(&self) -> &Path {
        self.folder.path()
    }

    pub(super) fn files(&self) -> Files {
        Files::new(self.root())
    }

    pub(super) fn write(&self, path: &str, text: &str) {
        let path = self.root().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub(super) fn text(&self, path: &str) -> String {
        fs::read_to_string(self.root().join(path)).unwrap()
    }

    /// The root's members, and the problems with them as text.
    pub(super) fn members(&self) -> (Option<Vec<String>>, String) {
        let mut problems = Diagnostics::default();
        let members = self.adapter.members(&self.files(), RelativePath::new(""), &mut problems);
        (members.map(|all| all.into_iter().map(String::from).collect()), problems.to_string())
    }

    pub(super) fn read(&self, folder: &str) -> Result<Manifest> {
        Ok(self.adapter.read(&self.files(), RelativePath::new(folder))?.unwrap())
    }

    /// Each dependency as `name kind place range`.
    pub(super) fn dependencies(&self, folder: &str) -> Vec<String> {
        let mut lines = Vec::new();
        for dependency in self.read(folder).unwrap().dependencies {
            let place = match dependency.resolves {
                Resolves::Folder(folder) => format!("./{folder}"),
                other => format!("{other:?}"),
            };
            let range = match dependency.constraint {
                Constraint::Range(requirement) => requirement.range().to_owned(),
                other => format!("{other:?}"),
            };
            lines.push(format!("{} {:?} {place} {range}", dependency.name, dependency.kind));
        }
        lines
    }

    pub(super) fn mentions(&self, path: &str, name: &str, table: Option<&str>) -> Vec<String> {
        let found = self.adapter.mentions(&self.files(), RelativePath::new(path));
        let describe = |mention| match mention {
            Mention::Range(requirement) => format!("range {}", requirement.range()),
            Mention::Version(field) => format!("version {}", field.value),
        };
        found.unwrap().of(name, table).into_iter().map(describe).collect()
    }

    pub(super) fn succeed(&self, current: &str, next: &str) -> String {
        self.adapter.succeed(&current.parse().unwrap(), next.parse().unwrap()).to_string()
    }

    /// Gives the first of `folders` the version `new`, in its manifest and in the lockfiles.
    pub(super) fn release(&self, folders: &[&str], new: &str) {
        let manifests: Vec<_> = folders.iter().map(|folder| self.read(folder).unwrap()).collect();
        let field = manifests[0].version.as_ref().unwrap();
        let mut draft = Draft::default();
        draft.set(field, new);
        let [old, new] = [&field.value, new].map(|text| Version::parse(text).unwrap());
        let changes = Changes {
            manifests: manifests.iter().collect(),
            versions: vec![VersionChange { manifest: &manifests[0], old: &old, new: &new }],
            ranges: Vec::new(),
        };
        self.adapter.update_lockfiles(&self.files(), &changes, &mut draft).unwrap();
        for (path, edit) in draft.finish().unwrap().iter() {
            self.write(path.as_str(), &edit.text().unwrap());
        }
    }
}
