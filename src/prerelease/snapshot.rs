//! Snapshots: throwaway versions that let people try what is pending.

use jiff::Timestamp;
use semver::Prerelease;

use super::numbering;
use crate::config::Config;
use crate::diagnostic::{Problem, Result};
use crate::git::Repository;
use crate::version::Version;

const DEFAULT_TEMPLATE: &str = "{tag}-{datetime}";

#[derive(Debug, Problem, thiserror::Error)]
#[error("the snapshot template names the commit, but there is none")]
#[diagnostic(help("run this in a git repository that has a commit"))]
struct NoCommit;

#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub(crate) tag: String,
    suffix: Prerelease,
    keeps_planned: bool,
}

impl Snapshot {
    pub(crate) fn new(
        tag: &str,
        config: &Config,
        repository: Option<&Repository>,
        now: Timestamp,
    ) -> Result<Self> {
        let table = config.snapshot.as_ref();
        let written = table.and_then(|table| table.prerelease_template.as_ref());
        let mut text = written.map_or(DEFAULT_TEMPLATE, |template| template).to_owned();
        if text.contains("{commit") {
            let commit = repository.map(Repository::checked_out).transpose()?.flatten();
            let commit = commit.ok_or(NoCommit)?;
            text = text.replace("{commit}", &commit).replace("{commit-short}", &commit[..7]);
        }
        let text = text
            .replace("{datetime}", &now.strftime("%Y%m%d%H%M%S").to_string())
            .replace("{timestamp}", &now.as_millisecond().to_string())
            .replace("{tag}", tag);
        Ok(Self {
            tag: tag.into(),
            suffix: numbering::suffix(&text)?,
            keeps_planned: table.is_some_and(|table| table.use_calculated_version),
        })
    }

    /// What a package gets in place of `planned`.
    pub(crate) fn version(&self, planned: &Version) -> Version {
        let base = if self.keeps_planned { planned } else { &Version::new(0, 0, 0) };
        Version { pre: self.suffix.clone(), ..Version::new(base.major, base.minor, base.patch) }
    }
}
