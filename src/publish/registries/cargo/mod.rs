//! crates.io and other Cargo registries, through `cargo publish`.

mod destination;
mod index;

use std::io;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;

use self::destination::Destination;
use super::{Listing, Publication, Quota, Registry, Verdict, placeholder};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result, quoted};
use crate::ecosystem::{Constraint, DependencyKind, Resolves};
use crate::http::check_encrypted;
use crate::publish::client::{self, Ran};

#[derive(Debug, Problem, thiserror::Error)]
enum CargoError {
    #[error("`cargo info` cannot tell whether `{wanted}` is published: {said}")]
    #[diagnostic(help("check the network and Cargo's settings for the registry"))]
    Unknown { wanted: String, said: String },
    #[error("the index of `{registry}` cannot be read")]
    #[diagnostic(help("check that the address leads to a Cargo index"))]
    Garbled { registry: String, source: serde_json::Error },
    #[error("the path dependency `{0}` has no version, so the crate cannot be published")]
    #[diagnostic(help("add a `version` beside its `path`"))]
    Unversioned(String),
    #[error("crates.io takes no crate without a `{0}`")]
    #[diagnostic(help("add `{0}` to `[package]`"))]
    Lacks(&'static str),
    #[error("the crate would go to `{registry}`, but its `publish` list allows only {allowed}")]
    #[diagnostic(help("set `publish.registry` to one of those in monochange.toml"))]
    NotAllowed { registry: String, allowed: String },
    #[error("cannot write to a temporary folder")]
    #[diagnostic(help("check `TMPDIR` and the free space there"))]
    Scratch(#[source] io::Error),
}

pub(super) struct Cargo;

impl Registry for Cargo {
    fn name(&self, publication: &Publication) -> String {
        Destination::of(publication).label()
    }

    fn look_up(&self, publication: &Publication) -> Result<Listing> {
        Ok(index::look_up(publication, &Destination::of(publication))?)
    }

    fn check(&self, publication: &Publication) -> Result<()> {
        let (manifest, to) = (&publication.package.manifest, Destination::of(publication));
        let mut problems = Diagnostics::default();
        problems.ok(encrypted(&to));
        for dependency in &manifest.dependencies {
            // Cargo drops a dev-dependency that has no version.
            if matches!(dependency.kind, DependencyKind::Runtime | DependencyKind::Build)
                && matches!(dependency.resolves, Resolves::Folder(_))
                && matches!(dependency.constraint, Constraint::Any)
            {
                let problem = CargoError::Unversioned(dependency.key.clone());
                problems
                    .push(manifest.document.source.report(dependency.key_span.clone(), problem));
            }
        }
        let mut report =
            |problem: CargoError| problems.push(Diagnostic::from(problem).in_file(manifest.path()));
        if !to.allowed.is_empty() && !to.allowed.contains(&to.name) {
            report(CargoError::NotAllowed { registry: to.label(), allowed: quoted(&to.allowed) });
        }
        let has = |key: &str| manifest.document.root.at(&["package", key]).is_some();
        if to.is_default() && !has("description") {
            report(CargoError::Lacks("description"));
        }
        if to.is_default() && !has("license") && !has("license-file") {
            report(CargoError::Lacks("license"));
        }
        problems.into_warnings().map(drop)
    }

    fn describe(&self, publication: &Publication, _: &Listing) -> String {
        client::line(&publish(publication, &Destination::of(publication)))
    }

    fn upload(&self, publication: &Publication, _: &Listing) -> Result<(Verdict, Option<Ran>)> {
        let to = Destination::of(publication);
        send(&mut publish(publication, &to), &to)
    }

    fn upload_placeholder(
        &self,
        publication: &Publication,
        readme: &str,
        scratch: &Path,
    ) -> Option<Result<(Verdict, Option<Ran>)>> {
        let to = Destination::of(publication);
        // From the package's folder, so that the same settings and toolchain apply.
        let arguments = ["publish", "--allow-dirty", "--no-verify", "--manifest-path"];
        let mut command = client::command("cargo", arguments, &publication.folder());
        to.aim(command.arg(scratch.join("Cargo.toml")));
        Some(write_placeholder(publication, readme, scratch).and_then(|()| send(&mut command, &to)))
    }

    fn takes_placeholders(&self) -> bool {
        true
    }

    fn resolves_when_publishing(&self) -> bool {
        true
    }

    fn quota(&self, publication: &Publication, new_package: bool) -> Option<Quota> {
        // The allowance comes back one upload at a time, so the window is what a whole one takes.
        let (uploads, minutes) = if new_package { (5, 50) } else { (30, 30) };
        let quota = Quota { uploads, window: Duration::from_mins(minutes) };
        Destination::of(publication).is_default().then_some(quota)
    }
}

fn publish(publication: &Publication, to: &Destination) -> Command {
    let arguments = ["publish", "--package", publication.package.name()];
    let mut command = client::command("cargo", arguments, &publication.folder());
    to.aim(&mut command);
    command.args(publication.is_snapshot().then_some("--allow-dirty"));
    command
}

fn encrypted(to: &Destination) -> Result<(), Diagnostic> {
    to.sparse_index().map_or(Ok(()), check_encrypted)
}

fn send(command: &mut Command, to: &Destination) -> Result<(Verdict, Option<Ran>)> {
    encrypted(to)?;
    let ran = client::run(command)?;
    let verdict = if ran.succeeded {
        Verdict::Published
    } else if ran.says("already exists on") || ran.says("is already uploaded") {
        Verdict::AlreadyThere
    } else if let Some(wait) = wait_in(&ran.stderr) {
        Verdict::RateLimited(wait)
    } else if ran.says("status 429") || ran.says("got 429") {
        Verdict::RateLimited(Duration::from_mins(1))
    } else {
        Verdict::Failed
    };
    Ok((verdict, Some(ran)))
}

/// The time left until the date in `Please try again after Mon, 21 Dec 2026 07:00:00 GMT`.
fn wait_in(said: &str) -> Option<Duration> {
    let (date, _) = said.split_once("try again after ")?.1.split_once(" GMT")?;
    let time = DateTimeParser::new().parse_timestamp(format!("{date} GMT")).ok()?;
    let left = Duration::try_from(time.duration_since(Timestamp::now())).unwrap_or_default();
    Some(left + Duration::from_secs(1))
}

fn write_placeholder(publication: &Publication, readme: &str, scratch: &Path) -> Result<()> {
    let name = publication.package.name();
    let license =
        destination::setting(publication, "license", |node| node.as_str().map(Into::into));
    // crates.io wants terms even for an empty crate, and they are not ours to choose.
    let (terms, value): (_, String) =
        license.map_or(("license-file", "README.md".into()), |license| ("license", license));
    let [name, about, value] = [name, placeholder::DESCRIPTION, &value].map(toml::Value::from);
    let manifest = format!(
        "[package]\nname = {name}\nversion = \"0.0.0\"\nedition = \"2021\"\n\
         description = {about}\n{terms} = {value}\n\n\
         [lib]\npath = \"lib.rs\"\n\n[workspace]\n"
    );
    [("Cargo.toml", manifest.as_str()), ("README.md", readme), ("lib.rs", "")]
        .into_iter()
        .try_for_each(|(file, text)| placeholder::write(scratch, file, text))
}
