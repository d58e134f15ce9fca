//! JSR, through `deno publish`.

use std::collections::BTreeMap;
use std::env;
use std::process::Command;
use std::time::Duration;

use serde::Deserialize;

use super::{Listing, Publication, Quota, Registry, Verdict};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::http::{Method, Request, Secret, check_encrypted, shown};
use crate::publish::client::{self, Ran};
use crate::version::Version;

const PUBLIC: &str = "https://jsr.io";
const WEEK: Duration = Duration::from_hours(7 * 24);

#[derive(Debug, Problem, thiserror::Error)]
enum JsrError {
    #[error("JSR takes no package without a scope, such as `{0}`")]
    #[diagnostic(help("name it `@scope/{0}`"))]
    Unscoped(String),
    #[error("JSR takes no package without `exports`")]
    #[diagnostic(help("add `\"exports\": \"./mod.ts\"`, or whichever file is its entry"))]
    NoExports,
}

#[derive(Deserialize)]
struct Meta {
    versions: BTreeMap<Version, serde_json::Value>,
}

pub(super) struct Jsr;

impl Registry for Jsr {
    fn name(&self, publication: &Publication) -> String {
        let url = address(publication);
        if url == PUBLIC { "jsr".into() } else { shown(&url) }
    }

    fn look_up(&self, publication: &Publication) -> Result<Listing> {
        let url = format!("{}/{}/meta.json", address(publication), publication.package.name());
        let request = Request::new(Method::GET, url).header("accept", "application/json");
        let response = publication.http.send(&request)?;
        if response.status == 404 {
            return Ok(Listing::default());
        }
        let Meta { versions } = response.success()?.json()?;
        Ok(Listing {
            has_name: true,
            has_version: versions.contains_key(publication.version),
            highest: versions.into_keys().rfind(|version| version.pre.is_empty()),
        })
    }

    fn check(&self, publication: &Publication) -> Result<()> {
        let (name, manifest) = (publication.package.name(), &publication.package.manifest);
        let mut problems = Diagnostics::default();
        problems.ok(encrypted(publication));
        let unscoped = (!name.starts_with('@')).then(|| JsrError::Unscoped(name.into()));
        let closed = manifest.document.root.get("exports").is_none().then_some(JsrError::NoExports);
        for problem in unscoped.into_iter().chain(closed) {
            problems.push(Diagnostic::from(problem).in_file(manifest.path()));
        }
        problems.into_warnings().map(drop)
    }

    fn describe(&self, publication: &Publication, _: &Listing) -> String {
        client::line(&publish(publication))
    }

    fn upload(&self, publication: &Publication, _: &Listing) -> Result<(Verdict, Option<Ran>)> {
        encrypted(publication)?;
        let ran = client::run(&mut publish(publication))?;
        let verdict = match ran.succeeded {
            true if ran.says("already published") => Verdict::AlreadyThere,
            true => Verdict::Published,
            false if ran.says("exceeded weekly limit") => Verdict::RateLimited(WEEK),
            false if ran.says("too many requests") => Verdict::RateLimited(Duration::from_mins(1)),
            false => Verdict::Failed,
        };
        Ok((verdict, Some(ran)))
    }

    fn quota(&self, publication: &Publication, new_package: bool) -> Option<Quota> {
        let uploads = if new_package { 20 } else { 1000 };
        (address(publication) == PUBLIC).then_some(Quota { uploads, window: WEEK })
    }
}

fn address(publication: &Publication) -> String {
    let configured = publication.settings.registry.clone();
    let url = configured
        .filter(|name| !matches!(name.as_str(), "jsr" | "jsr.io"))
        .or_else(|| env::var("JSR_URL").ok().filter(|url| !url.is_empty()));
    url.as_deref().unwrap_or(PUBLIC).trim_end_matches('/').to_owned()
}

fn encrypted(publication: &Publication) -> Result<(), Diagnostic> {
    check_encrypted(&address(publication))
}

/// In a member's folder, deno publishes that member alone.
fn publish(publication: &Publication) -> Command {
    let mut command = client::command("deno", ["publish"], &publication.folder());
    command.env("JSR_URL", format!("{}/", address(publication)));
    if publication.is_snapshot() || is_committed(publication) {
        command.arg("--allow-dirty");
    }
    // Deno reads a token from nowhere but its arguments. Without one, it uses the CI job's identity.
    if publication.settings.trusted().is_none()
        && let Some(token) = Secret::from_env(&["JSR_TOKEN"])
    {
        command.args(["--token", token.expose()]);
    }
    command
}

/// Whether the package's own files are committed. Deno refuses a change anywhere in the
/// repository, even the report of an earlier step.
fn is_committed(publication: &Publication) -> bool {
    let arguments = ["status", "--porcelain", "--", ".", ":!.monochange"];
    client::run(&mut client::command("git", arguments, &publication.folder()))
        .is_ok_and(|ran| ran.succeeded && ran.stdout.is_empty())
}
