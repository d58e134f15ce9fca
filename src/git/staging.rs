//! Commits some files as they are on disk, and leaves all other work where it is, staged or not.

use std::collections::{BTreeSet, HashSet};
use std::io::{self, Write};

use relative_path::{RelativePath, RelativePathBuf};
use tempfile::NamedTempFile;

use super::Repository;
use super::objects::Objects;
use crate::diagnostic::{Problem, Result};

const PATHS_FROM_INPUT: [&str; 2] = ["--pathspec-from-file=-", "--pathspec-file-nul"];

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot write a temporary file for git")]
#[diagnostic(help(
    "check the free disk space, and that `TMPDIR` names a folder that you may write"
))]
struct NoScratchFile(#[source] io::Error);

/// A file of the workspace that differs from `HEAD` or from the index, and is not ignored.
pub(crate) struct Uncommitted {
    /// From the workspace root, as git spells it: a name need not be UTF-8.
    name: Vec<u8>,
    is_untracked: bool,
}

impl Uncommitted {
    pub(crate) fn path(&self) -> RelativePathBuf {
        String::from_utf8_lossy(&self.name).into_owned().into()
    }
}

impl Repository {
    /// The commit that is checked out, unless the branch has none yet.
    pub(crate) fn checked_out(&self) -> Result<Option<String>> {
        Ok(Objects::open(self).head()?.map(|id| id.to_string()))
    }

    pub(crate) fn uncommitted(&self) -> Result<Vec<Uncommitted>> {
        let status =
            self.git(["status", "--porcelain", "-z", "--no-renames", "-uall", "."]).output()?;
        let folder: String = self.prefix.iter().flat_map(|part| [part, "/"]).collect();
        let files = status.split(|&byte| byte == 0).filter_map(|line| {
            let (state, path) = line.split_at_checked("XY ".len())?;
            // A name that ends in a slash is another repository.
            let name = path.strip_prefix(folder.as_bytes()).filter(|name| !name.ends_with(b"/"))?;
            Some(Uncommitted { name: name.into(), is_untracked: state == b"?? " })
        });
        Ok(files.collect())
    }

    /// The workspace's files that differ between `commit` and `HEAD`.
    pub(crate) fn committed_since(&self, commit: &str) -> Result<HashSet<RelativePathBuf>> {
        let list = ["diff-tree", "-r", "-z", "--name-only", "--relative", "--end-of-options"];
        let names = self.git(list.into_iter().chain([commit, "HEAD"])).output()?;
        Ok(String::from_utf8_lossy(&names).split_terminator('\0').map(Into::into).collect())
    }

    /// Whether `HEAD` comes from `commit`, and no commit between them touched `path`.
    pub(crate) fn is_untouched_since(&self, commit: &str, path: &RelativePath) -> bool {
        let (range, path) = (format!("{commit}..HEAD"), format!(":(literal){path}"));
        let touching = self.git(["rev-list", "-1", "--full-history", &range, "--", &path]);
        self.merge_base(commit, "HEAD").is_ok_and(|base| base.as_deref() == Some(commit))
            && touching.output().is_ok_and(|found| found.is_empty())
    }

    /// Whether `path` is in the commit that is checked out.
    pub(crate) fn has_committed(&self, path: &RelativePath) -> bool {
        self.git(["cat-file", "-e", &format!("HEAD:./{path}")]).output().is_ok()
    }

    /// The workspace's files that a sparse checkout leaves out.
    pub(crate) fn sparse_files(&self) -> Result<BTreeSet<RelativePathBuf>> {
        if !self.git_dir().join("info/sparse-checkout").exists() {
            return Ok(BTreeSet::new());
        }
        let listed = self.git(["ls-files", "-t", "-z"]).output()?;
        let listed = String::from_utf8_lossy(&listed);
        let skipped = listed.split_terminator('\0').filter_map(|line| line.strip_prefix("S "));
        let paths = skipped.map(RelativePathBuf::from);
        Ok(paths.filter(|path| !path.to_path(&self.root).exists()).collect())
    }

    /// Those of `paths` that are untracked and ignored. They need not exist.
    pub(crate) fn ignored<'a>(
        &self,
        paths: impl Iterator<Item = &'a RelativePath>,
    ) -> Result<HashSet<RelativePathBuf>> {
        // The `./` keeps a leading colon from being read as magic.
        let paths = list("./", paths.map(|path| path.as_str().as_bytes()))?;
        let names = self.git(["check-ignore", "-z", "--stdin"]).input(paths).answer()?;
        let names = names.unwrap_or_default();
        Ok(names.split_terminator('\0').map(|name| RelativePath::new(name).normalize()).collect())
    }

    /// Commits `files` alone, with the user's hooks and signing. If that fails, the index is as it was.
    pub(crate) fn commit_only(
        &self,
        files: &[Uncommitted],
        message: &str,
        no_verify: bool,
    ) -> Result<()> {
        let message = scratch_file(message.as_bytes())?;
        let untracked = || files.iter().filter(|file| file.is_untracked).map(|file| &file.name[..]);
        let update_index = |action| {
            self.git(["update-index", action, "-z", "--stdin"])
                .input(list("", untracked())?)
                .output()
        };
        let paths = list(":(literal)", files.iter().map(|file| &file.name[..]))?;
        let mut commit = vec!["commit", "--quiet", "--only", "--cleanup=whitespace"];
        commit.extend(PATHS_FROM_INPUT.into_iter().chain(no_verify.then_some("--no-verify")));
        commit.push("--file");
        let commit = commit.iter().map(AsRef::as_ref).chain([message.path().as_os_str()]);

        // `--only` takes no file that the index does not know.
        update_index("--add")?;
        if let Err(mut problems) = self.git(commit).input(paths).output() {
            problems.ok(update_index("--force-remove"));
            return Err(problems);
        }
        Ok(())
    }

    /// Makes the index agree with the commit just made, for the files in it.
    ///
    /// Under `--only` a hook stages into a passing index, so the real one would undo its formatting.
    pub(crate) fn settle_index(&self) -> Result<()> {
        let names = |command: &[&str]| self.git(command).output();
        let made =
            names(&["diff-tree", "-r", "-z", "--name-only", "--root", "--no-commit-id", "HEAD"])?;
        let staged = names(&["diff-index", "--cached", "-z", "--name-only", "HEAD", "--"])?;
        let made: HashSet<_> = made.split(|&byte| byte == 0).collect();
        let stale = staged.split(|&byte| byte == 0).filter(|name| !name.is_empty());
        let stale: Vec<_> = stale.filter(|name| made.contains(name)).collect();
        if !stale.is_empty() {
            let reset = self.git(["reset", "--quiet"].into_iter().chain(PATHS_FROM_INPUT));
            reset.input(list(":(top,literal)", stale.into_iter())?).output()?;
        }
        Ok(())
    }
}

/// Names for git's standard input: thousands of them would not fit on a command line.
fn list<'a>(prefix: &str, names: impl Iterator<Item = &'a [u8]>) -> Result<std::fs::File> {
    let bytes: Vec<_> = names.flat_map(|name| [prefix.as_bytes(), name, b"\0"].concat()).collect();
    Ok(scratch_file(&bytes)?.reopen().map_err(NoScratchFile)?)
}

fn scratch_file(bytes: &[u8]) -> Result<NamedTempFile, NoScratchFile> {
    let mut file = NamedTempFile::new().map_err(NoScratchFile)?;
    file.write_all(bytes).map_err(NoScratchFile)?;
    Ok(file)
}
