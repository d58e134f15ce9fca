//! Follows a release into the lockfiles of npm, pnpm, Yarn and Bun.
//!
//! Each of them repeats the members' manifests. An editor walks its file once, looks each folder up
//! in the [`Release`], and replaces a value only where it finds the manifest's old one.

mod bun;
mod mentions;
mod npm;
mod pnpm;
mod release;
#[cfg(test)]
mod tests;
mod yarn;

use std::collections::HashMap;
use std::sync::Arc;

use relative_path::RelativePath;

pub(super) use self::mentions::mentions;
pub(crate) use self::pnpm::{PnpmLock, PublishedCopies};
use self::release::{Member, Range, Release};
pub(crate) use self::yarn::is_modern as is_modern_yarn_lock;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::ecosystem::{Changes, Constraint, DependencyKind, Requirement};
use crate::text::{Document, Draft, Files, Format, Limit, Node};

#[derive(Debug, Problem, thiserror::Error)]
enum Unfollowed {
    #[error("`bun.lockb` is binary, so it does not follow this release")]
    #[diagnostic(
        severity(Warning),
        help(
            "run `bun install --save-text-lockfile --lockfile-only`, then delete `bun.lockb`: \
             `mc` edits `bun.lock`"
        )
    )]
    Binary,
    #[error("this lockfile is older than pnpm 8, so it does not follow this release")]
    #[diagnostic(severity(Warning), help("run `pnpm install --lockfile-only`"))]
    OldPnpm,
    #[error("Yarn takes no prerelease for `{range}`, so it will look for `{name}` in the registry")]
    #[diagnostic(
        severity(Warning),
        help("write `workspace:*`, or under Yarn 1 a range such as `^1.0.0`, which then follows")
    )]
    Starred { name: String, range: String },
    #[error("a published copy of `{name}` is locked here, and its range becomes `{range}`")]
    #[diagnostic(
        severity(Warning),
        help("run `{manager} install` once the new version is published or linked")
    )]
    Published { name: String, range: String, manager: &'static str },
}

pub(super) fn update(files: &Files, changes: &Changes, draft: &mut Draft) -> Diagnostics {
    let release = Release::new(changes);
    let mut problems = Diagnostics::default();
    for folder in release.lockfile_folders() {
        Editor { files, folder, release: &release, draft, problems: &mut problems }.edit();
    }
    problems
}

/// Edits the lockfiles of one folder.
struct Editor<'a> {
    files: &'a Files,
    folder: &'a RelativePath,
    release: &'a Release<'a>,
    draft: &'a mut Draft,
    problems: &'a mut Diagnostics,
}

impl<'a> Editor<'a> {
    fn edit(&mut self) {
        for name in ["package-lock.json", "npm-shrinkwrap.json"] {
            if let Some(lockfile) = self.load(name, Format::Json, |_| true) {
                npm::edit(self, &lockfile);
            }
        }
        let binary = self.folder.join("bun.lockb");
        if let Some(lockfile) = self.load("bun.lock", Format::Jsonc, |_| true) {
            bun::edit(self, &lockfile);
        } else if self.files.is_file(&binary) {
            self.problems.push(Diagnostic::new(Unfollowed::Binary).in_file(&binary));
        }
        // These two do not record a member's version, so most releases need not parse them.
        let has_ranges = self.release.has_ranges();
        if (has_ranges || self.release.moves_a_catalog_entry(self.folder))
            && let Some(lockfile) = self.load(PnpmLock::FILE, Format::Yaml, |_| true)
        {
            pnpm::edit(self, &lockfile);
        }
        if has_ranges && let Some(lockfile) = self.load("yarn.lock", Format::Yaml, yarn::is_modern)
        {
            yarn::edit(self, &lockfile);
        }
        if self.files.is_file(&self.folder.join("yarn.lock")) {
            self.warn_of_stars();
        }
    }

    /// The other package managers link a member for `*`, whatever its version.
    fn warn_of_stars(&mut self) {
        let manifests = self.release.manifests().iter();
        let members = manifests.filter(|manifest| manifest.workspace_root == self.folder);
        for dependency in members.flat_map(|manifest| &manifest.dependencies) {
            if let Constraint::Range(Requirement { field, .. }) = &dependency.constraint
                && matches!(field.value.trim(), "*" | "x" | "")
                && dependency.kind != DependencyKind::Peer
                && self.release.is_prerelease(&dependency.name)
            {
                let (name, range) = (dependency.name.clone(), field.value.clone());
                self.problems.push(field.report(Unfollowed::Starred { name, range }));
            }
        }
    }

    /// Parses a lockfile that exists, is not blank, and whose text `matters`.
    fn load(
        &mut self,
        name: &str,
        format: Format,
        matters: fn(&str) -> bool,
    ) -> Option<Arc<Document>> {
        let path = self.folder.join(name);
        let source = self.problems.ok(self.files.source(&path, Limit::Generated))??;
        if source.text().trim().is_empty() || !matters(source.text()) {
            return None;
        }
        self.problems.ok(self.files.document(&path, format, Limit::Generated))?
    }

    /// The changed member at `path`, which counts from the lockfile.
    fn member(&self, path: &str) -> Option<&'a Member<'a>> {
        self.release.member(&self.folder.join_normalized(path))
    }

    fn set(&mut self, lockfile: &Arc<Document>, node: Option<&Node>, value: &str) {
        if let Some(field) = node.and_then(|node| lockfile.field(node)) {
            self.draft.set(&field, value);
        }
    }

    /// Gives `node` the new range, if it holds the old one.
    fn follow(&mut self, lockfile: &Arc<Document>, node: Option<&Node>, range: &Range) {
        self.set(lockfile, node.filter(|node| node.as_str() == Some(range.old)), range.new);
    }

    /// Updates a table that is laid out like `member`'s manifest.
    fn mirror(&mut self, lockfile: &Arc<Document>, table: &Node, member: &Member) {
        if let Some(version) = &member.version {
            self.set(lockfile, table.get("version"), version);
        }
        for (range, node) in member.ranges_in(table) {
            self.follow(lockfile, Some(node), range);
        }
    }

    /// Only the package manager can replace a published copy, since it has dependencies of its own.
    fn warn_published(&mut self, lockfile: &Document, at: &Node, range: &Range, by: &'static str) {
        let (name, range) = (range.dependency.name.clone(), range.new.to_owned());
        self.problems.push(lockfile.report(at, Unfollowed::Published { name, range, manager: by }));
    }
}

/// The table at `key` by its keys, for when many will be looked up.
fn indexed<'a>(table: &'a Node, key: &str) -> HashMap<&'a str, &'a Node> {
    let entries = table.get(key).into_iter().flat_map(Node::entries);
    entries.map(|entry| (entry.key.as_str(), &entry.node)).collect()
}
