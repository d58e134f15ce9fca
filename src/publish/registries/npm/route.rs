//! Which client takes a package to which registry. The look-up and the upload share the answer.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::listing::unanswered;
use crate::diagnostic::{Problem, Result};
use crate::ecosystem::Manager;
use crate::http::shown;
use crate::publish::client;
use crate::publish::registries::{Publication, address};

#[derive(Debug, Problem, thiserror::Error)]
#[error("Yarn publishes `{scope}` to `{own}`, but `publish.registry` is `{configured}`")]
#[diagnostic(help("remove `publish.registry`, or the scope's `npmPublishRegistry`"))]
struct Overruled {
    scope: String,
    own: String,
    configured: String,
}

pub(super) struct Route<'a> {
    pub(super) manager: Manager,
    /// Whose look-up reaches the registry that the upload goes to.
    pub(super) viewer: Manager,
    pub(super) folder: PathBuf,
    /// Where a client finds the `.npmrc` that applies.
    pub(super) settings_folder: PathBuf,
    scope: Option<&'a str>,
    /// Without one, the client's settings decide.
    address: Option<String>,
}

impl<'a> Route<'a> {
    /// As far as the config and the manifest tell.
    pub(super) fn written(publication: &Publication<'a>) -> Self {
        let (files, manifest) = (&publication.workspace.files, &publication.package.manifest);
        let manager = Manager::of(files, &manifest.workspace_root);
        let has_own = manager == Manager::Pnpm && files.is_file(&manifest.folder.join(".npmrc"));
        let settings_folder = if has_own { &manifest.folder } else { &manifest.workspace_root };
        Self {
            manager,
            // Yarn 1 has the same words for a missing package and a refusal.
            viewer: if manager == Manager::Yarn1 { Manager::Npm } else { manager },
            folder: manifest.folder.to_path(files.root()),
            settings_folder: settings_folder.to_path(files.root()),
            scope: scope(publication),
            address: written(publication).map(str::to_owned),
        }
    }

    /// With what Yarn says of its own settings, which npm cannot read.
    pub(super) fn asked(publication: &Publication<'a>) -> Result<Self> {
        let mut route = Self::written(publication);
        match route.manager {
            Manager::Yarn1 if route.address.is_none() => route.ask_yarn1()?,
            Manager::Yarn => route.ask_yarn(in_manifest(publication).is_some())?,
            _ => {}
        }
        Ok(route)
    }

    fn ask_yarn1(&mut self) -> Result<()> {
        let scoped = self.scope.map(|scope| format!("{scope}:registry"));
        for key in scoped.as_deref().into_iter().chain(["registry"]) {
            let value = self.yarn_setting(&[key, "--silent"])?;
            if address::is_url(&value) {
                self.address = Some(value);
                break;
            }
        }
        Ok(())
    }

    /// Yarn may install from one registry and publish to another, and looks up in the first.
    fn ask_yarn(&mut self, is_in_manifest: bool) -> Result<()> {
        let setting = |key| -> Result<Value> {
            Ok(serde_json::from_str(&self.yarn_setting(&[key, "--json"])?).unwrap_or_default())
        };
        let text = |value: &Value| value.as_str().map(|url| url.trim_end_matches('/').to_owned());
        let scoped = match self.scope {
            Some(scope) => setting("npmScopes")?[&scope[1..]].clone(),
            None => Value::Null,
        };
        let own = text(&scoped["npmPublishRegistry"]).filter(|_| !is_in_manifest);
        let address = match (self.address.clone(), own) {
            (Some(configured), Some(own)) if configured != own => {
                let scope = self.scope.unwrap_or_default().into();
                return Err(Overruled { scope, own: shown(&own), configured }.into());
            }
            (Some(address), _) | (None, Some(address)) => Some(address),
            (None, None) => match text(&setting("npmPublishRegistry")?) {
                None => text(&setting("npmRegistryServer")?),
                found => found,
            },
        };
        if text(&scoped["npmRegistryServer"]).is_some_and(|server| Some(server) != address) {
            self.viewer = Manager::Npm;
        }
        self.address = address;
        Ok(())
    }

    fn yarn_setting(&self, words: &[&str]) -> Result<String> {
        let mut command = client::command("yarn", ["config", "get"], &self.folder);
        let ran = client::run(command.args(words))?;
        if ran.succeeded { Ok(ran.stdout.trim().into()) } else { Err(unanswered(&ran)) }
    }

    /// A command of `manager` that goes to this route's registry.
    pub(super) fn command(&self, manager: Manager, words: &[&str], folder: &Path) -> Command {
        let mut command = client::command(manager.program(), words, folder);
        match (manager, self.address.as_deref()) {
            (Manager::Yarn1, _) | (_, None) => {}
            (Manager::Yarn, Some(url)) => {
                command.env("YARN_NPM_PUBLISH_REGISTRY", url);
                if words.contains(&"info") {
                    command.env("YARN_NPM_REGISTRY_SERVER", url);
                }
            }
            // Yarn's default is an alias of npm's, under which npm finds no credentials.
            (_, Some(url)) if url.ends_with("//registry.yarnpkg.com") => {}
            (_, Some(url)) => {
                command.arg(format!("--registry={url}"));
                // A scope's registry in `.npmrc` would win over `--registry`.
                let scope = self.scope.filter(|_| manager != Manager::Bun);
                command.args(scope.map(|scope| format!("--{scope}:registry={url}")));
            }
        }
        command
    }
}

/// The address in the config, or else in the manifest.
pub(super) fn written<'a>(publication: &Publication<'a>) -> Option<&'a str> {
    address::configured(publication).or_else(|| in_manifest(publication))
}

pub(super) fn in_manifest<'a>(publication: &Publication<'a>) -> Option<&'a str> {
    let scoped =
        scope(publication).and_then(|it| publish_config(publication, &format!("{it}:registry")));
    Some(scoped.or_else(|| publish_config(publication, "registry"))?.trim_end_matches('/'))
}

pub(super) fn publish_config<'a>(publication: &Publication<'a>, key: &str) -> Option<&'a str> {
    publication.package.manifest.document.root.at(&["publishConfig", key])?.as_str()
}

/// With its `@`.
pub(super) fn scope<'a>(publication: &Publication<'a>) -> Option<&'a str> {
    let (scope, _) = publication.package.name().split_once('/')?;
    scope.starts_with('@').then_some(scope)
}
