//! Tells each issue that a release closes which tags hold the fix.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::Value;

use super::{Link, Outcome, Place};
use crate::diagnostic::{Diagnostics, Result, quoted};
use crate::digest::short_hash;
use crate::record::{Record, Target};

#[derive(Debug, Serialize)]
pub(crate) struct IssueComment {
    #[serde(flatten)]
    place: Place,
    pub(crate) issue_id: String,
    issue_url: String,
    pub(crate) body: String,
    pub(crate) close: bool,
    pub(crate) operation: Outcome,
}

/// An issue that fails is among the `problems`, and does not keep the others from their comments.
pub(crate) fn comment(
    link: &Link,
    record: &Record,
    close: bool,
    problems: &mut Diagnostics,
) -> Vec<IssueComment> {
    let comments = closed_issues(record).into_iter().map(|(issue, names)| {
        let body = format!("Released in {}.", quoted(&names));
        let outcome = post(link, issue, &body, close);
        IssueComment {
            place: link.place(),
            issue_id: format!("#{issue}"),
            issue_url: link.forge.issue_url(issue),
            body,
            close,
            operation: problems.ok(outcome).unwrap_or(Outcome::Failed),
        }
    });
    comments.collect()
}

fn post(link: &Link, issue: u64, body: &str, close: bool) -> Result<Outcome> {
    let Some(api) = link.writer() else { return Ok(Outcome::Planned) };
    (link.working)(&format!("Commenting on #{issue}"));
    let marker = format!("<!-- mc:released {} -->", short_hash(body, 8));
    let commented = api.comment_once(issue, &marker, &format!("{body}\n\n{marker}"))?;
    if close {
        api.close_issue(issue)?;
    }
    Ok(if commented { Outcome::Created } else { Outcome::AlreadyUpToDate })
}

/// Each with the names of the releases that its changesets went into.
fn closed_issues(record: &Record) -> BTreeMap<u64, BTreeSet<String>> {
    let mut issues = BTreeMap::<_, BTreeSet<_>>::new();
    for changeset in &record.changesets {
        let is_aimed_at = |target: &&Target| {
            let mut ids = items(&changeset["targets"]).map(|aim| &aim["id"]);
            ids.any(|id| *id == target.id || target.members.iter().any(|member| id == member))
        };
        let closed = items(&changeset["context"]["related_issues"])
            .filter(|issue| issue["relationship"] == "closed_by_review_request")
            .filter_map(|issue| issue["id"].as_str()?.trim_start_matches('#').parse::<u64>().ok());
        for issue in closed {
            for target in record.release_targets.iter().filter(is_aimed_at) {
                issues.entry(issue).or_default().insert(name(target));
            }
        }
    }
    issues
}

fn name(target: &Target) -> String {
    if target.tag || target.release {
        target.tag_name.clone()
    } else {
        format!("{} {}", target.id, target.version)
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
