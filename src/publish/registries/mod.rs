//! What differs between registries, behind one trait. One file each.

mod address;
mod cargo;
mod go;
mod jsr;
mod npm;
mod placeholder;
mod pub_dev;
mod pypi;

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::client::Ran;
use crate::config::Publish;
use crate::diagnostic::Result;
use crate::ecosystem::Ecosystem;
use crate::http::{Client, Secret};
use crate::prerelease::Mode;
use crate::version::Version;
use crate::workspace::{Package, Workspace};

/// The registry of an ecosystem, or `None` if `mc` cannot publish there.
pub(crate) fn of(ecosystem: Ecosystem) -> Option<&'static dyn Registry> {
    const REGISTRIES: &[(Ecosystem, &dyn Registry)] = &[
        (Ecosystem::Cargo, &cargo::Cargo),
        (Ecosystem::Deno, &jsr::Jsr),
        (Ecosystem::Python, &pypi::Pypi),
        (Ecosystem::Npm, &npm::Npm),
        (Ecosystem::Dart, &pub_dev::PubDev),
        (Ecosystem::Go, &go::Go),
    ];
    REGISTRIES.iter().find(|(served, _)| *served == ecosystem).map(|(_, registry)| *registry)
}

/// One version of one package, and what it takes to reach its registry.
pub(crate) struct Publication<'a> {
    pub(crate) workspace: &'a Workspace,
    pub(crate) package: &'a Package,
    pub(crate) version: &'a Version,
    pub(crate) settings: &'a Publish,
    /// The name of the prerelease or snapshot series that it belongs to, or else `--tag`.
    pub(crate) channel: Option<&'a str>,
    /// A one-time password, for registries that ask for one.
    pub(crate) otp: Option<&'a Secret>,
    pub(crate) http: &'a Client<'a>,
}

impl Publication<'_> {
    /// A snapshot's versions are never committed, so its client must take a dirty tree.
    fn is_snapshot(&self) -> bool {
        let series = self.workspace.series.as_ref().filter(|series| series.mode == Mode::Pre);
        let series = series.map(|series| series.channel.as_str());
        !self.version.pre.is_empty() && self.channel.is_some() && self.channel != series
    }

    /// Where the package's manifest is.
    fn folder(&self) -> PathBuf {
        self.package.manifest.folder.to_path(self.workspace.root())
    }
}

/// What a registry has of a package.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    /// Whether the name exists there at all.
    pub(crate) has_name: bool,
    /// Whether the version is there whole. A yanked one is.
    pub(crate) has_version: bool,
    /// The highest stable version, where the registry tells.
    pub(crate) highest: Option<Version>,
}

/// How an upload ended.
#[derive(Debug)]
pub(crate) enum Verdict {
    Published,
    /// Someone was quicker, or the index lagged.
    AlreadyThere,
    /// With how long the registry asks us to wait.
    RateLimited(Duration),
    Failed,
}

/// So many uploads, and then a wait.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quota {
    pub(crate) uploads: usize,
    pub(crate) window: Duration,
}

pub(crate) trait Registry: Sync {
    /// What reports call the place that `publication` goes to: `npm`, `crates_io`, `jsr`, `pub_dev`,
    /// `pypi`, `go_proxy`, or else the private registry's name or address without credentials.
    fn name(&self, publication: &Publication) -> String;

    /// Asks the registry, and starts no client that could upload. An error means "unknown", never "no".
    fn look_up(&self, publication: &Publication) -> Result<Listing>;

    /// What would make the upload fail or go wrong, as far as that shows without a network and
    /// without starting a client that could upload.
    fn check(&self, publication: &Publication) -> Result<()>;

    /// The command line that [`Self::upload`] would run, for a dry run.
    fn describe(&self, publication: &Publication, listing: &Listing) -> String;

    /// Packs and uploads the package. An error means that no client gave a verdict.
    fn upload(
        &self,
        publication: &Publication,
        listing: &Listing,
    ) -> Result<(Verdict, Option<Ran>)>;

    /// Makes an empty package of the same name at 0.0.0 in `scratch`, and uploads that.
    /// `None` where the registry has no use for one.
    fn upload_placeholder(
        &self,
        _publication: &Publication,
        _readme: &str,
        _scratch: &Path,
    ) -> Option<Result<(Verdict, Option<Ran>)>> {
        None
    }

    /// Whether [`Self::upload_placeholder`] does anything.
    fn takes_placeholders(&self) -> bool {
        false
    }

    /// Whether the dependents' uploads need this one to show in the index first.
    fn resolves_when_publishing(&self) -> bool {
        false
    }

    /// The known limit on new packages, or on new versions.
    fn quota(&self, _publication: &Publication, _new_package: bool) -> Option<Quota> {
        None
    }
}
