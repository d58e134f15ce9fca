//! What a CI job must install to release the packages of a workspace.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use serde::Serialize;

use crate::ecosystem::Ecosystem;
use crate::workspace::{Package, Workspace};

/// Each npm client by its lockfile, and how it installs what a package's scripts need.
const INSTALLERS: &[(&str, &str, &str)] = &[
    ("pnpm-lock.yaml", "corepack", "pnpm install --frozen-lockfile"),
    ("yarn.lock", "corepack", "yarn install --frozen-lockfile"),
    ("bun.lock", "bun", "bun install --frozen-lockfile"),
    ("package-lock.json", "npm", "npm ci"),
];

#[derive(Default, Serialize)]
pub(super) struct Tools {
    /// The ecosystems that are present, and the programs that they need beyond their own.
    needs: BTreeSet<String>,
    /// The ecosystems with a package for `mc publish`.
    pub(super) published: BTreeSet<String>,
    /// The commands that install dependencies.
    installs: IndexSet<String>,
}

impl Tools {
    pub(super) fn of(workspace: &Workspace) -> Self {
        let mut tools = Self::default();
        for package in workspace.packages() {
            let ecosystem = package.ecosystem();
            tools.needs.insert(ecosystem.to_string());
            let is_enabled = package.settings().is_some_and(|own| own.publish.is_enabled());
            if is_enabled && !package.manifest.private {
                tools.published.insert(ecosystem.to_string());
            }
            let manifest = &package.manifest.document.root;
            match ecosystem {
                Ecosystem::Npm => tools.add_installer(workspace, package),
                Ecosystem::Dart if manifest.at(&["dependencies", "flutter"]).is_some() => {
                    tools.needs.insert("flutter".into());
                }
                _ => {}
            }
        }
        tools
    }

    fn add_installer(&mut self, workspace: &Workspace, package: &Package) {
        let root = &package.manifest.workspace_root;
        let found = INSTALLERS.iter().find(|(file, ..)| workspace.files.is_file(&root.join(file)));
        let Some(&(_, program, command)) = found else { return };
        self.needs.insert(program.into());
        self.installs.insert(match shlex::try_quote(root.as_str()) {
            Ok(folder) if !root.as_str().is_empty() => format!("(cd {folder} && {command})"),
            _ => command.into(),
        });
    }
}
