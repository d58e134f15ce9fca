//! GitLab, whose releases go by their tag and whose assets are links to uploads.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use super::limit::{Limit, TITLE};
use super::rest::{Rest, ensure, once, until_checked};
use super::{Api, Comment, NewRelease, NewRequest, Opened, Origin, Release};
use crate::diagnostic::{Problem, Result};
use crate::http::{self, Method, encode};

const BODY: Limit = Limit::Bytes(1_000_000);

#[derive(Debug, Problem, thiserror::Error)]
enum GitlabError {
    #[error("GitLab has no draft releases, so `{0}` would be public at once")]
    #[diagnostic(help("take `draft` out of `[source.releases]`"))]
    Draft(String),
    #[error("`CI_JOB_TOKEN` may not {0}")]
    #[diagnostic(help("set `GITLAB_TOKEN` to an access token with the `api` scope"))]
    JobToken(&'static str),
}

pub(super) struct Gitlab<'a>(pub(super) Rest<'a>);

#[derive(Deserialize)]
struct MergeRequest {
    iid: u64,
    web_url: Option<String>,
    state: String,
    source_project_id: Option<u64>,
    target_project_id: u64,
    #[serde(default)]
    author: Value,
    #[serde(default)]
    merge_when_pipeline_succeeds: bool,
    detailed_merge_status: Option<String>,
}

impl MergeRequest {
    fn is_being_checked(&self) -> bool {
        matches!(
            self.detailed_merge_status.as_deref(),
            Some("preparing" | "unchecked" | "checking")
        )
    }
}

#[derive(Deserialize)]
struct Link {
    name: String,
}

#[derive(Deserialize)]
struct Upload {
    /// From the root of the host.
    full_path: String,
}

fn release_of(tag: &str, answer: &Value) -> Release {
    let url = answer["_links"]["self"].as_str().map(str::to_owned);
    Release { id: encode(tag), tag: tag.into(), url, upload_url: None }
}

impl Gitlab<'_> {
    fn require_access_token(&self, purpose: &'static str) -> Result<()> {
        if self.0.token.is_for_job() {
            return Err(GitlabError::JobToken(purpose).into());
        }
        Ok(())
    }

    fn open_merge_request(&self, request: &NewRequest) -> Result<Option<MergeRequest>> {
        let filter =
            [("state", "opened"), ("source_branch", request.head), ("target_branch", request.base)];
        let mut open = self.0.list::<MergeRequest>("/merge_requests", &filter)?.into_iter();
        // A fork may have a branch of the same name.
        Ok(open.find(|found| found.source_project_id == Some(found.target_project_id)))
    }

    fn auto_merge(&self, request: &MergeRequest) -> Result<()> {
        if !request.merge_when_pipeline_succeeds {
            let path = format!("/merge_requests/{}", request.iid);
            if request.is_being_checked() {
                until_checked(|| self.0.get(&path), MergeRequest::is_being_checked)?;
            }
            // The second is its name before GitLab 17.11.
            let fields = json!({ "auto_merge": true, "merge_when_pipeline_succeeds": true });
            self.0.set(Method::PUT, &format!("{path}/merge"), &fields)?;
        }
        Ok(())
    }

    /// A commit names no account, so the request's author stands for it.
    fn origin(&self, request: &MergeRequest) -> Result<Origin> {
        let path = format!("/merge_requests/{}/closes_issues", request.iid);
        let issues = self.0.list::<Value>(&path, &[])?;
        let ours = issues.iter().filter(|issue| issue["project_id"] == request.target_project_id);
        Ok(Origin {
            login: request.author["username"].as_str().map(str::to_owned),
            request: Some(request.iid),
            closes: ours.filter_map(|issue| issue["iid"].as_u64()).collect(),
        })
    }
}

impl Api for Gitlab<'_> {
    fn release(&self, tag: &str) -> Result<Option<Release>> {
        let found = self.0.find(&format!("/releases/{}", encode(tag)))?;
        Ok(found.map(|answer| release_of(tag, &answer)))
    }

    fn create_release(&self, release: &NewRelease) -> Result<Release> {
        if release.draft {
            return Err(GitlabError::Draft(release.tag.into()).into());
        }
        let fields = json!({
            "tag_name": release.tag,
            "ref": release.commit,
            "name": TITLE.cut(release.title),
            "description": BODY.cut(release.body),
        });
        let create = || Ok(release_of(release.tag, &self.0.create("/releases", &fields)?));
        Ok(ensure(|| self.release(release.tag), create)?.0)
    }

    /// A release has no commit of its own to change: it follows its tag.
    fn retarget_release(&self, _: &Release, _: &str) -> Result<()> {
        Ok(())
    }

    fn assets(&self, release: &Release) -> Result<Vec<String>> {
        let links = self.0.list::<Link>(&format!("/releases/{}/assets/links", release.id), &[])?;
        Ok(links.into_iter().map(|link| link.name).collect())
    }

    fn attach(&self, release: &Release, name: &str, file: &Path) -> Result<()> {
        let link = || {
            self.require_access_token("upload assets")?;
            let upload: Upload = self.0.upload("/uploads", "file", name, file)?.json()?;
            let page = http::shown(release.url.as_ref().unwrap_or(&self.0.repository.api));
            let site = page.split('/').take(3).collect::<Vec<_>>().join("/");
            let fields = json!({ "name": name, "url": site + &upload.full_path });
            self.0.create::<Link>(&format!("/releases/{}/assets/links", release.id), &fields)
        };
        once(|| Ok(self.assets(release)?.iter().any(|asset| asset == name)), link).map(drop)
    }

    fn open_request(&self, request: &NewRequest) -> Result<Opened> {
        self.require_access_token("open merge requests")?;
        let (title, body) = (TITLE.cut(request.title), BODY.cut(request.body));
        let labels = request.labels.join(",");
        let new = json!({
            "source_branch": request.head,
            "target_branch": request.base,
            "title": title,
            "description": body,
            "labels": labels,
        });
        let create = || self.0.create("/merge_requests", &new);
        let (open, created) = ensure(|| self.open_merge_request(request), create)?;
        if !created {
            let fields = json!({ "title": title, "description": body, "add_labels": labels });
            self.0.set(Method::PUT, &format!("/merge_requests/{}", open.iid), &fields)?;
        }
        let warnings = request.try_auto_merge(|| self.auto_merge(&open));
        Ok(Opened { number: open.iid, url: open.web_url, created, warnings })
    }

    fn comment_once(&self, issue: u64, marker: &str, body: &str) -> Result<bool> {
        self.require_access_token("comment on issues")?;
        Comment::once(&self.0, &format!("/issues/{issue}/notes"), BODY, marker, body)
    }

    fn close_issue(&self, issue: u64) -> Result<()> {
        self.require_access_token("close issues")?;
        let fields = json!({ "state_event": "close" });
        self.0.set(Method::PUT, &format!("/issues/{issue}"), &fields).map(drop)
    }

    fn origins(&self, commits: &[&str]) -> Result<HashMap<String, Origin>> {
        let (mut origins, mut by_request) = (HashMap::new(), HashMap::new());
        for &sha in commits {
            let path = format!("/repository/commits/{sha}/merge_requests");
            let Some(requests) = self.0.find::<Vec<MergeRequest>>(&path)? else { continue };
            let first = requests.iter().min_by_key(|found| (found.state != "merged", found.iid));
            let origin = match first.map(|request| (request, by_request.entry(request.iid))) {
                Some((request, Entry::Vacant(slot))) => slot.insert(self.origin(request)?).clone(),
                Some((_, Entry::Occupied(known))) => known.get().clone(),
                None => Origin::default(),
            };
            origins.insert(sha.to_owned(), origin);
        }
        Ok(origins)
    }
}
