//! Which package manager a JavaScript workspace uses.

use relative_path::RelativePath;

use super::{MANIFEST, PnpmLock, is_modern_yarn_lock};
use crate::text::{Files, Format, Limit};

#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) enum Manager {
    Npm,
    Yarn1,
    /// Yarn 2 and later.
    Yarn,
    Pnpm,
    Bun,
}

const LOCKFILES: [(&str, Manager); 6] = [
    (PnpmLock::FILE, Manager::Pnpm),
    ("bun.lock", Manager::Bun),
    ("bun.lockb", Manager::Bun),
    ("yarn.lock", Manager::Yarn),
    ("package-lock.json", Manager::Npm),
    ("npm-shrinkwrap.json", Manager::Npm),
];

const SETTINGS_FILES: [(&str, Manager); 3] = [
    (Manager::PNPM_WORKSPACE, Manager::Pnpm),
    (".yarnrc.yml", Manager::Yarn),
    ("bunfig.toml", Manager::Bun),
];

impl Manager {
    pub(crate) const PNPM_WORKSPACE: &str = "pnpm-workspace.yaml";

    /// Goes by `packageManager`, then the lockfile, then a settings file.
    pub(crate) fn of(files: &Files, root: &RelativePath) -> Self {
        let hint = || SETTINGS_FILES.into_iter().find(|(name, _)| files.is_file(&root.join(name)));
        Self::declared(files, root)
            .or_else(|| Self::with_lockfiles(files, root).next())
            .or_else(|| Some(hint()?.1))
            .unwrap_or(Self::Npm)
    }

    /// Reads a `packageManager` such as `yarn@4.1.0`.
    pub(crate) fn declared(files: &Files, root: &RelativePath) -> Option<Self> {
        let manifest =
            files.document(&root.join(MANIFEST), Format::Json, Limit::Manifest).ok()??;
        let field = manifest.root.get("packageManager")?.as_str()?;
        match field.split_once('@').unwrap_or((field, "")) {
            ("npm", _) => Some(Self::Npm),
            ("pnpm", _) => Some(Self::Pnpm),
            ("bun", _) => Some(Self::Bun),
            ("yarn", version) => {
                let major: u64 = version.split('.').next()?.parse().ok()?;
                Some(if major < 2 { Self::Yarn1 } else { Self::Yarn })
            }
            _ => None,
        }
    }

    /// The managers that have a lockfile in `root`.
    pub(crate) fn with_lockfiles(files: &Files, root: &RelativePath) -> impl Iterator<Item = Self> {
        let found = LOCKFILES.into_iter().filter(|(name, _)| files.is_file(&root.join(name)));
        found.map(|(name, manager)| match manager {
            Self::Yarn => yarn_that_wrote(files, &root.join(name)),
            other => other,
        })
    }

    pub(crate) fn program(self) -> &'static str {
        match self {
            Self::Npm => "npm",
            Self::Yarn1 | Self::Yarn => "yarn",
            Self::Pnpm => "pnpm",
            Self::Bun => "bun",
        }
    }
}

fn yarn_that_wrote(files: &Files, lockfile: &RelativePath) -> Manager {
    let source = files.source(lockfile, Limit::Generated).ok().flatten();
    let is_modern = source.is_some_and(|source| is_modern_yarn_lock(source.text()));
    if is_modern { Manager::Yarn } else { Manager::Yarn1 }
}
