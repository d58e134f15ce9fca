//! GitHub's REST API, which Gitea and Forgejo follow. A [`Dialect`] holds where they differ.

use std::collections::HashMap;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use super::limit::{Limit, TITLE};
use super::rest::{Rest, ensure, once};
use super::{Api, Comment, NewRelease, NewRequest, Opened, Origin, Release};
use crate::diagnostic::Result;
use crate::http::{Method, encode};

pub(super) trait Dialect {
    const NOTES: Limit;
    /// For requests and comments.
    const BODY: Limit;

    fn rest(&self) -> &Rest<'_>;

    /// A release that asking by its tag does not find.
    fn hidden_release(&self, _tag: &str) -> Result<Option<Release>> {
        Ok(None)
    }

    /// Creates the release from the `fields` that all dialects know.
    fn post_release(&self, release: &NewRelease, fields: Value) -> Result<Release>;

    fn upload(&self, release: &Release, name: &str, file: &Path) -> Result<()>;

    fn open_pull(&self, request: &NewRequest) -> Result<Option<Pull>>;

    fn label(&self, pull: &Pull, labels: &[String]) -> Result<()>;

    fn auto_merge(&self, pull: &Pull) -> Result<()>;

    fn trace(&self, commits: &[&str]) -> Result<HashMap<String, Origin>>;
}

#[derive(Clone, Deserialize)]
pub(super) struct HubRelease {
    id: u64,
    tag_name: String,
    html_url: Option<String>,
    upload_url: Option<String>,
    #[serde(default)]
    pub(super) draft: bool,
}

impl From<HubRelease> for Release {
    fn from(release: HubRelease) -> Self {
        let HubRelease { id, tag_name, html_url, upload_url, .. } = release;
        Self { id: id.to_string(), tag: tag_name, url: html_url, upload_url }
    }
}

#[derive(Deserialize)]
pub(super) struct Asset {
    pub(super) id: u64,
    pub(super) name: String,
    state: Option<String>,
}

impl Asset {
    /// An upload that broke off leaves an empty asset behind.
    pub(super) fn is_whole(&self) -> bool {
        self.state.as_deref().is_none_or(|state| state == "uploaded")
    }

    pub(super) fn all(rest: &Rest, release: &Release) -> Result<Vec<Self>> {
        rest.list(&format!("/releases/{}/assets", release.id), &[])
    }
}

#[derive(Deserialize)]
pub(super) struct Pull {
    pub(super) number: u64,
    html_url: Option<String>,
    /// What only one dialect reads.
    #[serde(flatten)]
    pub(super) details: Value,
}

impl<D: Dialect> Api for D {
    fn release(&self, tag: &str) -> Result<Option<Release>> {
        match self.rest().find::<HubRelease>(&format!("/releases/tags/{}", encode(tag)))? {
            Some(release) => Ok(Some(release.into())),
            None => self.hidden_release(tag),
        }
    }

    fn create_release(&self, release: &NewRelease) -> Result<Release> {
        let fields = json!({
            "tag_name": release.tag,
            "target_commitish": release.commit,
            "name": TITLE.cut(release.title),
            "body": D::NOTES.cut(release.body),
            "draft": release.draft,
            "prerelease": release.prerelease,
        });
        Ok(ensure(|| self.release(release.tag), || self.post_release(release, fields))?.0)
    }

    fn retarget_release(&self, release: &Release, commit: &str) -> Result<()> {
        // GitHub takes the tag off a draft that is changed without it.
        let fields = json!({ "tag_name": release.tag, "target_commitish": commit });
        self.rest().set(Method::PATCH, &format!("/releases/{}", release.id), &fields).map(drop)
    }

    fn assets(&self, release: &Release) -> Result<Vec<String>> {
        let assets = Asset::all(self.rest(), release)?.into_iter();
        Ok(assets.filter(Asset::is_whole).map(|asset| asset.name).collect())
    }

    fn attach(&self, release: &Release, name: &str, file: &Path) -> Result<()> {
        let attached = || Ok(self.assets(release)?.iter().any(|asset| asset == name));
        once(attached, || self.upload(release, name, file)).map(drop)
    }

    fn open_request(&self, request: &NewRequest) -> Result<Opened> {
        let rest = self.rest();
        let (title, body) = (TITLE.cut(request.title), D::BODY.cut(request.body));
        let new =
            json!({ "title": title, "body": body, "head": request.head, "base": request.base });
        let (pull, created) = ensure(|| self.open_pull(request), || rest.create("/pulls", &new))?;
        if !created {
            let path = format!("/pulls/{}", pull.number);
            rest.set(Method::PATCH, &path, &json!({ "title": title, "body": body }))?;
        }
        if !request.labels.is_empty() {
            self.label(&pull, request.labels)?;
        }
        let warnings = request.try_auto_merge(|| self.auto_merge(&pull));
        Ok(Opened { number: pull.number, url: pull.html_url, created, warnings })
    }

    fn comment_once(&self, issue: u64, marker: &str, body: &str) -> Result<bool> {
        Comment::once(self.rest(), &format!("/issues/{issue}/comments"), D::BODY, marker, body)
    }

    fn close_issue(&self, issue: u64) -> Result<()> {
        let path = format!("/issues/{issue}");
        self.rest().set(Method::PATCH, &path, &json!({ "state": "closed" })).map(drop)
    }

    fn origins(&self, commits: &[&str]) -> Result<HashMap<String, Origin>> {
        self.trace(commits)
    }
}

/// Adds `labels` to those of `pull`, and gives the names of all that it then has.
pub(super) fn add_labels(rest: &Rest, pull: &Pull, labels: &[String]) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    struct Label {
        name: String,
    }
    let path = format!("/issues/{}/labels", pull.number);
    let all: Vec<Label> = rest.set(Method::POST, &path, &json!({ "labels": labels }))?.json()?;
    Ok(all.into_iter().map(|label| label.name).collect())
}
