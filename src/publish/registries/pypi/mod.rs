//! PyPI and other Python indexes, through `uv build` and `uv publish`.

mod destination;
mod index;

use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{fs, io};

use self::destination::Destination;
use self::index::{Answer, normalized};
use super::{Listing, Publication, Quota, Registry, Verdict};
use crate::diagnostic::{Diagnostic, Problem, Result};
use crate::publish::client::{self, Ran};

const HOUR: Duration = Duration::from_hours(1);

#[derive(Debug, Problem, thiserror::Error)]
enum PypiError {
    #[error("no index with a `publish-url` is named `{0}`")]
    #[diagnostic(help(
        "add a `[[tool.uv.index]]` with `name`, `url` and `publish-url` to the workspace's pyproject.toml"
    ))]
    NoSuchIndex(String),
    #[error("uv cannot tell whether `{wanted}` is published: {said}")]
    #[diagnostic(help("check the network, and uv's credentials for the index"))]
    Unknown { wanted: String, said: String },
    #[error("`uv build` made `{file}`, which is not version {version}")]
    #[diagnostic(help("check where the build backend takes the version from"))]
    OtherVersion { file: String, version: String },
    #[error("`uv build` made no wheel and no source archive")]
    #[diagnostic(help("run `uv build` in the package's folder, and check its `[build-system]`"))]
    NothingBuilt,
    #[error("cannot use a temporary folder")]
    #[diagnostic(help("check `TMPDIR` and the free space there"))]
    Scratch(#[source] io::Error),
}

pub(super) struct Pypi;

impl Registry for Pypi {
    fn name(&self, publication: &Publication) -> String {
        let configured = || publication.settings.registry.clone().unwrap_or_default();
        Destination::of(publication).map_or_else(|_| configured(), |to| to.label())
    }

    fn look_up(&self, publication: &Publication) -> Result<Listing> {
        Ok(index::look_up(publication, &with_index(Destination::of(publication))?)?)
    }

    fn check(&self, publication: &Publication) -> Result<()> {
        Destination::of(publication)?.check_encrypted()?;
        Ok(())
    }

    fn describe(&self, publication: &Publication, _: &Listing) -> String {
        let build = client::line(&build(publication, Path::new("dist")));
        let upload = Destination::of(publication).map(|to| publish(publication, &to));
        upload.map(|upload| format!("{build} && {}", client::line(&upload))).unwrap_or(build)
    }

    fn upload(&self, publication: &Publication, _: &Listing) -> Result<(Verdict, Option<Ran>)> {
        Ok(upload(publication)?)
    }

    fn quota(&self, publication: &Publication, new_package: bool) -> Option<Quota> {
        (new_package && self.name(publication) == "pypi")
            .then_some(Quota { uploads: 20, window: HOUR })
    }
}

fn with_index(to: Result<Destination, PypiError>) -> Result<Destination, Diagnostic> {
    let mut to = to?;
    if to.index.is_none() {
        to.index = index::default(&to)?;
    }
    Ok(to)
}

fn upload(publication: &Publication) -> Result<(Verdict, Option<Ran>), Diagnostic> {
    let to = with_index(Destination::of(publication))?;
    to.check_encrypted()?;
    // The project's own `dist` may hold the files of other versions.
    let scratch = tempfile::tempdir().map_err(PypiError::Scratch)?;
    let built = client::run(&mut build(publication, scratch.path()))?;
    if !built.succeeded {
        return Ok((Verdict::Failed, Some(built)));
    }
    let mut files = distributions(publication, scratch.path())?;
    // By name, since a second build need not give the same bytes, and uv would then refuse.
    if let Answer::Files(there) = index::list(publication, &to)? {
        files.retain(|file| there.iter().all(|it| normalized(&it.filename) != normalized(file)));
    }
    if files.is_empty() {
        return Ok((Verdict::AlreadyThere, Some(built)));
    }
    let paths = files.iter().map(|file| scratch.path().join(file));
    let ran = client::run(publish(publication, &to).args(paths))?;
    let verdict = match ran.succeeded {
        true if ran.says("already exists") && !ran.says("uploading") => Verdict::AlreadyThere,
        true => Verdict::Published,
        false if ran.says("too many new projects") => Verdict::RateLimited(HOUR),
        false if ran.says("too many requests") => Verdict::RateLimited(Duration::from_mins(1)),
        // uv stops at the first refusal, so with more files to go the version may not be whole.
        false if ran.says("already exists") && files.len() == 1 => Verdict::AlreadyThere,
        false => Verdict::Failed,
    };
    Ok((verdict, Some(ran)))
}

/// The names of what was built into `folder`.
fn distributions(publication: &Publication, folder: &Path) -> Result<Vec<String>, PypiError> {
    let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into());
    let mut files: Vec<String> = fs::read_dir(folder)
        .and_then(|entries| entries.map(name).collect())
        .map_err(PypiError::Scratch)?;
    files.retain(|file| index::version_in(file).is_some());
    files.sort();
    if let Some(file) = files.iter().find(|file| !index::is_of(publication, file)) {
        let version = publication.package.spell(publication.version);
        return Err(PypiError::OtherVersion { file: file.clone(), version });
    }
    if files.is_empty() { Err(PypiError::NothingBuilt) } else { Ok(files) }
}

fn build(publication: &Publication, into: &Path) -> Command {
    let mut command = client::command("uv", ["build", "--out-dir"], &publication.folder());
    command.arg(into);
    command
}

fn publish(publication: &Publication, to: &Destination) -> Command {
    let mut command = client::command("uv", ["publish"], &to.folder);
    to.aim(command.env("UV_NO_WRAP", "1"));
    if publication.settings.trusted().is_some() {
        command.args(["--trusted-publishing", "always"]);
    }
    command
}
