//! The REST API of GitLab.

use serde_json::{Value, json};

use super::call::{Call, refuse};
use super::{PullRequest, Release, State, index};
use crate::server::Reply;

pub(super) fn route(state: &mut State, call: &Call) -> Option<Reply> {
    let ["api", "v4", "projects", "acme/tools", ref path @ ..] = call.segments()[..] else {
        return None;
    };
    match (call.method(), path) {
        (_, ["releases", rest @ ..]) => releases(state, call, rest),
        _ if call.request.header("job-token").is_some() => Some(refuse(401, "401 Unauthorized")),
        (_, ["merge_requests", rest @ ..]) => merge_requests(state, call, rest),
        (_, ["issues", number, "notes"]) => state.comments(number, call),
        ("PUT", ["issues", number]) => {
            state.issue(number)?.closed = call.body["state_event"] == "close";
            Some(Reply::json(200, &json!({})))
        }
        ("POST", ["uploads"]) => {
            state.uploads.push(call.file("file")?);
            let path = format!("/-/project/1/uploads/{}", state.uploads.len());
            Some(Reply::json(201, &json!({ "full_path": path })))
        }
        ("GET", ["repository", "commits", sha, "merge_requests"]) => {
            let commit = state.commits.get(*sha)?;
            Some(call.page(commit.request.into_iter().map(|iid| {
                let author = json!({ "username": commit.login });
                json!({ "iid": iid, "state": "merged", "target_project_id": 1, "author": author })
            })))
        }
        _ => None,
    }
}

fn releases(state: &mut State, call: &Call, path: &[&str]) -> Option<Reply> {
    let tag = path.first().map_or_else(|| call.text("tag_name"), ToString::to_string);
    let page = format!("https://forge.test/acme/tools/-/releases/{tag}");
    let shown = json!({ "tag_name": tag, "_links": { "self": page } });
    let release = state.releases.iter_mut().find(|release| release.tag == tag);
    Some(match (call.method(), path, release) {
        ("POST", [], Some(_)) => refuse(409, "Release already exists"),
        ("POST", [], None) => {
            let [commit, title, body] = ["ref", "name", "description"].map(|key| call.text(key));
            state.releases.push(Release { tag, commit, title, body, ..Release::default() });
            Reply::json(201, &shown)
        }
        ("GET", [_], Some(_)) => Reply::json(200, &shown),
        ("GET", [_, "assets", "links"], Some(release)) => {
            call.page(release.assets.iter().map(|(name, _)| json!({ "name": name })))
        }
        ("POST", [_, "assets", "links"], Some(release)) => {
            let (name, url) = (call.text("name"), call.text("url"));
            if release.assets.iter().any(|(known, _)| *known == name) {
                return Some(refuse(400, "Name has already been taken"));
            }
            let upload = url.strip_prefix("https://forge.test/-/project/1/uploads/")?;
            release.assets.push((name, state.uploads.get(index(upload)?)?.clone()));
            Reply::json(201, &call.body)
        }
        _ => return None,
    })
}

fn merge_requests(state: &mut State, call: &Call, path: &[&str]) -> Option<Reply> {
    Some(match (call.method(), path) {
        ("GET", []) => {
            let wanted = state.open_requests().filter(|(_, request)| {
                call.admits("source_branch", &request.head)
                    && call.admits("target_branch", &request.base)
            });
            call.page(wanted.map(|(iid, request)| show(iid, request)))
        }
        ("POST", []) => {
            let [head, base, title, body] =
                ["source_branch", "target_branch", "title", "description"].map(|k| call.text(k));
            let mut new = PullRequest { head, base, title, body, ..PullRequest::default() };
            new.label(call.text("labels").split(','));
            match state.open(new) {
                Some(iid) => Reply::json(201, &show(iid, state.requests.last()?)),
                None => refuse(409, "Another open merge request already exists"),
            }
        }
        ("PUT", [iid]) => {
            let request = state.request(iid)?;
            (request.title, request.body) = (call.text("title"), call.text("description"));
            request.label(call.text("add_labels").split(','));
            Reply::json(200, &show(iid.parse().ok()?, request))
        }
        ("GET", [iid]) => {
            state.checking = state.checking.saturating_sub(1);
            let status = if state.checking > 0 { "checking" } else { "ci_still_running" };
            let mut shown = show(iid.parse().ok()?, state.request(iid)?);
            shown["detailed_merge_status"] = status.into();
            Reply::json(200, &shown)
        }
        ("PUT", [_, "merge"]) if state.refusing_auto_merge || state.checking > 0 => {
            refuse(405, "Method Not Allowed")
        }
        ("PUT", [iid, "merge"]) => {
            state.request(iid)?.auto_merge = call.body["auto_merge"] == true;
            Reply::json(200, &json!({}))
        }
        ("GET", [iid, "closes_issues"]) => {
            let commit =
                state.commits.values().find(|commit| commit.request == iid.parse().ok())?;
            let issues = commit.closes.iter().map(|iid| json!({ "iid": iid, "project_id": 1 }));
            call.page(issues.chain([json!({ "iid": 999, "project_id": 2 })]))
        }
        _ => return None,
    })
}

fn show(iid: usize, request: &PullRequest) -> Value {
    json!({
        "iid": iid,
        "state": "opened",
        "web_url": format!("https://forge.test/acme/tools/-/merge_requests/{iid}"),
        "source_project_id": if request.from_fork { 2 } else { 1 },
        "target_project_id": 1,
        "detailed_merge_status": "preparing",
        "merge_when_pipeline_succeeds": request.auto_merge,
    })
}
