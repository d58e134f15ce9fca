//! GitHub: hidden drafts, a host of its own for uploads, and GraphQL for what REST lacks.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;

use serde_json::{Value, json};

use super::hub::{Asset, Dialect, HubRelease, Pull, add_labels};
use super::limit::Limit;
use super::rest::{Rest, read_asset};
use super::{NewRelease, NewRequest, Origin, Release};
use crate::diagnostic::{Problem, Result};
use crate::http::{Method, Request, encode, redact};

const COMMITS_PER_QUERY: usize = 50;
const ORIGIN: &str = "fragment origin on Commit {
  author { user { login } }
  associatedPullRequests(first: 5) { nodes {
    number merged repository { nameWithOwner }
    closingIssuesReferences(first: 100) { nodes { number repository { nameWithOwner } } }
  } }
}";
const AUTO_MERGE: &str = "mutation($id: ID!, $method: PullRequestMergeMethod) {
  enablePullRequestAutoMerge(input: {pullRequestId: $id, mergeMethod: $method}) { clientMutationId }
}";

#[derive(Debug, Problem, thiserror::Error)]
enum GithubError {
    #[error("GitHub refused: {0}")]
    #[diagnostic(help("check the repository's settings, and what the token may do"))]
    Refused(String),
    #[error("GitHub names no address for the assets of `{0}`")]
    #[diagnostic(help("check that `api_url` in `[source]` leads to GitHub's API"))]
    NoUploads(String),
}

pub(super) struct Github<'a> {
    rest: Rest<'a>,
    /// Finding drafts takes every page of releases, so they are kept for the next tag.
    drafts: RefCell<Option<Vec<Release>>>,
}

impl<'a> Github<'a> {
    pub(super) fn new(rest: Rest<'a>) -> Self {
        Self { rest, drafts: RefCell::default() }
    }

    fn graphql(&self, query: &str, variables: &Value) -> Result<Value> {
        let api = &self.rest.repository.api;
        let url = format!("{}/graphql", api.strip_suffix("/v3").unwrap_or(api));
        let body = json!({ "query": query, "variables": variables });
        let request = Request::new(Method::POST, url).json(&body).repeatable();
        let answer: Value = self.rest.send(request)?.success()?.json()?;
        let errors: Vec<_> =
            items(&answer["errors"]).filter_map(|error| error["message"].as_str()).collect();
        if errors.is_empty() {
            Ok(answer["data"].clone())
        } else {
            Err(GithubError::Refused(redact(&errors.join("; "))).into())
        }
    }
}

impl Dialect for Github<'_> {
    const NOTES: Limit = Limit::Characters(125_000);
    const BODY: Limit = Limit::Characters(65_536);

    fn rest(&self) -> &Rest<'_> {
        &self.rest
    }

    fn hidden_release(&self, tag: &str) -> Result<Option<Release>> {
        let mut drafts = self.drafts.borrow_mut();
        if drafts.is_none() {
            let all = self.rest.list::<HubRelease>("/releases", &[])?.into_iter();
            *drafts = Some(all.filter(|release| release.draft).map(Release::from).collect());
        }
        Ok(drafts.iter().flatten().find(|draft| draft.tag == tag).cloned())
    }

    fn post_release(&self, release: &NewRelease, mut fields: Value) -> Result<Release> {
        fields["make_latest"] = (release.latest && !release.prerelease).to_string().into();
        fields["generate_release_notes"] = release.generate_notes.into();
        let made = self.rest.create::<HubRelease>("/releases", &fields).map(Release::from);
        if release.draft {
            // After a failure the draft may exist or not, so the list is asked for again.
            let known = self.drafts.take().zip(made.as_ref().ok());
            self.drafts.replace(known.map(|(drafts, made)| [drafts, vec![made.clone()]].concat()));
        }
        made
    }

    fn upload(&self, release: &Release, name: &str, file: &Path) -> Result<()> {
        let template = release.upload_url.as_deref().and_then(|url| url.split('{').next());
        let url = template.ok_or_else(|| GithubError::NoUploads(release.tag.clone()))?;
        let request = Request::new(Method::POST, format!("{url}?name={}", encode(name)))
            .body("application/octet-stream", read_asset(file)?);
        let assets = Asset::all(&self.rest, release)?;
        if let Some(broken) = assets.iter().find(|asset| asset.name == name && !asset.is_whole()) {
            let path = format!("/releases/assets/{}", broken.id);
            self.rest.send(self.rest.request(Method::DELETE, &path))?.success()?;
        }
        let response = self.rest.send(request)?;
        // GitHub renames a file with odd characters, so only it can tell that this one is there.
        if !(response.status == 422 && response.says("already_exists")) {
            response.success()?;
        }
        Ok(())
    }

    fn open_pull(&self, request: &NewRequest) -> Result<Option<Pull>> {
        let head = format!("{}:{}", self.rest.repository.owner, request.head);
        let filter = [("state", "open"), ("head", &head), ("base", request.base)];
        Ok(self.rest.list("/pulls", &filter)?.into_iter().next())
    }

    fn label(&self, pull: &Pull, labels: &[String]) -> Result<()> {
        add_labels(&self.rest, pull, labels).map(drop)
    }

    fn auto_merge(&self, pull: &Pull) -> Result<()> {
        if !pull.details["auto_merge"].is_null() {
            return Ok(());
        }
        let settings: Value = self.rest.get("")?;
        let methods = [("allow_squash_merge", "SQUASH"), ("allow_rebase_merge", "REBASE")];
        let method = methods
            .into_iter()
            .find(|(key, _)| settings["allow_merge_commit"] == false && settings[key] == true)
            .map_or("MERGE", |(_, method)| method);
        let variables = json!({ "id": pull.details["node_id"], "method": method });
        self.graphql(AUTO_MERGE, &variables).map(drop)
    }

    fn trace(&self, commits: &[&str]) -> Result<HashMap<String, Origin>> {
        let repository = &self.rest.repository;
        let variables = json!({ "owner": repository.owner, "name": repository.name });
        let mut origins = HashMap::new();
        for batch in commits.chunks(COMMITS_PER_QUERY) {
            let field = |(index, commit)| {
                format!("c{index}: object(expression: {}) {{ ...origin }}", json!(commit))
            };
            let fields = batch.iter().enumerate().map(field).collect::<Vec<_>>().join("\n");
            let query = format!(
                "query($owner: String!, $name: String!) {{\n\
                 repository(owner: $owner, name: $name) {{\nnameWithOwner\n{fields}\n}} }}\n{ORIGIN}"
            );
            let found = &self.graphql(&query, &variables)?["repository"];
            origins.extend(batch.iter().enumerate().filter_map(|(index, &commit)| {
                let node = found.get(format!("c{index}")).filter(|node| !node.is_null())?;
                Some((commit.to_owned(), origin(node, &found["nameWithOwner"])))
            }));
        }
        Ok(origins)
    }
}

/// Numbers from another repository than `home` would name the wrong request or issue here.
fn origin(commit: &Value, home: &Value) -> Origin {
    let is_ours = |node: &&Value| node["repository"]["nameWithOwner"] == *home;
    let pulls = items(&commit["associatedPullRequests"]["nodes"]).filter(is_ours);
    let pull = pulls.min_by_key(|pull| pull["merged"] != true).unwrap_or(&Value::Null);
    let issues = items(&pull["closingIssuesReferences"]["nodes"]).filter(is_ours);
    Origin {
        login: commit["author"]["user"]["login"].as_str().map(str::to_owned),
        request: pull["number"].as_u64(),
        closes: issues.filter_map(|issue| issue["number"].as_u64()).collect(),
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
