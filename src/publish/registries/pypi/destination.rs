//! Which index a Python package goes to, and where that lists its files.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use serde::Deserialize;

use super::PypiError;
use crate::diagnostic::Diagnostic;
use crate::http::{Secret, check_encrypted, shown};
use crate::publish::registries::Publication;

/// What `uv.toml` or `[tool.uv]` says about publishing.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Settings {
    index: Vec<NamedIndex>,
    publish_url: Option<String>,
    check_url: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct NamedIndex {
    name: Option<String>,
    url: String,
    publish_url: Option<String>,
}

/// What is unset is left to uv.
pub(super) struct Destination {
    /// Where uv finds the workspace's settings.
    pub(super) folder: PathBuf,
    pub(super) name: Option<String>,
    pub(super) upload: Option<String>,
    pub(super) index: Option<String>,
}

impl Destination {
    pub(super) fn of(publication: &Publication) -> Result<Self, PypiError> {
        let root = &publication.package.manifest.workspace_root;
        let folder = root.to_path(publication.workspace.root());
        // uv itself reports a file that it cannot read, before it uploads anything.
        let read =
            |name| toml::from_str::<toml::Value>(&fs::read_to_string(folder.join(name)).ok()?).ok();
        let table =
            read("uv.toml").or_else(|| read("pyproject.toml")?.get("tool")?.get("uv").cloned());
        let settings: Settings = table.and_then(|table| table.try_into().ok()).unwrap_or_default();
        let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
        let wanted = (publication.settings.registry.clone())
            .filter(|name| name != "pypi" || settings.named(name).is_some())
            .or_else(|| variable("UV_PUBLISH_INDEX"));
        let (name, upload, index) = match wanted {
            Some(url) if url.contains("://") => {
                let (upload, index) = addresses(&url);
                (None, Some(upload), Some(variable("UV_PUBLISH_CHECK_URL").unwrap_or(index)))
            }
            Some(name) => {
                let named = settings.named(&name).ok_or(PypiError::NoSuchIndex(name.clone()))?;
                (Some(name), named.publish_url.clone(), Some(named.url.clone()))
            }
            None => {
                let upload = variable("UV_PUBLISH_URL").or(settings.publish_url);
                let index = (variable("UV_PUBLISH_CHECK_URL").or(settings.check_url))
                    .or_else(|| Some(addresses(upload.as_ref()?).1));
                (None, upload, index)
            }
        };
        for url in upload.iter().chain(&index) {
            hide_password(url);
        }
        Ok(Self { folder, name, upload, index })
    }

    pub(super) fn label(&self) -> String {
        let address = || self.upload.as_deref().map_or_else(|| "pypi".into(), shown);
        self.name.clone().unwrap_or_else(address)
    }

    pub(super) fn check_encrypted(&self) -> Result<(), Diagnostic> {
        self.upload.as_deref().map_or(Ok(()), check_encrypted)
    }

    /// Points `uv publish` here.
    pub(super) fn aim(&self, command: &mut Command) {
        let options = [
            ("--index", "UV_PUBLISH_INDEX", self.name.as_ref()),
            (
                "--publish-url",
                "UV_PUBLISH_URL",
                self.upload.as_ref().filter(|_| self.name.is_none()),
            ),
            (
                "--check-url",
                "UV_PUBLISH_CHECK_URL",
                self.index.as_ref().filter(|_| self.name.is_none()),
            ),
        ];
        for (flag, variable, value) in options {
            command.env_remove(variable);
            match value {
                // Credentials stay out of the list of processes.
                Some(url) if shown(url) != *url => command.env(variable, url),
                Some(value) => command.args([flag, value]),
                None => continue,
            };
        }
    }
}

impl Settings {
    fn named(&self, name: &str) -> Option<&NamedIndex> {
        (self.index.iter())
            .find(|index| index.name.as_deref() == Some(name) && index.publish_url.is_some())
    }
}

/// The addresses for uploads and for listings, from either, as servers commonly lay them out.
fn addresses(url: &str) -> (String, String) {
    let base = url.trim_end_matches('/');
    if let Some(server) = base.strip_suffix("/simple") {
        (format!("{server}/"), format!("{base}/"))
    } else if let Some(server) = base.strip_suffix("/legacy") {
        (format!("{base}/"), format!("{}/simple/", server.replace("://upload.", "://")))
    } else {
        (url.into(), format!("{base}/simple/"))
    }
}

/// Has the password in `url` blotted out of whatever a client says from now on.
pub(super) fn hide_password(url: &str) {
    let user = url.split('/').nth(2).and_then(|authority| authority.rsplit_once('@'));
    if let Some(password) = user.and_then(|(user, _)| user.rsplit(':').next()) {
        Secret::new(password);
    }
}
