//! The workspace's files, each read and parsed at most once.

use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};
use std::{fs, io};

use relative_path::{RelativePath, RelativePathBuf};
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::{Document, Format, Limit, Source, locate};
use crate::diagnostic::{Diagnostic, Problem};

/// A missing file is `None`.
type Loaded<T> = Result<Option<Arc<T>>, Diagnostic>;

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot list the folder `{path}`")]
#[diagnostic(help("check that it is a folder and that you may read it"))]
struct Unlistable {
    path: RelativePathBuf,
    source: io::Error,
}

/// A read-only view of the files below a root, to be shared between threads.
#[derive(Debug, Default)]
pub(crate) struct Files {
    root: PathBuf,
    sources: Cache<Source>,
    /// By format.
    documents: [Cache<Document>; Format::COUNT],
    /// For each folder that was listed, a [`mark`] of each name in it. A package is asked for a dozen
    /// lockfiles and configs that it seldom has, and this answers without a system call.
    names: RwLock<FxHashMap<String, FxHashSet<u64>>>,
    /// Whether a file may be here that is not on disk.
    pretends: bool,
}

/// A name in a folder.
#[derive(Debug)]
pub(crate) struct Listed {
    pub(crate) name: String,
    /// With links followed.
    pub(crate) is_dir: bool,
    pub(crate) is_link: bool,
}

impl Files {
    pub(crate) fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into(), ..Self::default() }
    }

    /// This view with `text` in place of the file at `path`, to see what an edit would lead to.
    pub(crate) fn pretending(self, path: &RelativePath, text: &str) -> Self {
        let source = || Ok(Some(Arc::new(Source::new(path, text))));
        self.sources.get(path, source).expect("no file was read before");
        Self { pretends: true, ..self }
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn source(&self, path: &RelativePath, limit: Limit) -> Loaded<Source> {
        if self.lacks(path) {
            return Ok(None);
        }
        self.sources.get(path, || Ok(Source::read(&self.root, path, limit)?.map(Arc::new)))
    }

    pub(crate) fn document(
        &self,
        path: &RelativePath,
        format: Format,
        limit: Limit,
    ) -> Loaded<Document> {
        if self.lacks(path) {
            return Ok(None);
        }
        self.documents[format as usize].get(path, || {
            let source = self.source(path, limit)?;
            source.map(|source| Document::parse(source, format).map(Arc::new)).transpose()
        })
    }

    pub(crate) fn is_file(&self, path: &RelativePath) -> bool {
        !self.lacks(path) && locate(&self.root, path).is_file()
    }

    /// For a `path` that is missing, the file that differs from it only in letter case.
    pub(crate) fn namesake(&self, path: &RelativePath) -> Option<RelativePathBuf> {
        let (folder, name) = (path.parent()?, path.file_name().filter(|_| !self.lacks(path))?);
        let mut listed = self.list(folder).ok()?.into_iter();
        Some(folder.join(listed.find(|entry| entry.name.eq_ignore_ascii_case(name))?.name))
    }

    /// Lists a folder in which many files will be looked for.
    pub(crate) fn survey(&self, folder: &RelativePath) {
        let names = || self.names.read().unwrap_or_else(PoisonError::into_inner);
        if !names().contains_key(folder.as_str()) {
            // A folder that cannot be listed may still let its files be read.
            drop(self.list(folder));
        }
    }

    /// Whether a listing has shown that `path` does not exist.
    fn lacks(&self, path: &RelativePath) -> bool {
        let (folder, name) = path.as_str().rsplit_once('/').unwrap_or(("", path.as_str()));
        // Some file systems fold other scripts in ways of their own, and Windows has a second separator.
        let is_plain = name.is_ascii() && !name.contains('\\') && !matches!(name, "" | "." | "..");
        let names = self.names.read().unwrap_or_else(PoisonError::into_inner);
        is_plain
            && !self.pretends
            && names.get(folder).is_some_and(|all| !all.contains(&mark(name)))
    }

    /// What a folder holds, sorted by name. A missing folder is empty.
    pub(crate) fn list(&self, folder: &RelativePath) -> Result<Vec<Listed>, Diagnostic> {
        let describe = |entry: io::Result<fs::DirEntry>| {
            let entry = entry?;
            let kind = entry.file_type()?;
            Ok(Listed {
                name: entry.file_name().to_string_lossy().into_owned(),
                is_dir: kind.is_dir() || kind.is_symlink() && entry.path().is_dir(),
                is_link: kind.is_symlink(),
            })
        };
        let listed: io::Result<Vec<_>> = fs::read_dir(locate(&self.root, folder))
            .and_then(|entries| entries.map(describe).collect());
        match listed {
            Ok(mut listed) => {
                let marks = listed.iter().map(|entry| mark(&entry.name)).collect();
                let mut names = self.names.write().unwrap_or_else(PoisonError::into_inner);
                names.insert(folder.as_str().into(), marks);
                drop(names);
                listed.sort_unstable_by(|a, b| a.name.cmp(&b.name));
                Ok(listed)
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            Err(source) => {
                Err(Diagnostic::new(Unlistable { path: folder.into(), source }).in_file(folder))
            }
        }
    }
}

/// Blind to letter case, as some file systems are. Two names with one mark only cost a look at the disk.
fn mark(name: &str) -> u64 {
    let mut hasher = FxHasher::default();
    name.bytes().for_each(|byte| hasher.write_u8(byte.to_ascii_lowercase()));
    hasher.finish()
}

#[derive(Debug)]
struct Cache<T>(Mutex<FxHashMap<String, Arc<OnceLock<Loaded<T>>>>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Cache<T> {
    fn get(&self, path: &RelativePath, load: impl FnOnce() -> Loaded<T>) -> Loaded<T> {
        let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = match slots.get(path.as_str()) {
            Some(slot) => Arc::clone(slot),
            None => Arc::clone(slots.entry(path.as_str().into()).or_default()),
        };
        // The map is unlocked before loading, so only readers of this one file wait.
        drop(slots);
        slot.get_or_init(load).clone()
    }
}
