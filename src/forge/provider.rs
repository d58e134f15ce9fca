//! The kinds of forge: where each one's API is, and which variables hold its token.

use std::{env, fmt};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::http::{Request, Secret};

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Provider {
    #[default]
    Github,
    Gitlab,
    Gitea,
    Forgejo,
}

impl fmt::Display for Provider {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

const JOB_TOKEN: &str = "CI_JOB_TOKEN";

impl Provider {
    pub(crate) fn public_host(self) -> &'static str {
        match self {
            Self::Github => "github.com",
            Self::Gitlab => "gitlab.com",
            Self::Gitea => "gitea.com",
            Self::Forgejo => "codeberg.org",
        }
    }

    /// The API of the server whose pages are at `site`.
    pub(crate) fn api_of(self, site: &str) -> String {
        match self {
            Self::Github if site.ends_with("://github.com") || site.ends_with(".ghe.com") => {
                site.replacen("://", "://api.", 1)
            }
            Self::Github => format!("{site}/api/v3"),
            Self::Gitlab => format!("{site}/api/v4"),
            Self::Gitea | Self::Forgejo => format!("{site}/api/v1"),
        }
    }

    /// The API that the CI names, if the CI belongs to this kind of forge.
    pub(crate) fn api_in_ci(self) -> Option<String> {
        let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
        // Gitea and Forgejo use GitHub's names, and one's token must not go to the other.
        let on_gitea = variable("FORGEJO_ACTIONS").or_else(|| variable("GITEA_ACTIONS")).is_some();
        match self {
            Self::Gitlab => variable("CI_API_V4_URL"),
            Self::Github => variable("GITHUB_API_URL").filter(|_| !on_gitea),
            Self::Gitea | Self::Forgejo => variable("GITHUB_API_URL").filter(|_| on_gitea),
        }
    }

    /// In the order in which they are tried.
    pub(crate) fn token_variables(self) -> &'static [&'static str] {
        match self {
            Self::Github => &["GITHUB_TOKEN", "GH_TOKEN"],
            Self::Gitlab => &["GITLAB_TOKEN", "GL_TOKEN", JOB_TOKEN],
            Self::Gitea => &["GITEA_TOKEN", "FORGEJO_TOKEN"],
            Self::Forgejo => &["FORGEJO_TOKEN", "GITEA_TOKEN"],
        }
    }

    pub(crate) fn has_token(self) -> bool {
        self.token().is_some()
    }

    pub(super) fn token(self) -> Option<Token> {
        self.token_variables().iter().find_map(|&variable| {
            let (header, prefix) = match self {
                Self::Github => ("authorization", "Bearer "),
                Self::Gitlab if variable == JOB_TOKEN => ("job-token", ""),
                Self::Gitlab => ("private-token", ""),
                Self::Gitea | Self::Forgejo => ("authorization", "token "),
            };
            Some(Token { variable, header, prefix, secret: Secret::from_env(&[variable])? })
        })
    }
}

pub(super) struct Token {
    variable: &'static str,
    header: &'static str,
    prefix: &'static str,
    secret: Secret,
}

impl Token {
    pub(super) fn sign<'a>(&self, request: Request<'a>) -> Request<'a> {
        request.token(self.header, self.prefix, &self.secret)
    }

    /// Whether this is the token of a GitLab job, which may write little but releases.
    pub(super) fn is_for_job(&self) -> bool {
        self.variable == JOB_TOKEN
    }
}
