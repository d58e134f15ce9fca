//! A commit: who made it, when, why, and from which pull request.

use jiff::Timestamp;

use super::objects::{ObjectError, ObjectId, Objects};
use crate::diagnostic::Result;

/// A decoded commit.
#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) struct Commit {
    pub(crate) sha: String,
    pub(crate) author_name: String,
    pub(crate) author_email: String,
    pub(crate) authored_at: Timestamp,
    pub(crate) committed_at: Timestamp,
    pub(crate) message: String,
}

impl Commit {
    pub(crate) fn short_sha(&self) -> &str {
        self.sha.get(..7).unwrap_or(&self.sha)
    }

    /// The first line of the message.
    pub(crate) fn subject(&self) -> &str {
        self.message.trim_start().lines().next().unwrap_or_default().trim_end()
    }

    /// The pull request that this commit squashes or merges, as its message tells.
    pub(crate) fn pull_request(&self) -> Option<u64> {
        let subject = self.subject();
        let github = || subject.strip_prefix("Merge pull request #")?.split(' ').next();
        let gitea = || {
            let rest = subject.strip_prefix("Merge pull request '")?;
            Some(rest.rsplit_once("' (#")?.1.split_once(')')?.0)
        };
        let gitlab = || {
            let mut lines = self.message.lines().rev();
            let request = lines.find_map(|line| line.strip_prefix("See merge request "))?;
            request.trim_end().rsplit(['!', '/']).next()
        };
        let squash = || Some(subject.strip_suffix(')')?.rsplit_once("(#")?.1);
        [github(), gitea(), gitlab(), squash()].into_iter().flatten().find_map(|n| n.parse().ok())
    }
}

/// A commit as stored, with only what a walk needs decoded.
pub(super) struct RawCommit {
    pub(super) id: ObjectId,
    pub(super) tree: ObjectId,
    pub(super) parents: Vec<ObjectId>,
    pub(super) committed_at: Timestamp,
    bytes: Vec<u8>,
}

impl RawCommit {
    pub(super) fn read(objects: &mut Objects, id: ObjectId) -> Result<Self> {
        Ok(Self::parse(id, objects.read(id)?).ok_or(ObjectError::Malformed(id))?)
    }

    fn parse(id: ObjectId, bytes: Vec<u8>) -> Option<Self> {
        let tree = ObjectId::from_hex(headers(&bytes, "tree").next()?)?;
        let parents = headers(&bytes, "parent").map(ObjectId::from_hex).collect::<Option<_>>()?;
        let committed_at = time(headers(&bytes, "committer").next().unwrap_or_default());
        Some(Self { id, tree, parents, committed_at, bytes })
    }

    pub(super) fn decode(&self) -> Commit {
        let header = |name| headers(&self.bytes, name).next().unwrap_or_default();
        let is_latin1 = [&b"iso-8859-1"[..], b"iso8859-1", b"latin1", b"latin-1"]
            .iter()
            .any(|name| name.eq_ignore_ascii_case(header("encoding")));
        let text = |bytes: &[u8]| match str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) if is_latin1 => bytes.iter().copied().map(char::from).collect(),
            Err(_) => String::from_utf8_lossy(bytes).into_owned(),
        };
        let mut author = header("author").split(|byte| b"<>".contains(byte));
        let mut author_part = || text(author.next().unwrap_or_default().trim_ascii());
        let message = memchr::memmem::find(&self.bytes, b"\n\n").map(|end| &self.bytes[end + 2..]);
        Commit {
            sha: self.id.to_string(),
            author_name: author_part(),
            author_email: author_part(),
            authored_at: time(header("author")),
            committed_at: self.committed_at,
            message: text(message.unwrap_or_default()),
        }
    }
}

/// The values of the headers called `name`.
fn headers<'a>(commit: &'a [u8], name: &'static str) -> impl Iterator<Item = &'a [u8]> {
    let lines = commit.split(|&byte| byte == b'\n').take_while(|line| !line.is_empty());
    lines.filter_map(|line| line.strip_prefix(name.as_bytes())?.strip_prefix(b" "))
}

/// The time in `Name <email> seconds zone`. Like git, this reads a broken one as the epoch.
fn time(signature: &[u8]) -> Timestamp {
    let parse = || {
        let date = str::from_utf8(signature.rsplit(|&byte| byte == b'>').next()?).ok()?;
        Timestamp::from_second(date.split_whitespace().next()?.parse().ok()?).ok()
    };
    parse().unwrap_or(Timestamp::UNIX_EPOCH)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_forge_words_its_pull_requests() {
        for (message, number) in [
            ("Fix (#3) again (#12)\n\nBody (#4)", Some(12)),
            ("Merge pull request #7 from ada/fix\n\nFix (#3)", Some(7)),
            ("Merge pull request 'Fix (#3)' (#8) from fix into main", Some(8)),
            ("Merge branch 'fix' into 'main'\n\nFix\n\nSee merge request a/b!9\n", Some(9)),
            ("Merge branch 'main' into fix", None),
            ("Fix #3\n\nAs in (#4)", None),
            ("", None),
        ] {
            let raw = format!("tree {}\ngpgsig a\n \n b\n\n{message}", "0".repeat(40));
            let commit = RawCommit::parse(ObjectId::Sha1([0; 20]), raw.into()).expect("a commit");
            assert_eq!(commit.decode().pull_request(), number, "{message}");
        }
    }

    const STORED: &[&str] = &["tree 4b825dc642cb6eb9a060e54bf8d69288fbee4904\n\
        author A <a@example.com> 1700000000 +0100\ncommitter B <b@example.com> 1700000000 -0000\n\
        encoding latin1\ngpgsig a\n b\n\nMerge pull request 'é' (#8) from x\n"];

    proptest::proptest! {
        #![proptest_config(crate::seeded::cases(1000))]

        #[test]
        fn a_damaged_commit_is_read_or_refused(text in crate::seeded::damaged(STORED)) {
            if let Some(raw) = RawCommit::parse(ObjectId::Sha1([0; 20]), text.into()) {
                let commit = raw.decode();
                assert!(commit.pull_request().is_none() || !commit.subject().is_empty());
            }
        }
    }
}
