//! The versions that an npm registry has of a package.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::route::{self, Route};
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::ecosystem::Manager;
use crate::http::{Method, Request};
use crate::process::after_colon;
use crate::publish::client::{self, Ran};
use crate::publish::registries::{Listing, Publication, address};
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{command}` gave no answer{}", after_colon(output))]
#[diagnostic(help("check the network and the client's credentials, and run this again"))]
struct Unanswered {
    command: String,
    output: String,
}

#[derive(Deserialize)]
struct Packument {
    /// Absent once every version is unpublished.
    versions: Option<Map<String, Value>>,
    name: Option<String>,
}

pub(super) fn look_up(publication: &Publication) -> Result<Listing> {
    address::check(publication, "npm", route::in_manifest(publication))?;
    let Some(registry) = address::configured(publication) else { return ask_client(publication) };
    let url = format!("{registry}/{}", publication.package.name().replace('/', "%2f"));
    let request =
        Request::new(Method::GET, url).header("accept", "application/vnd.npm.install-v1+json");
    let response = publication.http.send(&request)?;
    match response.status {
        // Only the client has the credentials.
        401 | 403 => ask_client(publication),
        // A restricted package may hide from strangers.
        404 if route::scope(publication).is_some() => {
            Ok(ask_client(publication).unwrap_or_default())
        }
        404 => Ok(Listing::default()),
        _ => match response.success()?.json()? {
            Packument { versions: None, name: None } => ask_client(publication),
            Packument { versions, .. } => {
                Ok(listing(publication, versions.iter().flat_map(Map::keys).map(String::as_str)))
            }
        },
    }
}

fn ask_client(publication: &Publication) -> Result<Listing> {
    let (route, name) = (Route::asked(publication)?, publication.package.name());
    let view = |wanted: &str| {
        let words: &[&str] = match route.viewer {
            Manager::Yarn => &["npm", "info", wanted, "--fields", "versions", "--json"],
            Manager::Bun => &["info", wanted, "versions", "--json"],
            _ => &["view", wanted, "versions", "--json"],
        };
        client::run(&mut route.command(route.viewer, words, &route.settings_folder))
    };
    let mut ran = view(name)?;
    // npm prints nothing for a package that has no `latest`, unless it is given a version.
    let has_name = ran.succeeded && ran.stdout.trim().is_empty();
    if has_name {
        ran = view(&format!("{name}@{}", publication.version))?;
    }
    if !ran.succeeded {
        let phrases = ["E404", "ERR_PNPM_FETCH_404", "404 (Not Found)", "404 Not Found"];
        let is_absent = phrases.iter().any(|phrase| ran.says(phrase));
        let absent = Listing { has_name, ..Listing::default() };
        return if is_absent { Ok(absent) } else { Err(unanswered(&ran)) };
    }
    let answer: Value = serde_json::from_str(&ran.stdout).map_err(|_| unanswered(&ran))?;
    match answer.get("versions").unwrap_or(&answer) {
        Value::String(only) => Ok(listing(publication, [only.as_str()])),
        Value::Array(all) if all.iter().all(Value::is_string) => {
            Ok(listing(publication, all.iter().filter_map(Value::as_str)))
        }
        _ => Err(unanswered(&ran)),
    }
}

fn listing<'a>(publication: &Publication, versions: impl IntoIterator<Item = &'a str>) -> Listing {
    let versions: Vec<Version> = versions.into_iter().filter_map(|it| it.parse().ok()).collect();
    Listing {
        has_name: true,
        // npm drops `+build` as it publishes.
        has_version: versions.iter().any(|it| it.cmp_precedence(publication.version).is_eq()),
        highest: versions.into_iter().filter(|it| it.pre.is_empty()).max(),
    }
}

pub(super) fn unanswered(ran: &Ran) -> Diagnostics {
    let output = if ran.stderr.trim().is_empty() { &ran.stdout } else { &ran.stderr };
    Unanswered { command: ran.command.clone(), output: output.clone() }.into()
}
