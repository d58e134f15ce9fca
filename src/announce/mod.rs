//! Telling the forge about a release: the request that proposes it, its releases, and its issues.
//!
//! Each piece is looked for before it is made, so after a failure the same command does what is left.

mod assets;
mod body;
mod issues;
mod releases;
mod request;
mod shipped;

pub(crate) use issues::{IssueComment, comment};
pub(crate) use releases::{ForgeRelease, Publishing, publish};
pub(crate) use request::{ReleaseRequest, Route};
pub(crate) use shipped::Shipped;

use serde::Serialize;

use crate::config::{Config, Forge};
use crate::diagnostic::{Problem, Result, quoted};
use crate::forge::Api;
use crate::http::{Patience, Waiting};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the config has no `[source]`, so it names no forge")]
#[diagnostic(help("add `[source]` to monochange.toml, with `provider`, `owner` and `repo`"))]
struct NoSource;

#[derive(Debug, Problem, thiserror::Error)]
#[error("there is no token for the forge")]
#[diagnostic(help("set one of {variables}"))]
struct NoToken {
    variables: String,
}

/// What became of one thing on the forge.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Outcome {
    Planned,
    Created,
    Updated,
    AlreadyUpToDate,
    Failed,
}

impl Outcome {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Planned => "planned",
            Self::Created => "created",
            Self::Updated => "updated",
            Self::AlreadyUpToDate => "already there",
            Self::Failed => "failed",
        }
    }
}

/// The configured forge, as far as this run may use it.
pub(crate) struct Link<'a> {
    pub(crate) forge: &'a Forge,
    /// A dry run does without a token.
    api: Option<Box<dyn Api + 'a>>,
    dry_run: bool,
    /// Hears what is being done, or waited for.
    working: Waiting<'a>,
}

impl<'a> Link<'a> {
    /// Sends nothing yet.
    pub(crate) fn new(config: &'a Config, dry_run: bool, working: Waiting<'a>) -> Result<Self> {
        let forge = source(config)?;
        let connects = forge.has_token();
        if !connects && !dry_run {
            return Err(NoToken { variables: quoted(forge.provider.token_variables()) }.into());
        }
        let api = connects.then(|| forge.connect(Patience::Patient(working))).transpose()?;
        Ok(Self { forge, api, dry_run, working })
    }

    fn reader(&self) -> Option<&dyn Api> {
        self.api.as_deref()
    }

    /// `None` in a dry run.
    fn writer(&self) -> Option<&dyn Api> {
        self.reader().filter(|_| !self.dry_run)
    }

    fn place(&self) -> Place {
        let Forge { provider, owner, repo, .. } = self.forge;
        Place { provider: provider.to_string(), repository: format!("{owner}/{repo}") }
    }
}

pub(crate) fn source(config: &Config) -> Result<&Forge> {
    Ok(config.forge.as_ref().ok_or(NoSource)?)
}

/// The forge, in a report.
#[derive(Debug, Serialize)]
struct Place {
    provider: String,
    repository: String,
}
