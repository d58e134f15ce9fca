//! `[source]`: the forge that hosts the repository, and the addresses of its pages.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Config;
use crate::diagnostic::Result;
pub(crate) use crate::forge::Provider;
use crate::forge::{Api, Repository};
use crate::glob::Glob;
use crate::http::Patience;

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub(crate) struct Forge {
    /// The kind of forge.
    #[serde(default)]
    pub(crate) provider: Provider,
    /// The user or organisation that owns the repository.
    pub(crate) owner: String,
    /// The repository's name.
    pub(crate) repo: String,
    /// Your own server.
    pub(crate) host: Option<String>,
    /// Its API, if that is not in the usual place.
    pub(crate) api_url: Option<String>,
    /// The request that proposes a release, and its commit.
    #[serde(default)]
    pub(crate) pull_requests: PullRequests,
    /// The releases on the forge, and the branches that they may come from.
    #[serde(default)]
    pub(crate) releases: Releases,
}

/// `[source.releases]`: the releases on the forge, and the branches that they may come from.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a key of the table")]
pub(crate) struct Releases {
    /// Whether `mc publish-release` creates anything.
    pub(crate) enabled: bool,
    /// Whether releases are created as drafts.
    pub(crate) draft: bool,
    /// Whether every release is marked as a prerelease.
    pub(crate) prerelease: bool,
    /// Whether GitHub adds its own notes.
    pub(crate) generate_notes: bool,
    /// Who writes the notes.
    pub(crate) source: NotesSource,
    /// Globs for the release branches.
    pub(crate) branches: Vec<Glob>,
    /// Whether only a commit on a release branch is tagged.
    pub(crate) enforce_for_tags: bool,
    /// Whether only such a commit is published.
    pub(crate) enforce_for_publish: bool,
    /// Whether a release is committed only on a release branch.
    pub(crate) enforce_for_commit: bool,
    /// Attached to every release.
    pub(crate) assets: Vec<Glob>,
    /// How long the forge may take to tell where the changesets came from.
    pub(crate) changeset_context_timeout_seconds: u64,
}

/// Who writes the notes of a release on the forge.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum NotesSource {
    Monochange,
    GithubGenerated,
}

impl Default for Releases {
    fn default() -> Self {
        Self {
            enabled: true,
            draft: false,
            prerelease: false,
            generate_notes: false,
            source: NotesSource::Monochange,
            branches: vec![Glob::new("main").expect("a plain name is a glob")],
            enforce_for_tags: true,
            enforce_for_publish: true,
            enforce_for_commit: false,
            assets: Vec::new(),
            changeset_context_timeout_seconds: 120,
        }
    }
}

impl Forge {
    /// The repository `owner/name` on GitHub, or on a server like it.
    pub(crate) fn github(host: Option<String>, slug: &str) -> Option<Self> {
        let (owner, repo) = slug.split_once('/')?;
        Some(Self {
            provider: Provider::Github,
            owner: owner.into(),
            repo: repo.into(),
            host,
            api_url: None,
            pull_requests: PullRequests::default(),
            releases: Releases::default(),
        })
    }

    /// The forge's API. Fails without a token, so that a command stops before it changes anything.
    pub(crate) fn connect<'a>(&self, patience: Patience<'a>) -> Result<Box<dyn Api + 'a>> {
        let provider = self.provider;
        let api = (self.api_url.clone())
            .or_else(|| provider.api_in_ci().filter(|_| self.host.is_none()))
            .unwrap_or_else(|| provider.api_of(&self.site()));
        let api = api.trim_end_matches('/').to_owned();
        Repository { provider, api, owner: self.owner.clone(), name: self.repo.clone() }
            .connect(patience)
    }

    pub(crate) fn has_token(&self) -> bool {
        self.provider.has_token()
    }

    /// The repository's own page.
    pub(crate) fn url(&self) -> String {
        format!("{}/{}/{}", self.site(), self.owner, self.repo)
    }

    pub(crate) fn user_url(&self, login: &str) -> String {
        match login.strip_suffix("[bot]") {
            Some(app) => format!("{}/apps/{app}", self.site()),
            None => format!("{}/{login}", self.site()),
        }
    }

    fn site(&self) -> String {
        let host = self.host.as_deref().unwrap_or(self.provider.public_host());
        let scheme = if host.contains("://") { "" } else { "https://" };
        format!("{scheme}{}", host.trim_end_matches('/'))
    }

    pub(crate) fn tag_url(&self, tag: &str) -> String {
        self.page(&format!("releases/tag/{tag}"), &format!("releases/{}", tag.replace('/', "%2F")))
    }

    pub(crate) fn compare_url(&self, from: &str, to: &str) -> String {
        let page = format!("compare/{from}...{to}");
        self.page(&page, &page)
    }

    pub(crate) fn commit_url(&self, sha: &str) -> String {
        let page = format!("commit/{sha}");
        self.page(&page, &page)
    }

    /// The page that shows the file at `path` as it is at `revision`.
    pub(crate) fn file_url(&self, revision: &str, path: &str) -> String {
        let folder = if self.provider == Provider::Github { "blob" } else { "src" };
        self.page(&format!("{folder}/{revision}/{path}"), &format!("blob/{revision}/{path}"))
    }

    /// The bytes of that file.
    pub(crate) fn raw_url(&self, revision: &str, path: &str) -> String {
        let page = format!("raw/{revision}/{path}");
        self.page(&page, &page)
    }

    pub(crate) fn issue_url(&self, number: u64) -> String {
        let page = format!("issues/{number}");
        self.page(&page, &page)
    }

    /// The page of a pull request or merge request.
    pub(crate) fn request_url(&self, number: u64) -> String {
        let folder = if self.provider == Provider::Github { "pull" } else { "pulls" };
        self.page(&format!("{folder}/{number}"), &format!("merge_requests/{number}"))
    }

    /// What the forge calls that request: `PR #7` or `MR !7`.
    pub(crate) fn request_label(&self, number: u64) -> String {
        if self.provider == Provider::Gitlab {
            format!("MR !{number}")
        } else {
            format!("PR #{number}")
        }
    }

    pub(crate) fn request_kind(&self) -> &'static str {
        if self.provider == Provider::Gitlab { "merge_request" } else { "pull_request" }
    }

    fn page(&self, elsewhere: &str, on_gitlab: &str) -> String {
        match self.provider {
            Provider::Gitlab => format!("{}/-/{on_gitlab}", self.url()),
            _ => format!("{}/{elsewhere}", self.url()),
        }
    }
}

/// `[source.pull_requests]`: the request that proposes a release, and its commit.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(crate) struct PullRequests {
    /// Whether `mc release-pr` opens a request, or only prepares the release.
    pub(crate) enabled: bool,
    /// The request's branch is `PREFIX/COMMAND`.
    pub(crate) branch_prefix: String,
    /// The branch to merge into.
    pub(crate) base: String,
    /// The request's title.
    pub(crate) title: String,
    /// The subject of the release commit; by default `title`.
    commit_subject: Option<String>,
    /// The request's labels.
    pub(crate) labels: Vec<String>,
    /// Whether the forge merges the request once its checks pass.
    pub(crate) auto_merge: bool,
    /// Not supported: it is ignored, with a warning.
    pub(crate) verified_commits: bool,
    /// `summary` lists only the versions.
    pub(crate) body_style: BodyStyle,
    /// The length at which the body is cut.
    pub(crate) max_body_chars: Option<usize>,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum BodyStyle {
    Full,
    Summary,
}

const RELEASE_TITLE: &str = "chore(release): prepare release";

impl Default for PullRequests {
    fn default() -> Self {
        Self {
            enabled: true,
            branch_prefix: "monochange/release".into(),
            base: "main".into(),
            title: RELEASE_TITLE.into(),
            commit_subject: None,
            labels: vec!["release".into(), "automated".into()],
            auto_merge: false,
            verified_commits: false,
            body_style: BodyStyle::Full,
            max_body_chars: None,
        }
    }
}

impl PullRequests {
    pub(crate) fn commit_subject(&self) -> &str {
        let mut subjects = self.commit_subject.iter().chain([&self.title]).map(|text| text.trim());
        subjects.find(|subject| !subject.is_empty()).unwrap_or(RELEASE_TITLE)
    }

    /// Whether `branch` only carries a release to `base`.
    pub(crate) fn is_request_branch(&self, branch: &str) -> bool {
        let rest = branch.strip_prefix(self.branch_prefix.trim_end_matches('/'));
        rest.is_some_and(|rest| rest.starts_with('/'))
    }
}

impl Config {
    /// `[source.pull_requests]`, or its defaults where there is no `[source]`.
    pub(crate) fn pull_requests(&self) -> &PullRequests {
        static DEFAULTS: LazyLock<PullRequests> = LazyLock::new(PullRequests::default);
        self.forge.as_ref().map_or(&DEFAULTS, |forge| &forge.pull_requests)
    }
}
