//! Tags, here and on a remote. All goes through the user's `git`, so signing and hooks work.

use std::collections::BTreeMap;

use super::Repository;
use crate::diagnostic::Result;

/// Tags by name.
pub(crate) type Tags = BTreeMap<String, Tag>;

#[derive(Clone, Debug)]
pub(crate) struct Tag {
    /// What the ref holds: the annotation or, for a lightweight tag, the commit.
    object: String,
    pub(crate) commit: String,
}

impl Repository {
    pub(crate) fn tags(&self) -> Result<Tags> {
        let listing = self.git(["show-ref", "--tags", "--dereference"]).answer()?;
        Ok(parse(&listing.unwrap_or_default()))
    }

    pub(crate) fn remote_tags(&self, remote: &str) -> Result<Tags> {
        let listing = self.git(["ls-remote", "--tags", "--", remote]).output()?;
        Ok(parse(&String::from_utf8_lossy(&listing)))
    }

    /// Makes an annotated tag, in place of `old` if there is one.
    pub(crate) fn set_tag(
        &self,
        name: &str,
        commit: &str,
        message: &str,
        old: Option<&Tag>,
    ) -> Result<()> {
        // A message implies `--annotate`, which if spelt out would undo `tag.forceSignAnnotated`.
        let force = old.map(|_| "--force");
        let arguments = ["tag", "--message", message].into_iter().chain(force);
        self.git(arguments.chain(["--", name, commit])).output().map(drop)
    }

    /// Undoes [`Self::set_tag`].
    pub(crate) fn restore_tag(&self, name: &str, old: Option<&Tag>) -> Result<()> {
        let name = full_name(name);
        let arguments = old.map_or(["-d", &name], |old| [&name, &old.object]);
        self.git(["update-ref"].into_iter().chain(arguments)).output().map(drop)
    }

    /// Pushes this tag alone, provided that the remote still has `expected` under its name.
    pub(crate) fn push_tag(&self, remote: &str, name: &str, expected: Option<&Tag>) -> Result<()> {
        let name = full_name(name);
        let lease = expected.map(|tag| format!("--force-with-lease={name}:{}", tag.object));
        let arguments = ["push", "--no-follow-tags"].into_iter().chain(lease.as_deref());
        self.git(arguments.chain(["--", remote, &format!("{name}:{name}")])).output().map(drop)
    }

    /// Takes the remote's tag, in place of ours if there is one.
    pub(crate) fn fetch_tag(&self, remote: &str, name: &str) -> Result<()> {
        let refspec = format!("+{0}:{0}", full_name(name));
        self.git(["fetch", "--no-tags", "--no-prune", "--", remote, &refspec]).output().map(drop)
    }
}

fn full_name(tag: &str) -> String {
    format!("refs/tags/{tag}")
}

/// Reads `OBJECT refs/tags/NAME` lines. An annotated tag has a second, ending in `^{}`.
fn parse(listing: &str) -> Tags {
    let mut tags = Tags::new();
    for (object, name) in listing.lines().filter_map(|line| line.split_once([' ', '\t'])) {
        let Some(name) = name.strip_prefix("refs/tags/") else { continue };
        let new = Tag { object: object.into(), commit: String::new() };
        tags.entry(name.trim_end_matches("^{}").into()).or_insert(new).commit = object.into();
    }
    tags
}
