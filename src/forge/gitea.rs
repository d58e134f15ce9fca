//! Gitea and Forgejo, where they differ from GitHub.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Value, json};

use super::hub::{Dialect, HubRelease, Pull, add_labels};
use super::limit::Limit;
use super::rest::{Rest, until_checked};
use super::{NewRelease, NewRequest, Origin, Release};
use crate::diagnostic::Result;
use crate::http::{Method, encode};

/// The API does not say which issues a request closes; these are the words that the server obeys.
static CLOSES: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):? +#([0-9]+)\b")
        .expect("the pattern is valid")
});

pub(super) struct Gitea<'a>(pub(super) Rest<'a>);

impl Dialect for Gitea<'_> {
    /// What the smallest of the databases that it runs on can hold.
    const NOTES: Limit = Limit::Bytes(65_535);
    const BODY: Limit = Self::NOTES;

    fn rest(&self) -> &Rest<'_> {
        &self.0
    }

    fn post_release(&self, _: &NewRelease, fields: Value) -> Result<Release> {
        self.0.create::<HubRelease>("/releases", &fields).map(Release::from)
    }

    fn upload(&self, release: &Release, name: &str, file: &Path) -> Result<()> {
        let path = format!("/releases/{}/assets?name={}", release.id, encode(name));
        self.0.upload(&path, "attachment", name, file).map(drop)
    }

    fn open_pull(&self, request: &NewRequest) -> Result<Option<Pull>> {
        let pulls = self.0.list::<Pull>("/pulls", &[("state", "open")])?;
        Ok(pulls.into_iter().find(|pull| {
            let (head, base) = (&pull.details["head"], &pull.details["base"]);
            // A fork may have a branch of the same name.
            head["repo_id"] == base["repo_id"]
                && head["ref"] == request.head
                && base["ref"] == request.base
        }))
    }

    fn label(&self, pull: &Pull, labels: &[String]) -> Result<()> {
        // The server passes over a label that the repository does not have yet.
        let added = add_labels(&self.0, pull, labels)?;
        let missing: BTreeSet<_> = labels.iter().filter(|label| !added.contains(label)).collect();
        for name in &missing {
            self.0.create::<Value>("/labels", &json!({ "name": name, "color": "#ededed" }))?;
        }
        if !missing.is_empty() {
            add_labels(&self.0, pull, labels)?;
        }
        Ok(())
    }

    fn auto_merge(&self, pull: &Pull) -> Result<()> {
        let settings: Value = self.0.get("")?;
        let style = settings["default_merge_style"].as_str().unwrap_or("merge");
        let path = format!("/pulls/{}/merge", pull.number);
        let fields = json!({ "Do": style, "merge_when_checks_succeed": true });
        let response = until_checked(
            || self.0.send(self.0.request(Method::POST, &path).json(&fields)),
            |response| response.status == 405 && response.says("try again later"),
        )?;
        if !(response.status == 409 && response.says("already scheduled")) {
            response.success()?;
        }
        Ok(())
    }

    fn trace(&self, commits: &[&str]) -> Result<HashMap<String, Origin>> {
        let mut origins = HashMap::new();
        for &sha in commits {
            let path = format!("/git/commits/{sha}?stat=false&files=false&verification=false");
            let Some(commit) = self.0.find::<Value>(&path)? else { continue };
            let pull: Value = self.0.find(&format!("/commits/{sha}/pull"))?.unwrap_or_default();
            let texts = ["title", "body"].into_iter().filter_map(|key| pull[key].as_str());
            let closes = texts.flat_map(|text| CLOSES.captures_iter(text));
            let closes: BTreeSet<_> = closes.filter_map(|found| found[1].parse().ok()).collect();
            let origin = Origin {
                login: commit["author"]["login"].as_str().map(str::to_owned),
                request: pull["number"].as_u64(),
                closes: closes.into_iter().collect(),
            };
            origins.insert(sha.to_owned(), origin);
        }
        Ok(origins)
    }
}
