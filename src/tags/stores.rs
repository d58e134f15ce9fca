//! The two places where a tag lives, and bringing it to one commit in both.

use crate::config::TagFormat;
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::git::{Repository, Tags};

#[derive(Debug, Problem, thiserror::Error)]
enum StoreError {
    #[error("the repository has no remote, so the tags stay local")]
    #[diagnostic(
        severity(Warning),
        help("add one with `git remote add`, and run this again to push them")
    )]
    NoRemote,
    #[error("git cannot hold the tag `{wanted}` beside `{existing}`, which exists {place}")]
    #[diagnostic(help("delete or rename `{existing}`"))]
    Nested { wanted: String, existing: String, place: String },
}

/// The tags of this clone and of its remote, as they were before anything changed.
pub(crate) struct Stores<'a> {
    pub(super) repository: &'a Repository,
    pub(crate) warnings: Diagnostics,
    local: Tags,
    remote: Option<(String, Tags)>,
}

impl<'a> Stores<'a> {
    /// Without `push`, the remote is neither asked nor changed.
    pub(crate) fn read(repository: &'a Repository, push: bool) -> Result<Self> {
        let (mut remote, mut warnings) = (None, Diagnostics::default());
        if push {
            match repository.push_remote()? {
                Some(name) => remote = Some((name.clone(), repository.remote_tags(&name)?)),
                None => warnings.push(StoreError::NoRemote),
            }
        }
        Ok(Self { repository, warnings, local: repository.tags()?, remote })
    }

    pub(super) fn remote(&self) -> Option<String> {
        self.remote.as_ref().map(|(name, _)| name.clone())
    }

    /// The remote's tags first, since those are what everyone sees. With each, where that is.
    pub(super) fn places(&self) -> impl Iterator<Item = (String, &Tags)> {
        let remote = self.remote.iter().map(|(name, tags)| (format!("on `{name}`"), tags));
        remote.chain([("in this clone".into(), &self.local)])
    }

    /// The commit that the tag is at, in each place that has it.
    pub(super) fn commits(&self, name: &str) -> impl Iterator<Item = &str> {
        self.places().filter_map(move |(_, tags)| Some(tags.get(name)?.commit.as_str()))
    }

    pub(super) fn is_settled(&self, name: &str, commit: &str) -> bool {
        self.places().all(|(_, tags)| tags.get(name).is_some_and(|tag| tag.commit == commit))
    }

    /// Refuses a name that git would: a malformed one, or one that is a folder of another.
    pub(super) fn check_name(&self, wanted: &str) -> Result<()> {
        TagFormat::check(wanted)?;
        let holds = |folder: &str, name: &str| {
            name.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/'))
        };
        for (place, tags) in self.places() {
            if let Some(name) = tags.keys().find(|name| holds(name, wanted) || holds(wanted, name))
            {
                let (wanted, existing) = (wanted.into(), name.clone());
                return Err(StoreError::Nested { wanted, existing, place }.into());
            }
        }
        Ok(())
    }

    /// Puts the tag at `commit` in both places, wherever it was.
    pub(super) fn settle(&self, name: &str, commit: &str, message: &str) -> Result<()> {
        let (repository, ours) = (self.repository, self.local.get(name));
        let is_here = ours.is_some_and(|tag| tag.commit == commit);
        let create =
            || if is_here { Ok(()) } else { repository.set_tag(name, commit, message, ours) };
        let Some((remote, tags)) = &self.remote else { return create() };
        let theirs = tags.get(name);
        if theirs.is_some_and(|tag| tag.commit == commit) {
            // A second annotation under the same name would make every later fetch complain.
            return if is_here { Ok(()) } else { repository.fetch_tag(remote, name) };
        }
        create()?;
        repository.push_tag(remote, name, theirs).map_err(|mut problems| {
            // A new tag can wait here for the next run, but a moved one would contradict the remote.
            if theirs.is_some() {
                problems.ok(repository.restore_tag(name, ours));
            }
            problems
        })
    }
}
