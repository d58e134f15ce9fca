//! npm and the registries that speak its protocol, through the workspace's own package manager.

mod dist_tag;
mod listing;
mod route;

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde_json::json;

use self::route::{Route, publish_config};
use super::{Listing, Publication, Registry, Verdict, address, placeholder};
use crate::config::Access;
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::ecosystem::Manager;
use crate::http::shown;
use crate::publish::client::{self, Ran};

/// The registry names no time, and the client has already retried for a while.
const RATE_LIMIT: Duration = Duration::from_mins(1);
/// Not "cannot publish over previously published version", which may mean an unpublished one.
const ALREADY_THERE: [&str; 4] = [
    "cannot publish over the previously published",
    "cannot publish over existing version",
    "EPUBLISHCONFLICT",
    "this package is already present",
];

#[derive(Debug, Problem, thiserror::Error)]
enum NpmError {
    #[error("`{program}` would publish `{specifier}` as it is, which no one could install")]
    #[diagnostic(help(
        "write a plain range, or name the manager that reads it in the root's `packageManager`"
    ))]
    Unpacked { program: &'static str, specifier: String },
    #[error("`{0}` takes a one-time password only as an argument, where other users can read it")]
    #[diagnostic(help("publish with a token that needs no one-time password"))]
    Otp(&'static str),
    #[error("`{0}` must have provenance, which Bun cannot make")]
    #[diagnostic(help("remove `require_registry_provenance`, or set `mode = \"external\"`"))]
    Provenance(String),
}

pub(super) struct Npm;

impl Registry for Npm {
    fn name(&self, publication: &Publication) -> String {
        route::written(publication).map_or_else(|| "npm".into(), shown)
    }

    fn look_up(&self, publication: &Publication) -> Result<Listing> {
        listing::look_up(publication)
    }

    fn check(&self, publication: &Publication) -> Result<()> {
        let (manifest, route) = (&publication.package.manifest, Route::written(publication));
        let mut problems = Diagnostics::default();
        problems.ok(address::check(publication, "npm", route::in_manifest(publication)));
        problems.ok(check_otp(publication, route.manager));
        if route.manager == Manager::Bun && needs_provenance(publication) {
            problems.push(NpmError::Provenance(publication.package.name().into()));
        }
        for dependency in &manifest.dependencies {
            let field = manifest.document.field_at(&[dependency.table, &dependency.key]);
            if let Some(field) = field
                && stays_unpacked(&field.value, route.manager)
            {
                let (program, specifier) = (route.manager.program(), field.value.clone());
                problems.push(field.report(NpmError::Unpacked { program, specifier }));
            }
        }
        problems.into_warnings().map(drop)
    }

    fn describe(&self, publication: &Publication, listing: &Listing) -> String {
        client::line(&release(publication, &Route::written(publication), listing))
    }

    fn upload(
        &self,
        publication: &Publication,
        listing: &Listing,
    ) -> Result<(Verdict, Option<Ran>)> {
        self.check(publication)?;
        send(&mut release(publication, &Route::asked(publication)?, listing))
    }

    fn upload_placeholder(
        &self,
        publication: &Publication,
        readme: &str,
        scratch: &Path,
    ) -> Option<Result<(Verdict, Option<Ran>)>> {
        Some(reserve(publication, readme, scratch))
    }

    fn takes_placeholders(&self) -> bool {
        true
    }
}

/// Whether `manager` would leave `workspace:` or `catalog:` in the packed manifest.
fn stays_unpacked(specifier: &str, manager: Manager) -> bool {
    let has_protocol =
        |range: &&str| ["workspace:", "catalog:"].iter().any(|it| range.trim().starts_with(it));
    let ranges = specifier.split("||");
    // Those that replace a protocol fail if they cannot, but pass over a second one in silence.
    match manager {
        Manager::Npm | Manager::Yarn1 => ranges.filter(has_protocol).count() > 0,
        Manager::Pnpm => ranges.filter(has_protocol).count() > 1,
        Manager::Yarn | Manager::Bun => ranges.skip(1).filter(has_protocol).count() > 0,
    }
}

fn needs_provenance(publication: &Publication) -> bool {
    publication.settings.attestations.require_registry_provenance == Some(true)
}

fn check_otp(publication: &Publication, manager: Manager) -> Result<()> {
    if publication.otp.is_some() && matches!(manager, Manager::Yarn | Manager::Bun) {
        return Err(NpmError::Otp(manager.program()).into());
    }
    Ok(())
}

fn release(publication: &Publication, route: &Route, listing: &Listing) -> Command {
    // Yarn 1 knows neither provenance nor OIDC, and lets its own settings overrule an address.
    let is_beyond_yarn1 = needs_provenance(publication)
        || publication.settings.trusted().is_some()
        || publication.otp.is_some()
        || route::written(publication).is_some();
    let manager = match route.manager {
        Manager::Yarn1 if is_beyond_yarn1 => Manager::Npm,
        own => own,
    };
    let words: &[&str] = match manager {
        Manager::Npm | Manager::Bun => &["publish"],
        Manager::Pnpm => &["publish", "--no-git-checks"],
        Manager::Yarn1 => &["publish", "--non-interactive"],
        Manager::Yarn => &["npm", "publish"],
    };
    let mut command = route.command(manager, words, &route.folder);
    let (version, highest) = (publication.version, listing.highest.as_ref());
    let tag =
        dist_tag::of(version, publication.channel, publish_config(publication, "tag"), highest);
    add_options(&mut command, publication, &tag);
    command.args(needs_provenance(publication).then_some("--provenance"));
    command
}

fn reserve(
    publication: &Publication,
    readme: &str,
    scratch: &Path,
) -> Result<(Verdict, Option<Ran>)> {
    const TARBALL: &str = "placeholder.tgz";
    address::check(publication, "npm", route::in_manifest(publication))?;
    let route = Route::asked(publication)?;
    let manifest = json!({
        "name": publication.package.name(),
        "version": "0.0.0",
        "description": placeholder::DESCRIPTION,
    });
    placeholder::write(scratch, "package.json", &format!("{manifest:#}\n"))?;
    placeholder::write(scratch, "README.md", readme)?;
    // The client starts in the workspace, where its settings and credentials are.
    let (manager, package) = match route.manager {
        Manager::Bun => {
            let words = ["pm", "pack", "--filename", TARBALL];
            let packed = client::run(&mut client::command("bun", words, scratch))?;
            if !packed.succeeded {
                return Ok((Verdict::Failed, Some(packed)));
            }
            (Manager::Bun, scratch.join(TARBALL))
        }
        // Yarn 2 and later publish nothing from outside the workspace.
        _ => (Manager::Npm, scratch.to_owned()),
    };
    check_otp(publication, manager)?;
    let mut command = route.command(manager, &["publish"], &route.settings_folder);
    add_options(command.arg(package), publication, "placeholder");
    send(&mut command)
}

fn add_options(command: &mut Command, publication: &Publication, tag: &str) {
    command.args(["--tag", tag]);
    let configured = publication.settings.access.map(|access| match access {
        Access::Public => "public",
        Access::Restricted => "restricted",
    });
    // npm refuses to restrict a package with no scope, and one setting may cover both kinds.
    let configured = configured.filter(|it| *it == "public" || route::scope(publication).is_some());
    if let Some(access) = publish_config(publication, "access").or(configured) {
        command.args(["--access", access]);
    }
    if let Some(otp) = publication.otp {
        command.env("npm_config_otp", otp.expose());
    }
}

fn send(command: &mut Command) -> Result<(Verdict, Option<Ran>)> {
    let ran = client::run(command)?;
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| ran.says(phrase));
    let verdict = if ran.succeeded {
        Verdict::Published
    } else if says(&ALREADY_THERE) {
        Verdict::AlreadyThere
    } else if says(&["code E429", "Too Many Requests"]) {
        Verdict::RateLimited(RATE_LIMIT)
    } else {
        Verdict::Failed
    };
    Ok((verdict, Some(ran)))
}
