//! From an id to the package or group that it names.

use std::collections::HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use relative_path::RelativePath;
use unicode_normalization::UnicodeNormalization;

use super::{GroupIndex, Package, Target, Workspace};
use crate::config::Origin;
use crate::diagnostic::{Problem, Suggestion, quoted};

#[derive(Debug, Problem, thiserror::Error)]
pub(crate) enum LookupError {
    #[error("no package or group has the id `{id}`")]
    #[diagnostic(help("{suggestion}"))]
    Unknown { id: String, suggestion: Suggestion },
    #[error("`{name}` is in the workspace, but `monochange.toml` does not manage it")]
    #[diagnostic(help("add `[package.\"{name}\"]` with `path = \"{folder}\"`"))]
    Unmanaged { name: String, folder: String },
    #[error("`{name}` is the name of packages in several ecosystems")]
    #[diagnostic(help("write one of {ids}"))]
    SeveralEcosystems { name: String, ids: String },
    #[error("`{name}` is the name of several packages: {manifests}")]
    #[diagnostic(help("rename one, or give them ids of their own in `monochange.toml`"))]
    SharedName { name: String, manifests: String },
}

#[derive(Debug)]
pub(super) struct Names {
    targets: HashMap<String, Vec<Target>>,
    /// If so, an unknown id may belong to a package that did not load, which was reported already.
    incomplete: bool,
    /// Made when an id is first not found as it is written.
    fallback: OnceLock<Fallback>,
}

#[derive(Debug)]
struct Fallback {
    /// Every package, managed or not, by its name.
    named: HashMap<String, Vec<usize>>,
    /// Each id by its form in NFC.
    composed: HashMap<String, String>,
    sorted: Vec<String>,
    searches: AtomicUsize,
}

impl Fallback {
    /// Each search for the nearest id reads them all, so only this many faults get one.
    const MOST_SEARCHES: usize = 100;

    fn new(ids: &Names, packages: &[Package]) -> Self {
        let mut named = HashMap::<_, Vec<_>>::new();
        for (index, package) in packages.iter().enumerate() {
            named.entry(package.name().to_owned()).or_default().push(index);
        }
        let mut sorted: Vec<_> = ids.targets.keys().cloned().collect();
        sorted.sort_unstable();
        let composed = sorted.iter().map(|id| (id.nfc().collect(), id.clone())).collect();
        Self { named, composed, sorted, searches: AtomicUsize::new(0) }
    }

    fn named<'a>(&self, name: &str, packages: &'a [Package]) -> Vec<&'a Package> {
        self.named.get(name).into_iter().flatten().map(|index| &packages[*index]).collect()
    }

    fn suggest(&self, id: &str) -> Suggestion {
        if self.searches.fetch_add(1, Ordering::Relaxed) < Self::MOST_SEARCHES {
            Suggestion::new(id, &self.sorted)
        } else {
            Suggestion::one_of(&self.sorted)
        }
    }
}

impl Names {
    /// Indexes the managed packages, and tells apart those that share a name across ecosystems.
    pub(super) fn new(
        packages: &mut [Package],
        origins: &[Option<Origin>],
        incomplete: bool,
    ) -> Self {
        let mut sharing: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, package) in
            packages.iter().enumerate().filter(|(index, _)| origins[*index].is_some())
        {
            sharing.entry(package.id.clone()).or_default().push(index);
        }
        let mut targets: HashMap<_, Vec<_>> = HashMap::with_capacity(sharing.len());
        for (id, indexes) in sharing {
            let is_declared = |index: &usize| matches!(origins[*index], Some(Origin::Declared(_)));
            let declared = indexes.iter().any(is_declared);
            let mixed = indexes
                .iter()
                .any(|index| packages[*index].ecosystem() != packages[indexes[0]].ecosystem());
            for index in &indexes {
                let package = &mut packages[*index];
                if !is_declared(index) && (declared || mixed) {
                    package.id = format!("{}:{id}", package.ecosystem());
                    targets
                        .entry(package.id.clone())
                        .or_default()
                        .push(Target::Package(package.index));
                }
                if is_declared(index) || !declared {
                    targets.entry(id.clone()).or_default().push(Target::Package(package.index));
                }
            }
        }
        Self { targets, incomplete, fallback: OnceLock::new() }
    }

    /// False if the id is taken.
    pub(super) fn add_group(&mut self, id: &str, group: GroupIndex) -> bool {
        self.fallback.take();
        let targets = self.targets.entry(id.to_owned()).or_default();
        if targets.is_empty() {
            targets.push(Target::Group(group));
        }
        targets[0] == Target::Group(group)
    }

    /// `None` where a fault that was reported already hides the answer.
    pub(super) fn find(
        &self,
        id: &str,
        packages: &[Package],
    ) -> Result<Option<Target>, LookupError> {
        let package = |target: &Target| match target {
            Target::Package(index) => Some(&packages[index.0]),
            Target::Group(_) => None,
        };
        match self.targets.get(id).map(Vec::as_slice) {
            Some([target]) => Ok(Some(*target)),
            Some(targets) => {
                let sharing: Vec<_> = targets.iter().filter_map(package).collect();
                Err(if sharing.iter().all(|package| package.id == id) {
                    LookupError::SharedName {
                        name: id.into(),
                        manifests: quoted(sharing.iter().map(|package| package.manifest_path())),
                    }
                } else {
                    LookupError::SeveralEcosystems {
                        name: id.into(),
                        ids: quoted(sharing.iter().map(|package| &package.id)),
                    }
                })
            }
            None => {
                let fallback = self.fallback(packages);
                if let Some(written) = fallback.composed.get(&id.nfc().collect::<String>()) {
                    return self.find(written, packages);
                }
                // `npm:name` stays valid after the name's twin is gone, and after `mc init`.
                let qualified = id.split_once(':').and_then(|(ecosystem, name)| {
                    let mut named = fallback.named(name, packages).into_iter();
                    named.find(|one| self.knows(one) && one.ecosystem().to_string() == ecosystem)
                });
                match qualified {
                    Some(package) => Ok(Some(Target::Package(package.index))),
                    None if self.incomplete => Ok(None),
                    None => Err(self.unknown(id, packages)),
                }
            }
        }
    }

    pub(super) fn knows(&self, package: &Package) -> bool {
        self.targets
            .get(&package.id)
            .is_some_and(|targets| targets.contains(&Target::Package(package.index)))
    }

    fn fallback(&self, packages: &[Package]) -> &Fallback {
        self.fallback.get_or_init(|| Fallback::new(self, packages))
    }

    fn unknown(&self, id: &str, packages: &[Package]) -> LookupError {
        let fallback = self.fallback(packages);
        let (managed, others): (Vec<_>, Vec<_>) =
            fallback.named(id, packages).into_iter().partition(|package| self.knows(package));
        let suggestion = match (&managed[..], &others[..]) {
            ([package], _) => Suggestion::Nearest(package.id.clone()),
            ([_, _, ..], _) => {
                return LookupError::SeveralEcosystems {
                    name: id.into(),
                    ids: quoted(managed.iter().map(|package| &package.id)),
                };
            }
            ([], [package, ..]) => {
                let folder =
                    Some(package.manifest.folder.as_str()).filter(|folder| !folder.is_empty());
                return LookupError::Unmanaged {
                    name: id.into(),
                    folder: folder.unwrap_or(".").into(),
                };
            }
            ([], []) => fallback.suggest(id),
        };
        LookupError::Unknown { id: id.into(), suggestion }
    }
}

impl Workspace {
    /// What `id` names. `None` where a fault that was reported already hides the answer.
    pub(super) fn find(&self, id: &str) -> Result<Option<Target>, LookupError> {
        self.names.find(id, &self.packages)
    }

    /// What a person means by `word` on the command line: an id, or else a package's name, folder or manifest.
    pub(crate) fn find_loosely(&self, word: &str) -> Result<Target, LookupError> {
        let path = RelativePath::new(word).normalize();
        let fits = |package: &&Package| {
            package.name() == word
                || package.manifest.folder == path
                || package.manifest.path() == path
        };
        match self.find(word) {
            Ok(Some(target)) => Ok(target),
            failure => match self.packages().filter(fits).collect::<Vec<_>>()[..] {
                [package] => Ok(Target::Package(package.index)),
                _ => Err(failure.err().unwrap_or_else(|| self.names.unknown(word, &self.packages))),
            },
        }
    }
}
