//! Finds the repository and its branch by looking at a few files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs};

use relative_path::RelativePathBuf;

/// Where a workspace's repository is. It holds nothing open.
#[derive(Clone, Debug)]
pub(crate) struct Repository {
    git_dir: PathBuf,
    top: PathBuf,
    /// The workspace root, which is `prefix` below `top`.
    pub(super) root: PathBuf,
    pub(crate) prefix: RelativePathBuf,
    /// The variables that `git` needs to find this same repository from `root`.
    pub(super) variables: Vec<(&'static str, OsString)>,
    /// The default branch, if the config names it.
    pub(super) base: Option<String>,
}

/// What the process's surroundings say about where the repository is.
#[derive(Default)]
pub(super) struct Environment {
    pub(super) git_dir: Option<PathBuf>,
    pub(super) work_tree: Option<PathBuf>,
    pub(super) current_dir: Option<PathBuf>,
    pub(super) ceilings: Vec<PathBuf>,
}

impl Environment {
    fn current() -> Self {
        let folder = |name| dunce::canonicalize(env::var_os(name)?).ok();
        let ceilings = env::var_os("GIT_CEILING_DIRECTORIES").unwrap_or_default();
        Self {
            git_dir: folder("GIT_DIR"),
            work_tree: folder("GIT_WORK_TREE"),
            current_dir: dunce::canonicalize(".").ok(),
            ceilings: env::split_paths(&ceilings)
                .filter(|path| path.is_absolute())
                .filter_map(|path| dunce::canonicalize(path).ok())
                .collect(),
        }
    }
}

impl Repository {
    /// The repository whose work tree holds `root`, a canonical path.
    pub(crate) fn discover(root: &Path) -> Option<Self> {
        Self::discover_in(root, &Environment::current())
    }

    pub(super) fn discover_in(root: &Path, environment: &Environment) -> Option<Self> {
        let nearest = root
            .ancestors()
            .take_while(|&top| top == root || !environment.ceilings.iter().any(|stop| stop == top))
            .find_map(|top| Self::new(root, top, resolve_git_dir(&top.join(".git"))?));
        Self::named(root, environment, nearest.as_ref()).or(nearest)
    }

    /// The repository that `GIT_DIR` and `GIT_WORK_TREE` name, if `root` is in it.
    fn named(root: &Path, environment: &Environment, nearest: Option<&Self>) -> Option<Self> {
        let git_dir = match &environment.git_dir {
            Some(named) => resolve_git_dir(named)?,
            None => nearest?.git_dir.clone(),
        };
        let top = match &environment.work_tree {
            Some(top) => top,
            // A hook is given `GIT_DIR` alone, and may have left the top folder since.
            None if nearest.is_some_and(|nearest| nearest.git_dir == git_dir) => return None,
            None => environment.current_dir.as_ref()?,
        };
        let variables = vec![("GIT_DIR", git_dir.clone().into()), ("GIT_WORK_TREE", top.into())];
        Some(Self { variables, ..Self::new(root, top, git_dir)? })
    }

    fn new(root: &Path, top: &Path, git_dir: PathBuf) -> Option<Self> {
        let prefix = RelativePathBuf::from_path(root.strip_prefix(top).ok()?).ok()?;
        Some(Self {
            git_dir,
            top: top.into(),
            root: root.into(),
            prefix,
            variables: Vec::new(),
            base: None,
        })
    }

    pub(crate) fn with_default_branch(self, base: Option<String>) -> Self {
        Self { base, ..self }
    }

    /// This work tree's own git directory.
    pub(crate) fn git_dir(&self) -> &Path {
        &self.git_dir
    }

    /// The root of the work tree.
    pub(crate) fn top(&self) -> &Path {
        &self.top
    }

    /// The workspace root.
    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    /// The git directory that all linked work trees share.
    pub(super) fn common_dir(&self) -> PathBuf {
        let link = fs::read_to_string(self.git_dir.join("commondir")).unwrap_or_default();
        self.git_dir.join(link.trim_end())
    }

    /// The checked-out branch, even before its first commit. A detached `HEAD` has none.
    pub(crate) fn branch(&self) -> Option<String> {
        let head = fs::read(self.git_dir.join("HEAD")).ok()?;
        let mut target = String::from_utf8_lossy(head.strip_prefix(b"ref:")?).trim().to_owned();
        // With reftable, the file is only a placeholder.
        if target == "refs/heads/.invalid" {
            target = self.git(["symbolic-ref", "--quiet", "HEAD"]).answer().ok()??;
        }
        target.strip_prefix("refs/heads/").map(str::to_owned)
    }
}

/// The git directory that `path` is or, in a linked work tree or submodule, points to.
fn resolve_git_dir(path: &Path) -> Option<PathBuf> {
    let git_dir = match fs::read_to_string(path) {
        Ok(link) => path.parent()?.join(link.strip_prefix("gitdir:")?.trim()),
        Err(_) => path.to_owned(),
    };
    git_dir.join("HEAD").exists().then(|| dunce::canonicalize(&git_dir).ok())?
}
