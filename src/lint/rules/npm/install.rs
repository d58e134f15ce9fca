//! How a JavaScript workspace is installed: by which package manager, and from which lockfiles.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use relative_path::{RelativePath, RelativePathBuf};

use super::pnpm_lock::Importer;
use crate::diagnostic::Diagnostics;
use crate::ecosystem::{Ecosystem, Manager, PnpmLock};
use crate::lint::Fix;
use crate::text::{Files, Format, Limit, Node};
use crate::workspace::{Package, Workspace};

/// Each workspace root's [`Install`], judged when a rule first asks.
pub(in crate::lint) struct Installs<'a> {
    files: &'a Files,
    by_root: HashMap<&'a str, OnceLock<Facts>>,
}

impl<'a> Installs<'a> {
    pub(in crate::lint) fn new(workspace: &'a Workspace) -> Self {
        let roots = workspace.packages.iter().map(|package| &package.manifest.workspace_root);
        let by_root = roots.map(|root| (root.as_str(), OnceLock::new())).collect();
        Self { files: &workspace.files, by_root }
    }

    pub(super) fn of(&self, package: &Package) -> Install<'_> {
        let root = &package.manifest.workspace_root;
        let facts = self.by_root[root.as_str()].get_or_init(|| Facts::judge(self.files, root));
        Install { files: self.files, facts }
    }
}

/// What a fix does to a manifest's dependencies, as far as a lockfile cares.
#[derive(Clone, Copy)]
pub(super) enum Change<'a> {
    /// An entry that leads to a member gets another specifier.
    Specifier { table: &'a str, name: &'a str, old: &'a str, new: &'a str },
    /// The copy in `devDependencies` goes, whose range may differ from the one that stays.
    DropDevCopy { name: &'a str, is_same_range: bool },
    /// All of this `dependencies` table moves to `devDependencies`.
    MoveToDev(&'a Node),
}

struct Facts {
    root: RelativePathBuf,
    manager: Manager,
    /// The managers that have a lockfile at the root.
    locks: Vec<Manager>,
    reads_workspace_protocol: bool,
    members: OnceLock<HashSet<RelativePathBuf>>,
    pnpm_lock: OnceLock<Option<PnpmLock>>,
}

impl Facts {
    fn judge(files: &Files, root: &RelativePath) -> Self {
        let has = |name: &str| files.is_file(&root.join(name));
        let manifest = files.document(&root.join("package.json"), Format::Json, Limit::Manifest);
        let manifest = manifest.ok().flatten();
        let field = |key| manifest.as_ref().and_then(|manifest| manifest.root.get(key));

        let locks: Vec<_> = Manager::with_lockfiles(files, root).collect();
        let (declared, manager) = (Manager::declared(files, root), Manager::of(files, root));

        let reads = |manager: &Manager| match manager {
            Manager::Npm | Manager::Yarn1 => false,
            Manager::Pnpm => has(Manager::PNPM_WORKSPACE),
            Manager::Yarn | Manager::Bun => field("workspaces").is_some(),
        };
        Self {
            root: root.to_owned(),
            manager,
            // Unless one is declared, any manager with a lockfile may be in use.
            reads_workspace_protocol: reads(&manager)
                && (declared.is_some() || locks.iter().all(reads)),
            locks,
            members: OnceLock::new(),
            pnpm_lock: OnceLock::new(),
        }
    }
}

/// One workspace root, as its package manager sees it.
pub(super) struct Install<'a> {
    files: &'a Files,
    facts: &'a Facts,
}

impl Install<'_> {
    pub(super) fn reads_workspace_protocol(&self) -> bool {
        self.facts.reads_workspace_protocol
    }

    /// The folders below the root that the package manager links. The config may declare others.
    pub(super) fn members(&self) -> &HashSet<RelativePathBuf> {
        self.facts.members.get_or_init(|| {
            // Discovery has reported these already.
            let problems = &mut Diagnostics::default();
            let members = Ecosystem::Npm.adapter().members(self.files, &self.facts.root, problems);
            members.into_iter().flatten().filter(|folder| *folder != self.facts.root).collect()
        })
    }

    /// `fix` with what the lockfiles need, or `None` if a frozen install could fail after it.
    pub(super) fn keep_frozen(&self, package: &Package, change: Change, fix: Fix) -> Option<Fix> {
        let folder = &package.manifest.folder;
        // pnpm can be told to give each member a lockfile of its own.
        if self.facts.locks.is_empty() && self.files.is_file(&folder.join(PnpmLock::FILE)) {
            return None;
        }
        self.facts.locks.iter().try_fold(fix, |fix, lock| match (lock, change) {
            (Manager::Pnpm, _) => self.importer(folder)?.follow(change, fix),
            // These two ask only whether the locked versions satisfy the ranges.
            (Manager::Npm | Manager::Yarn1, Change::DropDevCopy { is_same_range, .. }) => {
                is_same_range.then_some(fix)
            }
            (Manager::Npm | Manager::Yarn1, _) => Some(fix),
            (Manager::Yarn | Manager::Bun, _) => None,
        })
    }

    fn importer(&self, folder: &RelativePath) -> Option<Importer<'_>> {
        let lock =
            self.facts.pnpm_lock.get_or_init(|| PnpmLock::read(self.files, &self.facts.root));
        Importer::new(lock.as_ref()?, &self.facts.root.relative(folder))
    }

    /// How a help text ends: with nothing if there is a fix, or else with the command to run.
    pub(super) fn next_step(&self, fix: Option<&Fix>) -> &'static str {
        match self.facts.manager {
            _ if fix.is_some() => "",
            Manager::Npm => ", then run `npm install`",
            Manager::Yarn1 | Manager::Yarn => ", then run `yarn install`",
            Manager::Pnpm => ", then run `pnpm install`",
            Manager::Bun => ", then run `bun install`",
        }
    }
}
