//! What a Cargo registry has of a crate: read from a sparse index, or else asked of `cargo info`.

use serde::Deserialize;

use super::CargoError;
use super::destination::Destination;
use crate::diagnostic::{Diagnostic, Result};
use crate::http::{Method, Request, Response, Secret};
use crate::publish::client;
use crate::publish::registries::{Listing, Publication};
use crate::version::Version;

#[derive(Deserialize)]
struct Line {
    vers: Version,
}

#[derive(Deserialize)]
struct IndexConfig {
    #[serde(rename = "auth-required")]
    auth_required: bool,
}

pub(super) fn look_up(publication: &Publication, to: &Destination) -> Result<Listing, Diagnostic> {
    let Some(index) = to.sparse_index() else { return ask_cargo(publication, to) };
    let get = |file: &str, token: Option<&Secret>| {
        let request = Request::new(Method::GET, format!("{index}/{file}"));
        publication.http.send(&match token {
            Some(token) => request.token("authorization", "", token),
            None => request,
        })
    };
    let file = file_of(publication.package.name());
    let mut response = get(&file, None)?;
    // A private registry may hide a crate from strangers, rather than refuse them.
    if is_refusal(&response) || is_absent(&response) && is_private(&get("config.json", None)?) {
        // Only Cargo can reach a token that a credential provider keeps.
        let Some(token) = to.token() else { return ask_cargo(publication, to) };
        response = get(&file, Some(&token))?;
    }
    if is_absent(&response) {
        return Ok(Listing::default());
    }
    let body = response.success()?.body;
    let versions: Vec<_> = serde_json::Deserializer::from_slice(&body)
        .into_iter()
        .map(|line| line.map(|Line { vers }| vers))
        .collect::<Result<_, _>>()
        .map_err(|source| CargoError::Garbled { registry: to.label(), source })?;
    Ok(Listing {
        has_name: true,
        has_version: versions.iter().any(|there| there.cmp_precedence(publication.version).is_eq()),
        highest: versions.into_iter().filter(|version| version.pre.is_empty()).max(),
    })
}

fn is_absent(response: &Response) -> bool {
    matches!(response.status, 404 | 410 | 451)
}

fn is_refusal(response: &Response) -> bool {
    matches!(response.status, 401 | 403)
}

fn is_private(config: &Response) -> bool {
    is_refusal(config) || config.json::<IndexConfig>().is_ok_and(|config| config.auth_required)
}

fn file_of(name: &str) -> String {
    let name = name.to_lowercase();
    let part = |start, count| name.chars().skip(start).take(count).collect::<String>();
    match name.chars().count() {
        length @ ..3 => format!("{length}/{name}"),
        3 => format!("3/{}/{name}", part(0, 1)),
        _ => format!("{}/{}/{name}", part(0, 2), part(2, 2)),
    }
}

/// Cargo may hide a yanked version. The upload's "already exists" then settles it.
fn ask_cargo(publication: &Publication, to: &Destination) -> Result<Listing, Diagnostic> {
    // Inside the workspace, the local crate would answer.
    let elsewhere = tempfile::tempdir().map_err(CargoError::Scratch)?;
    let finds = |wanted: &str| -> Result<bool, Diagnostic> {
        let mut command = client::command("cargo", ["info", wanted], elsewhere.path());
        to.aim(&mut command);
        for file in to.local_configs.iter().rev() {
            command.arg("--config").arg(file);
        }
        let ran = client::run(&mut command)?;
        if ran.succeeded || ran.says(&format!("could not find `{wanted}` in registry")) {
            return Ok(ran.succeeded);
        }
        Err(CargoError::Unknown { wanted: wanted.into(), said: ran.stderr.trim().into() }.into())
    };
    let name = publication.package.name();
    let version = Version { build: semver::BuildMetadata::EMPTY, ..publication.version.clone() };
    let has_version = finds(&format!("{name}@{version}"))?;
    Ok(Listing { has_name: has_version || finds(name)?, has_version, highest: None })
}
