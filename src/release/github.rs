//! Finds the repository that a changelog in the `changesets_github` format links to.

use std::env;

use crate::changelog;
use crate::config::{ChangelogFormat, Forge, Provider};
use crate::workspace::Workspace;

/// The one that the config names, else that of GitHub Actions, else that of the remote `origin`.
pub(super) fn repository(workspace: &Workspace) -> Option<Forge> {
    if !changelog::is_written_in(workspace, ChangelogFormat::ChangesetsGithub) {
        return None;
    }
    let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
    let server = variable("GITHUB_SERVER_URL");
    if let Some(forge) = &workspace.config.forge {
        let server = server.filter(|_| forge.provider == Provider::Github);
        return Some(Forge { host: forge.host.clone().or(server), ..forge.clone() });
    }
    if let Some(slug) = variable("GITHUB_REPOSITORY") {
        return Forge::github(server, &slug);
    }
    let git = workspace.repository.as_ref()?.git(["config", "--get", "remote.origin.url"]);
    from_remote(&git.answer().ok()??)
}

/// Whether GitHub's token may go there. A remote alone can be any server.
pub(super) fn is_trusted(forge: &Forge) -> bool {
    forge.host.is_none() || forge.host == env::var("GITHUB_SERVER_URL").ok()
}

fn from_remote(url: &str) -> Option<Forge> {
    let (authority, path) = match url.split_once("://") {
        Some((_, rest)) => rest.split_once('/')?,
        None => url.split_once(':')?,
    };
    // What stands before the `@` may be a token, which must not reach a changelog.
    let mut host = authority.rsplit('@').next()?;
    if !url.starts_with("http") {
        host = host.split(':').next()?;
    }
    let slug = path.trim_matches('/').trim_end_matches(".git");
    if host.is_empty() || slug.matches('/').count() != 1 {
        return None;
    }
    // An alias for SSH, such as `github.com-work` or `work`, is no address for a browser.
    let is_own_server =
        host.contains('.') && !host.trim_start_matches("ssh.").starts_with("github.com");
    Forge::github(is_own_server.then(|| host.to_owned()), slug)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remote_gives_the_page_of_its_repository() {
        for (remote, page) in [
            ("git@github.com:o/r.git", Some("https://github.com/o/r")),
            ("https://user:secret@github.com/o/r/", Some("https://github.com/o/r")),
            ("ssh://git@ssh.github.com:443/o/r.git", Some("https://github.com/o/r")),
            ("work:o/r", Some("https://github.com/o/r")),
            ("ssh://git@git.example.com:22/o/r", Some("https://git.example.com/o/r")),
            ("https://git.example.com:8443/o/r", Some("https://git.example.com:8443/o/r")),
            ("file:///srv/r.git", None),
            ("../r.git", None),
        ] {
            assert_eq!(from_remote(remote).map(|forge| forge.url()).as_deref(), page, "{remote}");
        }
    }
}
