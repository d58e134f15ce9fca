//! The workspace's files, each read and parsed at most once.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::{fs, io};

use relative_path::{RelativePath, RelativePathBuf};

use super::{Document, Format, Limit, Source};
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
#[derive(Debug)]
pub(crate) struct Files {
    root: PathBuf,
    sources: Cache<String, Source>,
    documents: Cache<(String, Format), Document>,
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
        Self { root: root.into(), sources: Cache::default(), documents: Cache::default() }
    }

    /// This view with `text` in place of the file at `path`, to see what an edit would lead to.
    pub(crate) fn pretending(self, path: &RelativePath, text: &str) -> Self {
        let source = || Ok(Some(Arc::new(Source::new(path, text))));
        self.sources.get(path.to_string(), source).expect("no file was read before");
        self
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn source(&self, path: &RelativePath, limit: Limit) -> Loaded<Source> {
        self.sources
            .get(path.to_string(), || Ok(Source::read(&self.root, path, limit)?.map(Arc::new)))
    }

    pub(crate) fn document(
        &self,
        path: &RelativePath,
        format: Format,
        limit: Limit,
    ) -> Loaded<Document> {
        self.documents.get((path.to_string(), format), || {
            let source = self.source(path, limit)?;
            source.map(|source| Document::parse(source, format).map(Arc::new)).transpose()
        })
    }

    pub(crate) fn is_file(&self, path: &RelativePath) -> bool {
        path.to_path(&self.root).is_file()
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
        let listed: io::Result<Vec<_>> = fs::read_dir(folder.to_path(&self.root))
            .and_then(|entries| entries.map(describe).collect());
        match listed {
            Ok(mut listed) => {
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

#[derive(Debug)]
struct Cache<K, T>(Mutex<HashMap<K, Arc<OnceLock<Loaded<T>>>>>);

impl<K, T> Default for Cache<K, T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, T> Cache<K, T> {
    fn get(&self, key: K, load: impl FnOnce() -> Loaded<T>) -> Loaded<T> {
        // The map is unlocked before loading, so only readers of this one file wait.
        let slot = Arc::clone(
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default(),
        );
        slot.get_or_init(load).clone()
    }
}
