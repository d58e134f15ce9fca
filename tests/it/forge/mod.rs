//! Forges on loopback that keep what they are sent, for the repository `acme/tools`.
//!
//! ```ignore
//! let forge = FakeForge::github();
//! let (variable, token) = forge.token();
//! repo.config(&forge.source()).mc("run publish").env(variable, token).success();
//! assert_eq!(forge.state().releases[0].tag, "v1.0.0");
//! ```

mod call;
mod gitlab;
mod graphql;
mod hub;
mod protocol;

use std::collections::BTreeMap;
use std::sync::MutexGuard;

use serde_json::{Value, json};

use self::call::{Call, refuse};
use crate::server::{Fake, Reply, Request};

const TOKEN: &str = "forge-token-4f9a";

pub(crate) struct FakeForge {
    pub(crate) provider: &'static str,
    server: Fake<State>,
}

#[derive(Default)]
pub(crate) struct State {
    provider: &'static str,
    /// Oldest first.
    pub(crate) releases: Vec<Release>,
    /// The first has the number 1.
    pub(crate) requests: Vec<PullRequest>,
    /// Every number is an issue; these are the ones that were touched.
    pub(crate) issues: BTreeMap<u64, Issue>,
    /// By full hash. The forge knows no others.
    pub(crate) commits: BTreeMap<String, Commit>,
    /// Each request so far: `method`, `path`, `query` and `body`.
    pub(crate) calls: Vec<Value>,
    /// The labels that a Gitea repository has.
    labels: Vec<String>,
    /// What GitLab was sent, and no release may link to yet.
    uploads: Vec<Vec<u8>>,

    /// The most items on a page.
    pub(crate) page_size: Option<usize>,
    /// This many of the next calls are told to wait for `retry_after` seconds.
    pub(crate) rate_limited: u32,
    pub(crate) retry_after: u32,
    /// This many of the next calls are answered with 502, and do nothing.
    pub(crate) failing: u32,
    /// This many of the next POSTs take effect, but are answered with 502.
    pub(crate) losing_answers: u32,
    /// This many of the next creations find that another run has just done the same.
    pub(crate) racing: u32,
    /// Answers 401, and repeats the token as a careless server might.
    pub(crate) refusing_token: bool,
    pub(crate) refusing_auto_merge: bool,
    /// For this many more looks at a request, it is not yet known whether it can be merged.
    pub(crate) checking: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Release {
    pub(crate) tag: String,
    pub(crate) commit: String,
    pub(crate) title: String,
    pub(crate) body: String,
    pub(crate) draft: bool,
    pub(crate) prerelease: bool,
    /// Only GitHub is told these two.
    pub(crate) latest: Option<bool>,
    pub(crate) generate_notes: Option<bool>,
    pub(crate) assets: Vec<(String, Vec<u8>)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PullRequest {
    pub(crate) head: String,
    pub(crate) base: String,
    pub(crate) title: String,
    pub(crate) body: String,
    pub(crate) labels: Vec<String>,
    pub(crate) auto_merge: bool,
    pub(crate) closed: bool,
    pub(crate) from_fork: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Issue {
    pub(crate) comments: Vec<String>,
    pub(crate) closed: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Commit {
    pub(crate) login: String,
    pub(crate) request: Option<u64>,
    /// The issues that the request closes.
    pub(crate) closes: Vec<u64>,
}

impl FakeForge {
    pub(crate) fn github() -> Self {
        Self::start("github")
    }

    pub(crate) fn gitlab() -> Self {
        Self::start("gitlab")
    }

    pub(crate) fn gitea() -> Self {
        Self::start("gitea")
    }

    pub(crate) fn all() -> [Self; 4] {
        [Self::github(), Self::gitlab(), Self::gitea(), Self::start("forgejo")]
    }

    fn start(provider: &'static str) -> Self {
        Self { provider, server: Fake::start(State { provider, ..State::default() }, answer) }
    }

    /// The `[source]` table that leads here. Links still lead to the public site.
    pub(crate) fn source(&self) -> String {
        format!("{}api_url = \"{}\"\n", self.source_without_address(), self.api_url())
    }

    fn source_without_address(&self) -> String {
        format!("[source]\nprovider = \"{}\"\nowner = \"acme\"\nrepo = \"tools\"\n", self.provider)
    }

    pub(crate) fn api_url(&self) -> String {
        let version = match self.provider {
            "github" => 3,
            "gitlab" => 4,
            _ => 1,
        };
        format!("{}/api/v{version}", self.server.url)
    }

    /// The variable, and its value.
    pub(crate) fn token(&self) -> (&'static str, &'static str) {
        let variable = match self.provider {
            "github" => "GITHUB_TOKEN",
            "gitlab" => "GITLAB_TOKEN",
            "gitea" => "GITEA_TOKEN",
            _ => "FORGEJO_TOKEN",
        };
        (variable, TOKEN)
    }

    /// The forge stands still while this is held.
    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.server.state()
    }
}

fn answer(state: &mut State, site: &str, request: &Request) -> Reply {
    let call = Call::new(site, request, state.page_size);
    state.calls.push(call.record());
    let (sent, expected) = match state.provider {
        "github" => (request.header("authorization"), format!("Bearer {TOKEN}")),
        "gitlab" => (request.header("private-token").or(request.header("job-token")), TOKEN.into()),
        _ => (request.header("authorization"), format!("token {TOKEN}")),
    };
    if sent.map_or(request.method != "GET", |sent| state.refusing_token || sent != expected) {
        return refuse(401, &format!("Bad credentials: {}", sent.unwrap_or("none")));
    }
    if spend(&mut state.rate_limited) {
        let status = if state.provider == "github" { 403 } else { 429 };
        return refuse(status, "slow down").header("retry-after", &state.retry_after.to_string());
    }
    if spend(&mut state.failing) {
        return refuse(502, "Bad Gateway");
    }
    let route = if state.provider == "gitlab" { gitlab::route } else { hub::route };
    if request.method == "POST" && spend(&mut state.racing) {
        route(state, &call);
    }
    let reply = route(state, &call).unwrap_or_else(|| refuse(404, "Not Found"));
    if request.method == "POST" && spend(&mut state.losing_answers) {
        return refuse(502, "Bad Gateway");
    }
    reply
}

fn spend(count: &mut u32) -> bool {
    let left = *count > 0;
    *count -= u32::from(left);
    left
}

impl State {
    fn open_requests(&self) -> impl Iterator<Item = (usize, &PullRequest)> {
        (1..).zip(&self.requests).filter(|(_, request)| !request.closed)
    }

    /// Gives its number, unless one from the same branch is open.
    fn open(&mut self, new: PullRequest) -> Option<usize> {
        let same =
            |old: &PullRequest| !old.from_fork && old.head == new.head && old.base == new.base;
        if self.open_requests().any(|(_, old)| same(old)) {
            return None;
        }
        self.requests.push(new);
        Some(self.requests.len())
    }

    fn request(&mut self, number: &str) -> Option<&mut PullRequest> {
        self.requests.get_mut(index(number)?)
    }

    fn issue(&mut self, number: &str) -> Option<&mut Issue> {
        Some(self.issues.entry(number.parse().ok()?).or_default())
    }

    /// Lists the comments of an issue, or adds one.
    fn comments(&mut self, number: &str, call: &Call) -> Option<Reply> {
        if call.method() == "POST" {
            self.issue(number)?.comments.push(call.text("body"));
            return Some(Reply::json(201, &call.body));
        }
        let comments = self.issues.get(&number.parse().ok()?).into_iter();
        Some(
            call.page(comments.flat_map(|issue| &issue.comments).map(|body| json!({"body": body}))),
        )
    }
}

impl PullRequest {
    fn label<'a>(&mut self, labels: impl Iterator<Item = &'a str>) {
        for label in labels {
            if !label.is_empty() && !self.labels.iter().any(|known| known == label) {
                self.labels.push(label.into());
            }
        }
    }
}

/// Where the item with this id or number is in its list.
fn index(number: &str) -> Option<usize> {
    number.parse::<usize>().ok()?.checked_sub(1)
}
