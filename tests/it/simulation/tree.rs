//! The workspace's files, written and read as plain text.

use std::collections::BTreeSet;
use std::fs;

use semver::Version;

use crate::repo::Repo;

/// `app` depends on `core`.
pub(super) const PACKAGES: [&str; 3] = ["core", "app", "tool"];

/// What a changeset says. No other note has its token.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) struct Note {
    pub(super) token: String,
    pub(super) packages: Vec<&'static str>,
    pub(super) bump: &'static str,
}

/// A note under a name. The ledger's promise is about this pair.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) struct Changeset {
    pub(super) name: String,
    pub(super) note: Note,
}

/// The changesets and changelogs in the working tree.
#[derive(Eq, PartialEq)]
pub(super) struct Tree {
    /// Each with its path. Changesets 3 keeps those of a series in a folder of their own.
    pub(super) files: Vec<(String, Changeset)>,
    changelogs: [String; 3],
}

impl Note {
    pub(super) fn text(&self) -> String {
        let targets = self.packages.iter().map(|package| format!("{package}: {}\n", self.bump));
        format!("---\n{}---\n\nMend {} for good.\n", targets.collect::<String>(), self.token)
    }

    /// The same, as another editor and formatter would leave it.
    pub(super) fn text_in_another_layout(&self) -> String {
        let targets = self.packages.iter().rev().map(|id| format!("\"{id}\": '{}'\r\n", self.bump));
        format!("---\r\n{}---\r\nMend {}\r\nfor good.", targets.collect::<String>(), self.token)
    }

    pub(super) fn read(text: &str) -> Self {
        let words: Vec<_> = text.split(|letter: char| !letter.is_alphanumeric()).collect();
        let token = words.iter().find(|word| word.starts_with("Note")).unwrap();
        Self {
            token: (*token).into(),
            packages: PACKAGES.into_iter().filter(|package| words.contains(package)).collect(),
            bump: if words.contains(&"minor") { "minor" } else { "patch" },
        }
    }
}

impl Tree {
    pub(super) fn read(repo: &Repo) -> Self {
        let mut files = Vec::new();
        for folder in [".changeset", ".changeset/pre"] {
            for entry in fs::read_dir(repo.path(folder)).into_iter().flatten() {
                if let Some(name) = entry.unwrap().file_name().to_str().unwrap().strip_suffix(".md")
                {
                    let path = format!("{folder}/{name}.md");
                    let note = Note::read(&repo.read(&path));
                    files.push((path, Changeset { name: name.into(), note }));
                }
            }
        }
        files.sort();
        Self { files, changelogs: PACKAGES.map(|package| repo.read(&changelog(package))) }
    }

    pub(super) fn pending(&self) -> BTreeSet<&Changeset> {
        self.files.iter().map(|(_, changeset)| changeset).collect()
    }

    /// How often the changelog of `package` has `note`.
    pub(super) fn mentions(&self, package: &str, note: &Note) -> usize {
        let index = PACKAGES.iter().position(|known| *known == package).unwrap();
        self.changelogs[index].matches(&note.token).count()
    }
}

pub(super) fn path_of(name: &str) -> String {
    format!(".changeset/{name}.md")
}

pub(super) fn changelog(package: &str) -> String {
    format!("packages/{package}/CHANGELOG.md")
}

pub(super) fn manifest(package: &str) -> String {
    format!("packages/{package}/package.json")
}

pub(super) fn version_in(manifest: &str) -> Version {
    let manifest: serde_json::Value = serde_json::from_str(manifest).unwrap();
    manifest["version"].as_str().unwrap().parse().unwrap()
}
