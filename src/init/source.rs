//! The `[source]` table, from the address of the git remote.

use super::config_file::line;
use crate::config::Provider;
use crate::diagnostic::{Problem, Result};
use crate::git::Repository;
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
enum SourceError {
    #[error("no git remote tells which repository this is")]
    #[diagnostic(help("pass `--repo OWNER/NAME`"))]
    NoRemote,
    #[error("`--repo` takes an owner and a name")]
    #[diagnostic(help("write it as in `--repo acme/widgets`"))]
    NoSlug,
    #[error("`[source]` names another repository or provider")]
    #[diagnostic(help("edit that table, or pass `--provider {0}` without `--repo`"))]
    Conflict(Provider),
}

const DEFAULT_BRANCH: &str = "main";

pub(super) struct Source {
    /// What to add to the config, unless that has the table.
    pub(super) table: Option<String>,
    /// The branch that is released.
    pub(super) branch: String,
}

impl Source {
    pub(super) fn find(
        workspace: &Workspace,
        provider: Provider,
        repo: Option<&str>,
    ) -> Result<Self> {
        if let Some(forge) = &workspace.config.forge {
            let slug = format!("{}/{}", forge.owner, forge.repo);
            if forge.provider != provider || repo.is_some_and(|repo| repo != slug) {
                return Err(SourceError::Conflict(forge.provider).into());
            }
            return Ok(Self { table: None, branch: forge.pull_requests.base.clone() });
        }
        let repository = workspace.repository.as_ref();
        let url = match repository.map(Repository::remote_url) {
            Some(Err(_)) if repo.is_some() => None,
            url => url.transpose()?.flatten(),
        };
        let (host, path) = url.as_deref().and_then(locate).unzip();
        let (owner, name) = match repo {
            Some(repo) => split(repo).ok_or(SourceError::NoSlug)?,
            None => path.and_then(split).ok_or(SourceError::NoRemote)?,
        };
        let branch = repository.map(Repository::main_branch).transpose()?.flatten();
        let branch = branch.unwrap_or_else(|| DEFAULT_BRANCH.into());

        let mut table = format!("\n[source]\n{}", line("provider", &provider.to_string()));
        table.extend([line("owner", owner), line("repo", name)]);
        let host = host.filter(|host| host != provider.public_host());
        table.extend(host.map(|host| line("host", &host)));
        if branch != DEFAULT_BRANCH {
            let branches = toml::Value::from(vec![branch.as_str()]);
            table.extend(["\n[source.pull_requests]\n", &line("base", &branch)]);
            table.extend(["\n[source.releases]\nbranches = ", &branches.to_string(), "\n"]);
        }
        Ok(Self { table: Some(table), branch })
    }
}

/// The web host and the path of a remote, without credentials. A local folder has none.
fn locate(url: &str) -> Option<(String, &str)> {
    let (scheme, (authority, path)) = match url.split_once("://") {
        Some((scheme, rest)) => (scheme, rest.split_once('/')?),
        None => ("ssh", url.split_once(':').filter(|(host, _)| !host.contains('/'))?),
    };
    let host = authority.rsplit('@').next().filter(|host| host.len() > 1)?;
    let host = match scheme {
        "https" => host.to_owned(),
        "http" => format!("http://{host}"),
        // The port is that of ssh.
        _ => host.split(':').next()?.to_owned(),
    };
    let path = path.trim_matches('/');
    Some((host, path.strip_suffix(".git").unwrap_or(path)))
}

/// On GitLab, the owner can be a group within groups.
fn split(slug: &str) -> Option<(&str, &str)> {
    let is_name = |part: &str| {
        !part.is_empty() && part.chars().all(|one| one.is_alphanumeric() || "-._".contains(one))
    };
    slug.rsplit_once('/').filter(|_| slug.split('/').all(is_name))
}
