//! Finds and reads every manifest that a release may touch.
//!
//! It starts from the root, from what the config names and, with no config to go by, from a search
//! of the tree. Each manifest then brings in the rest of its package manager's workspace.

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;
use relative_path::{RelativePath, RelativePathBuf};

use crate::config::{Config, Origin, PackageTable};
use crate::diagnostic::{Diagnostics, Problem, Severity, quoted};
use crate::ecosystem::{Ecosystem, Manifest, NOT_PACKAGES, Resolves, search};
use crate::text::Files;

#[derive(Debug, Problem, thiserror::Error)]
enum DiscoveryError {
    #[error("`{id}` has no {names} in `{folder}`")]
    #[diagnostic(help(
        "set `path` to the folder of the package's manifest, from the workspace root"
    ))]
    NoManifest { id: String, folder: RelativePathBuf, names: String },
    #[error("the folder of `{0}` holds manifests of several ecosystems")]
    #[diagnostic(help("say which is meant, as in `type = \"cargo\"`"))]
    NoType(String),
    #[error("`{0}` lies outside the workspace")]
    #[diagnostic(help("give a path from the workspace root, with no `..` and no leading `/`"))]
    Outside(RelativePathBuf),
    #[error("`{id}` and `{other}` are the same package")]
    #[diagnostic(help("remove one of the two tables, or correct its `path`"))]
    DeclaredTwice { id: String, other: String },
    #[error("this member's manifest is empty, so it is not released")]
    #[diagnostic(
        severity(Warning),
        help("restore the file, or take its folder out of the workspace")
    )]
    Empty,
}

/// Why a folder was looked at. A later variant is the stronger claim.
#[derive(Clone, Copy, Debug)]
pub(super) enum Claim<'a> {
    /// It may hold ranges to mend; it is no fault if it is broken.
    Satellite,
    /// The root of a workspace.
    Root,
    /// A lone package that the search came upon.
    Searched,
    Member,
    /// The config names it, with an id if it is declared.
    Configured(Option<&'a str>, Origin<'a>),
}

impl Claim<'_> {
    fn strength(self) -> u8 {
        match self {
            Self::Satellite => 0,
            Self::Root => 1,
            Self::Searched => 2,
            Self::Member => 3,
            Self::Configured(None, _) => 4,
            Self::Configured(Some(_), _) => 5,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Found<'a> {
    /// In order of path.
    pub(super) manifests: Vec<(Manifest, Claim<'a>)>,
    /// Whether a package is missing because the config or its manifest is broken.
    pub(super) incomplete: bool,
}

type Place = (String, Ecosystem);

struct Discovery<'a, 'run> {
    files: &'run Files,
    config: &'a Config,
    problems: &'run mut Diagnostics,
    claims: BTreeMap<Place, Claim<'a>>,
    unread: Vec<Place>,
    expanded: HashSet<Place>,
}

pub(super) fn discover<'a>(
    files: &Files,
    config: &'a Config,
    problems: &mut Diagnostics,
) -> Found<'a> {
    let mut discovery = Discovery {
        files,
        config,
        problems,
        claims: BTreeMap::new(),
        unread: Vec::new(),
        expanded: HashSet::new(),
    };
    for (id, table) in &config.packages {
        discovery.declare(id, table);
    }
    let mut rootless = Vec::new();
    for ecosystem in Ecosystem::ALL {
        if config.ecosystems.get(&ecosystem).is_none_or(|table| table.enabled != Some(false)) {
            discovery.auto_discover(ecosystem);
            if !discovery.enter(ecosystem, RelativePath::new(""), Claim::Member) {
                rootless.push(ecosystem);
            }
        }
    }
    if config.manages_everything() && !rootless.is_empty() {
        discovery.search(&rootless);
    }
    discovery.read_all()
}

impl<'a> Discovery<'a, '_> {
    fn claim(&mut self, ecosystem: Ecosystem, folder: &RelativePath, claim: Claim<'a>) {
        let place = (folder.as_str().to_owned(), ecosystem);
        match self.claims.get_mut(&place) {
            Some(held) if held.strength() < claim.strength() => *held = claim,
            Some(_) => {}
            None => {
                self.unread.push(place.clone());
                self.claims.insert(place, claim);
            }
        }
    }

    fn has_manifest(&self, ecosystem: Ecosystem, folder: &RelativePath) -> bool {
        ecosystem.adapter().has_package(self.files, folder)
    }

    fn declare(&mut self, id: &'a str, table: &'a PackageTable) {
        let written = table.path.as_str().replace('\\', "/");
        let folder = RelativePath::new(&written).normalize();
        let candidates = match table.ecosystem.or(self.config.defaults.package_type) {
            _ if folder.starts_with("..") || written.starts_with('/') => {
                Err(DiscoveryError::Outside(written.into()))
            }
            Some(ecosystem) => Ok(vec![ecosystem]),
            None => Ok(Ecosystem::ALL
                .into_iter()
                .filter(|ecosystem| self.has_manifest(*ecosystem, &folder))
                .collect()),
        };
        let ecosystem = candidates.and_then(|candidates| match candidates[..] {
            [] => Err(DiscoveryError::NoManifest {
                id: id.into(),
                folder: folder.clone(),
                names: "manifest".into(),
            }),
            [ecosystem] => match self.claims.get(&(folder.as_str().to_owned(), ecosystem)) {
                Some(Claim::Configured(Some(other), _)) => {
                    Err(DiscoveryError::DeclaredTwice { id: id.into(), other: (*other).into() })
                }
                _ => Ok(ecosystem),
            },
            _ => Err(DiscoveryError::NoType(id.into())),
        });
        match ecosystem {
            Ok(ecosystem) => {
                self.claim(ecosystem, &folder, Claim::Configured(Some(id), Origin::Declared(table)))
            }
            Err(DiscoveryError::NoManifest { .. } | DiscoveryError::NoType(_))
                if self.config.has_faulty_type(id) => {}
            Err(error) => self.problems.push(self.config.report(table.path.span(), error)),
        }
    }

    fn auto_discover(&mut self, ecosystem: Ecosystem) {
        let Some(table) = self.config.ecosystems.get(&ecosystem) else { return };
        let Some(auto) = &table.auto_discover else { return };
        for pattern in &auto.include {
            for folder in self
                .problems
                .ok(pattern.folders(self.files, RelativePath::new("")))
                .unwrap_or_default()
            {
                if table.admits(&folder)
                    && !auto.exclude.iter().any(|excluded| excluded.covers(&folder))
                {
                    self.claim(
                        ecosystem,
                        &folder,
                        Claim::Configured(None, Origin::AutoDiscovered(auto)),
                    );
                }
            }
        }
    }

    /// Claims the workspace in `folder`, or with `lone` the single package there. False if there is neither.
    fn enter(&mut self, ecosystem: Ecosystem, folder: &RelativePath, lone: Claim<'a>) -> bool {
        // A manifest that the search came upon and that does not load declares nothing. Reading it warns.
        let is_stray = matches!(lone, Claim::Searched)
            && ecosystem.adapter().read(self.files, folder).is_err();
        if is_stray {
            self.expanded.insert((folder.as_str().to_owned(), ecosystem));
        }
        if self.expand(ecosystem, folder) {
            return true;
        }
        let found = self.has_manifest(ecosystem, folder);
        if found {
            self.claim(ecosystem, folder, lone);
            self.claim_satellites(ecosystem, folder, &[]);
        }
        found
    }

    /// Claims the members of the workspace in `root`, once. False if it declares none.
    fn expand(&mut self, ecosystem: Ecosystem, root: &RelativePath) -> bool {
        if !self.expanded.insert((root.as_str().to_owned(), ecosystem)) {
            return false;
        }
        let members = if self.config.policy.is_changesets() {
            ecosystem.adapter().listed_members(self.files, root, self.problems)
        } else {
            ecosystem.adapter().members(self.files, root, self.problems)
        };
        let Some(members) = members else { return false };
        self.claim(ecosystem, root, Claim::Root);
        for member in &members {
            self.claim(ecosystem, member, Claim::Member);
        }
        self.claim_satellites(ecosystem, root, &members);
        true
    }

    fn claim_satellites(
        &mut self,
        ecosystem: Ecosystem,
        root: &RelativePath,
        members: &[RelativePathBuf],
    ) {
        for folder in ecosystem.adapter().satellites(self.files, root, members) {
            self.claim(ecosystem, &folder, Claim::Satellite);
        }
    }

    /// Looks for the topmost manifests of ecosystems that have none at the root, outside other packages.
    fn search(&mut self, ecosystems: &[Ecosystem]) {
        let is_member = |claim: &Claim| matches!(claim, Claim::Member);
        let members = self.claims.iter().filter(|(_, claim)| is_member(claim));
        let root = self.files.root().to_owned();
        let members: HashSet<_> =
            members.map(|((folder, _), _)| RelativePath::new(folder).to_path(&root)).collect();
        let folders = search(self.files, RelativePath::new(""), move |name, path| {
            NOT_PACKAGES.contains(&name) || members.contains(path)
        });
        let mut inside: Option<RelativePathBuf> = None;
        for folder in folders {
            if inside.as_ref().is_none_or(|package| !folder.starts_with(package)) {
                let entered = ecosystems
                    .iter()
                    .filter(|ecosystem| self.enter(**ecosystem, &folder, Claim::Searched));
                inside = (entered.count() > 0).then_some(folder);
            }
        }
    }

    fn read_all(mut self) -> Found<'a> {
        let mut read = BTreeMap::new();
        while !self.unread.is_empty() {
            let files = self.files;
            let round: Vec<_> = std::mem::take(&mut self.unread)
                .into_par_iter()
                .map(|place| {
                    let folder = RelativePath::new(&place.0);
                    files.survey(folder);
                    (place.1.adapter().read(files, folder), place)
                })
                .collect();
            for (result, place) in round {
                if let Ok(Some(manifest)) = &result
                    && !matches!(self.claims[&place], Claim::Satellite)
                {
                    self.follow(manifest);
                }
                read.insert(place, result);
            }
        }

        let mut found = Found::default();
        for (((folder, ecosystem), result), claim) in
            read.into_iter().zip(self.claims.into_values())
        {
            let folder = RelativePathBuf::from(folder);
            let admitted =
                self.config.ecosystems.get(&ecosystem).is_none_or(|table| table.admits(&folder));
            match (result, claim) {
                (Ok(Some(manifest)), Claim::Member | Claim::Searched) if !admitted => {
                    found.manifests.push((manifest, Claim::Root))
                }
                (Ok(Some(manifest)), _) => {
                    let source = &manifest.document.source;
                    let is_below = matches!(claim, Claim::Member) && !folder.as_str().is_empty();
                    if is_below && source.text().trim().is_empty() {
                        self.problems.push(source.report(0..0, DiscoveryError::Empty));
                    }
                    found.manifests.push((manifest, claim))
                }
                (Ok(None), Claim::Configured(Some(id), Origin::Declared(table))) => {
                    let names = quoted(ecosystem.adapter().manifest_names());
                    let error = DiscoveryError::NoManifest { id: id.into(), folder, names };
                    self.problems.push(self.config.report(table.path.span(), error));
                }
                (Ok(None), _) | (Err(_), Claim::Satellite) => {}
                (Err(problems), Claim::Member | Claim::Searched)
                    if !admitted || matches!(claim, Claim::Searched) =>
                {
                    self.problems.extend(problems.with_severity(Severity::Warning));
                }
                (Err(problems), _) => self.problems.extend(problems),
            }
        }
        found.incomplete = self.problems.has_errors();
        found
    }

    /// Claims what belongs with `manifest`: its workspace, and the path dependencies that are members by that alone.
    fn follow(&mut self, manifest: &Manifest) {
        let Manifest { ecosystem, workspace_root, .. } = manifest;
        self.expand(*ecosystem, workspace_root);
        for dependency in &manifest.dependencies {
            if let Resolves::Folder(folder) = &dependency.resolves
                && self
                    .claims
                    .get(&(folder.as_str().to_owned(), *ecosystem))
                    .is_none_or(|claim| matches!(claim, Claim::Satellite))
                && !ecosystem.adapter().excludes(self.files, workspace_root, folder)
            {
                self.claim(*ecosystem, folder, Claim::Member);
            }
        }
    }
}
