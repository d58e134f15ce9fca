//! Raw objects, from libgit2 where it can read them and else from one `git cat-file` child.
//!
//! libgit2 cannot open reftable or SHA-256 repositories, and never fetches what a partial clone
//! left out. Nothing is detected in advance: whatever it fails at is asked of `git`, which either
//! succeeds or explains.

use std::collections::HashSet;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};
use std::sync::Once;
use std::{fmt, fs};

use super::Repository;
use super::command::CommandError;
use crate::diagnostic::{Problem, Result};
use crate::process::Tail;

#[derive(Debug, Problem, thiserror::Error)]
pub(super) enum ObjectError {
    #[error("git object {0} is missing")]
    #[diagnostic(help("run `git fsck`, or clone the repository again"))]
    Missing(ObjectId),
    #[error("git object {0} is malformed")]
    #[diagnostic(help("run `git fsck`, or clone the repository again"))]
    Malformed(ObjectId),
    #[error("cannot read git's list of shallow commits")]
    #[diagnostic(help("check that you may read `shallow` in the git directory"))]
    Shallow(#[source] io::Error),
}

/// A SHA-1 or SHA-256 hash.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(super) enum ObjectId {
    Sha1([u8; 20]),
    Sha256([u8; 32]),
}

impl ObjectId {
    pub(super) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        bytes.try_into().map(Self::Sha1).or_else(|_| bytes.try_into().map(Self::Sha256)).ok()
    }

    pub(super) fn from_hex(hex: &[u8]) -> Option<Self> {
        let digit = |byte: u8| u8::try_from(char::from(byte).to_digit(16)?).ok();
        let (pairs, []) = hex.as_chunks() else { return None };
        let mut bytes = [0; 32];
        for (byte, &[high, low]) in bytes.iter_mut().zip(pairs) {
            *byte = digit(high)? << 4 | digit(low)?;
        }
        Self::from_bytes(bytes.get(..pairs.len())?)
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Sha1(bytes) => bytes,
            Self::Sha256(bytes) => bytes,
        }
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_bytes().iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// An open object store.
pub(super) struct Objects<'a> {
    repository: &'a Repository,
    library: Option<git2::Repository>,
    child: Option<CatFile>,
    /// Whether to fail rather than fetch what a partial clone left out.
    pub(super) offline: bool,
}

impl<'a> Objects<'a> {
    pub(super) fn open(repository: &'a Repository) -> Self {
        static TUNE: Once = Once::new();
        TUNE.call_once(|| {
            // Hashing costs more than reading, and a walk meets each object once.
            git2::opts::strict_hash_verification(false);
            git2::opts::enable_caching(false);
        });
        let flags = git2::RepositoryOpenFlags::NO_SEARCH | git2::RepositoryOpenFlags::NO_DOTGIT;
        let library = git2::Repository::open_ext(repository.git_dir(), flags, [""; 0]).ok();
        Self { repository, library, child: None, offline: false }
    }

    /// The commit that is checked out, unless the branch has none yet.
    pub(super) fn head(&mut self) -> Result<Option<ObjectId>> {
        match self.library.as_ref().map(|library| library.refname_to_id("HEAD")) {
            Some(Ok(id)) => Ok(ObjectId::from_bytes(id.as_bytes())),
            Some(Err(error)) if error.code() == git2::ErrorCode::NotFound => Ok(None),
            _ => Ok(self.ask_git("HEAD")?.map(|(id, _)| id)),
        }
    }

    /// The commits whose parents a shallow clone left out.
    pub(super) fn shallow_boundary(&self) -> Result<HashSet<ObjectId>> {
        match fs::read(self.repository.common_dir().join("shallow")) {
            Ok(list) => {
                Ok(list.split(u8::is_ascii_whitespace).filter_map(ObjectId::from_hex).collect())
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(HashSet::new()),
            Err(error) => Err(ObjectError::Shallow(error).into()),
        }
    }

    pub(super) fn read(&mut self, id: ObjectId) -> Result<Vec<u8>> {
        if let Some(bytes) = self.ask_library(id) {
            return Ok(bytes);
        }
        if self.offline && self.library.is_some() {
            return Err(ObjectError::Missing(id).into());
        }
        let (_, bytes) = self.ask_git(&id.to_string())?.ok_or(ObjectError::Missing(id))?;
        Ok(bytes)
    }

    /// The size of an object, where it can be told without reading it.
    pub(super) fn size(&self, id: ObjectId) -> Option<usize> {
        let store = self.library.as_ref()?.odb().ok()?;
        Some(store.read_header(git2::Oid::from_bytes(id.as_bytes()).ok()?).ok()?.0)
    }

    fn ask_library(&self, id: ObjectId) -> Option<Vec<u8>> {
        let store = self.library.as_ref()?.odb().ok()?;
        let object = store.read(git2::Oid::from_bytes(id.as_bytes()).ok()?).ok()?;
        Some(object.data().to_vec())
    }

    fn ask_git(&mut self, name: &str) -> Result<Option<(ObjectId, Vec<u8>)>> {
        let child = match &mut self.child {
            Some(child) => child,
            none => none.insert(CatFile::start(self.repository, self.offline)?),
        };
        let answer = child.request(name).map_err(|error| child.explain(error).into());
        if answer.is_err() {
            self.child = None;
        }
        answer
    }
}

/// A running `git cat-file --batch`.
struct CatFile {
    child: Child,
    answers: BufReader<ChildStdout>,
    complaints: Tail,
}

impl CatFile {
    const NAME: &str = "git cat-file";

    fn start(repository: &Repository, offline: bool) -> Result<Self> {
        let failed = |source| CommandError::Start { command: Self::NAME.into(), source };
        let (reader, writer) = io::pipe().map_err(failed)?;
        let complaints = Tail::follow(reader).map_err(failed)?;
        // libgit2 knows nothing of replacements, and both readers must see one history.
        let mut git = repository.git(["cat-file", "--batch"]).env("GIT_NO_REPLACE_OBJECTS", "1");
        if offline {
            // Before 2.45, git knows only the second.
            git = git.env("GIT_NO_LAZY_FETCH", "1").env("GIT_ALLOW_PROTOCOL", "");
        }
        let mut child = git.spawn(writer)?;
        let answers = BufReader::new(child.stdout.take().expect("the output is piped"));
        Ok(Self { child, answers, complaints })
    }

    fn request(&mut self, name: &str) -> io::Result<Option<(ObjectId, Vec<u8>)>> {
        let questions = self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        questions.write_all(format!("{name}\n").as_bytes())?;
        let mut header = String::new();
        self.answers.read_line(&mut header)?;
        let (id, size) = match header.split_whitespace().collect::<Vec<_>>()[..] {
            [_, "missing"] => return Ok(None),
            [id, _kind, size] => ObjectId::from_hex(id.as_bytes()).zip(size.parse().ok()),
            _ => None,
        }
        .ok_or(io::ErrorKind::InvalidData)?;
        let mut bytes = vec![0; size];
        self.answers.read_exact(&mut bytes)?;
        self.answers.read_exact(&mut [b'\n'])?;
        Ok(Some((id, bytes)))
    }

    /// Ends git, and prefers its reason for breaking off to ours.
    fn explain(&mut self, source: io::Error) -> CommandError {
        let command = Self::NAME.into();
        drop(self.child.stdin.take());
        let drained = io::copy(&mut self.answers, &mut io::sink());
        match drained.and_then(|_| self.child.wait()) {
            Ok(status) if !status.success() => {
                CommandError::Failed { command, status, words: self.complaints.finish() }
            }
            _ => CommandError::Start { command, source },
        }
    }
}

impl Drop for CatFile {
    fn drop(&mut self) {
        // Waiting closes git's input, which ends it. Every answer has been checked already.
        let _ = self.child.wait();
    }
}
