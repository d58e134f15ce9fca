//! Which registry a crate goes to, by Cargo's own rules.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::http::{Secret, shown};
use crate::publish::registries::Publication;
use crate::text::{Format, Limit, Node};

const DEFAULT: &str = "crates-io";
/// Cargo takes a token for a bare address only as an argument, so the address gets this name.
const UNNAMED: &str = "mc";

pub(super) struct Destination {
    /// What `--registry` takes.
    pub(super) name: String,
    /// Unset for the default registry, and wherever only Cargo can tell.
    pub(super) index: Option<String>,
    /// The manifest's `publish` list. Empty if any registry will do.
    pub(super) allowed: Vec<String>,
    /// The config files that apply in the package's folder but not everywhere, nearest first.
    pub(super) local_configs: Vec<PathBuf>,
}

impl Destination {
    pub(super) fn of(publication: &Publication) -> Self {
        let home = env::var_os("CARGO_HOME").map(PathBuf::from);
        let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
        let global = home.as_deref().and_then(config_in);
        let local_configs: Vec<_> = (publication.folder().ancestors())
            .filter_map(|folder| config_in(&folder.join(".cargo")))
            .filter(|file| Some(file) != global.as_ref())
            .collect();
        // Cargo itself reports a file that it cannot read, before it uploads anything.
        let tables = local_configs.iter().chain(&global);
        let config =
            Config(tables.filter_map(|file| fs::read_to_string(file).ok()?.parse().ok()).collect());
        let allowed: Vec<String> = setting(publication, "publish", |list| {
            list.items().iter().map(|name| name.as_str().map(Into::into)).collect()
        })
        .unwrap_or_default();
        let wanted = (publication.settings.registry.clone())
            .or_else(|| allowed.first().filter(|_| allowed.len() == 1).cloned())
            .or_else(|| config.get(&["registry", "default"]));
        let (name, index) = match wanted.as_deref() {
            None | Some(DEFAULT | "crates_io" | "crates.io") => (DEFAULT.into(), None),
            Some(url) if url.contains("://") => {
                (config.name_of(url).unwrap_or_else(|| UNNAMED.into()), Some(url.into()))
            }
            Some(name) => (name.into(), config.index(name)),
        };
        Self { name, index, allowed, local_configs }
    }

    pub(super) fn is_default(&self) -> bool {
        self.name == DEFAULT
    }

    pub(super) fn label(&self) -> String {
        match (self.name.as_str(), &self.index) {
            (DEFAULT, _) => "crates_io".into(),
            (UNNAMED, Some(index)) => shown(index),
            (name, _) => name.into(),
        }
    }

    /// The address of its index, if that is served over HTTP rather than git.
    pub(super) fn sparse_index(&self) -> Option<&str> {
        Some(self.index.as_ref()?.strip_prefix("sparse+")?.trim_end_matches('/'))
    }

    pub(super) fn token(&self) -> Option<Secret> {
        Secret::from_env(&[&variable(&["registries", &self.name, "token"])])
    }

    /// Points a Cargo command here, whichever folder it runs in.
    pub(super) fn aim(&self, command: &mut Command) {
        command.args(["--registry", &self.name]).env("CARGO_TERM_COLOR", "never");
        if let Some(index) = self.index.as_ref().filter(|index| index.contains("://")) {
            // Cargo refuses a sparse index without the last slash.
            let index = self.sparse_index().map_or(index.clone(), |url| format!("sparse+{url}/"));
            command.env(variable(&["registries", &self.name, "index"]), index);
        }
    }
}

/// Cargo's config files, nearest first.
struct Config(Vec<toml::Table>);

impl Config {
    fn get(&self, keys: &[&str]) -> Option<String> {
        let (first, rest) = keys.split_first()?;
        let written = |table: &toml::Table| {
            let value = rest.iter().try_fold(table.get(*first)?, |value, key| value.get(key))?;
            value.as_str().map(str::to_owned)
        };
        env::var(variable(keys)).ok().or_else(|| self.0.iter().find_map(written))
    }

    fn index(&self, name: &str) -> Option<String> {
        self.get(&["registries", name, "index"])
    }

    /// The name under which the user keeps the credentials for the index at `url`.
    fn name_of(&self, url: &str) -> Option<String> {
        let tables = self.0.iter().filter_map(|table| table.get("registries")?.as_table());
        let in_environment = env::vars_os().filter_map(|(name, _)| {
            let name = name.to_str()?.strip_prefix("CARGO_REGISTRIES_")?.strip_suffix("_INDEX")?;
            Some(name.to_lowercase())
        });
        tables.flat_map(|table| table.keys().cloned()).chain(in_environment).find(|name| {
            self.index(name)
                .is_some_and(|index| index.trim_end_matches('/') == url.trim_end_matches('/'))
        })
    }
}

fn variable(keys: &[&str]) -> String {
    format!("CARGO_{}", keys.join("_").to_uppercase().replace('-', "_"))
}

fn config_in(folder: &Path) -> Option<PathBuf> {
    ["config", "config.toml"].into_iter().map(|name| folder.join(name)).find(|file| file.is_file())
}

/// A key of `[package]`, which may be inherited from the workspace.
pub(super) fn setting<T>(
    publication: &Publication,
    key: &str,
    read: impl FnOnce(&Node) -> Option<T>,
) -> Option<T> {
    let manifest = &publication.package.manifest;
    let own = manifest.document.root.at(&["package", key])?;
    if !own.is_table() {
        return read(own);
    }
    let path = manifest.workspace_root.join("Cargo.toml");
    let root =
        publication.workspace.files.document(&path, Format::Toml, Limit::Manifest).ok()??;
    read(root.root.at(&["workspace", "package", key])?)
}
