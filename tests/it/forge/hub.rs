//! The REST API of GitHub, and of Gitea and Forgejo.

use serde_json::{Value, json};

use super::call::{Call, refuse};
use super::{PullRequest, Release, State, graphql, index};
use crate::server::Reply;

pub(super) fn route(state: &mut State, call: &Call) -> Option<Reply> {
    let github = state.provider == "github";
    let version = if github { "v3" } else { "v1" };
    match call.segments()[..] {
        ["api", "graphql"] if github => Some(Reply::json(200, &graphql::answer(state, call))),
        ["api", "uploads", "repos", "acme", "tools", "releases", id, "assets"] if github => {
            attach(state, call, id, call.request.body.clone())
        }
        ["api", asked, "repos", "acme", "tools", ref path @ ..] if asked == version => match path {
            [] => Some(Reply::json(200, &json!({ "default_merge_style": "merge" }))),
            ["releases", rest @ ..] => releases(state, call, rest),
            ["pulls", rest @ ..] => pulls(state, call, rest),
            ["issues", number, rest @ ..] => issues(state, call, number, rest),
            _ if github => None,
            _ => only_on_gitea(state, call, path),
        },
        _ => None,
    }
}

fn releases(state: &mut State, call: &Call, path: &[&str]) -> Option<Reply> {
    let github = state.provider == "github";
    let show = |(index, release): (usize, &Release)| {
        let (id, site) = (index + 1, call.site);
        let assets = format!("{site}/api/uploads/repos/acme/tools/releases/{id}/assets");
        json!({
            "id": id,
            "tag_name": release.tag,
            "draft": release.draft,
            "html_url": format!("https://forge.test/acme/tools/releases/tag/{}", release.tag),
            "upload_url": format!("{assets}{{?name,label}}"),
        })
    };
    // GitHub neither finds a draft by its tag, nor minds a second one.
    let by_tag = |tag: &str| {
        let mut all = state.releases.iter().enumerate();
        all.find(|(_, release)| release.tag == tag && !(github && release.draft))
    };
    Some(match (call.method(), path) {
        ("GET", []) => call.page(state.releases.iter().enumerate().rev().map(show)),
        ("GET", ["tags", tag]) => Reply::json(200, &show(by_tag(tag)?)),
        ("POST", []) if by_tag(&call.text("tag_name")).is_some() => duplicate(state),
        ("POST", []) if too_long(state, call, 125_000) => refuse(422, "body is too long"),
        ("POST", []) => {
            state.releases.push(Release {
                tag: call.text("tag_name"),
                commit: call.text("target_commitish"),
                title: call.text("name"),
                body: call.text("body"),
                draft: call.body["draft"] == true,
                prerelease: call.body["prerelease"] == true,
                latest: call.body["make_latest"].as_str().map(|text| text == "true"),
                generate_notes: call.body["generate_release_notes"].as_bool(),
                assets: Vec::new(),
            });
            Reply::json(201, &show(state.releases.iter().enumerate().next_back()?))
        }
        ("PATCH", [id]) => {
            let release = state.releases.get_mut(index(id)?)?;
            release.commit = call.text("target_commitish");
            Reply::json(200, &show((index(id)?, release)))
        }
        ("GET", [id, "assets"]) => {
            let assets = (1..).zip(&state.releases.get(index(id)?)?.assets);
            call.page(assets.map(|(id, (name, _))| json!({ "id": id, "name": name })))
        }
        ("POST", [id, "assets"]) if !github => attach(state, call, id, call.file("attachment")?)?,
        _ => return None,
    })
}

fn attach(state: &mut State, call: &Call, id: &str, bytes: Vec<u8>) -> Option<Reply> {
    let name = call.query.get("name")?;
    let assets = &mut state.releases.get_mut(index(id)?)?.assets;
    // Gitea takes the same name twice.
    if state.provider == "github" && assets.iter().any(|(known, _)| known == name) {
        return Some(duplicate(state));
    }
    assets.push((name.clone(), bytes));
    Some(Reply::json(201, &json!({ "id": assets.len(), "name": name })))
}

fn pulls(state: &mut State, call: &Call, path: &[&str]) -> Option<Reply> {
    let github = state.provider == "github";
    let show = |(number, pull): (usize, &PullRequest)| {
        json!({
            "number": number,
            "node_id": format!("PR_{number}"),
            "html_url": format!("https://forge.test/acme/tools/pull/{number}"),
            "head": { "ref": pull.head, "repo_id": if pull.from_fork { 2 } else { 1 } },
            "base": { "ref": pull.base, "repo_id": 1 },
            "auto_merge": pull.auto_merge.then(|| json!({})),
        })
    };
    if too_long(state, call, 65_536) {
        return Some(refuse(422, "body is too long"));
    }
    Some(match (call.method(), path) {
        ("GET", []) => {
            let wanted = |(_, pull): &(usize, &PullRequest)| {
                let owner = if pull.from_fork { "stranger" } else { "acme" };
                call.admits("head", &format!("{owner}:{}", pull.head))
                    && call.admits("base", &pull.base)
            };
            call.page(state.open_requests().filter(|pull| !github || wanted(pull)).map(show))
        }
        ("POST", []) => {
            let [head, base, title, body] = ["head", "base", "title", "body"].map(|k| call.text(k));
            match state.open(PullRequest { head, base, title, body, ..PullRequest::default() }) {
                Some(number) => Reply::json(201, &show((number, state.requests.last()?))),
                None => duplicate(state),
            }
        }
        ("PATCH", [number]) => {
            let pull = state.request(number)?;
            (pull.title, pull.body) = (call.text("title"), call.text("body"));
            Reply::json(if github { 200 } else { 201 }, &show((number.parse().ok()?, pull)))
        }
        ("POST", [_, "merge"]) if state.refusing_auto_merge => refuse(405, "not allowed"),
        ("POST", [_, "merge"]) if state.checking > 0 => {
            state.checking -= 1;
            refuse(405, "Please try again later")
        }
        ("POST", [number, "merge"]) if call.body["merge_when_checks_succeed"] == true => {
            if std::mem::replace(&mut state.request(number)?.auto_merge, true) {
                refuse(409, "pull request is already scheduled to auto merge when checks succeed")
            } else {
                Reply::new(201, "")
            }
        }
        _ => return None,
    })
}

fn issues(state: &mut State, call: &Call, number: &str, path: &[&str]) -> Option<Reply> {
    match (call.method(), path) {
        ("PATCH", []) => {
            state.issue(number)?.closed = call.body["state"] == "closed";
            Some(Reply::json(200, &json!({})))
        }
        (_, ["comments"]) => state.comments(number, call),
        ("POST", ["labels"]) => {
            let names = call.body["labels"].as_array()?.iter().filter_map(Value::as_str);
            let exists = |name: &&str| state.labels.iter().any(|label| label == name);
            let pull = state.requests.get_mut(index(number)?)?;
            pull.label(names.filter(|name| state.provider == "github" || exists(name)));
            Some(Reply::json(200, &pull.labels.iter().map(|name| json!({"name": name})).collect()))
        }
        _ => None,
    }
}

fn only_on_gitea(state: &mut State, call: &Call, path: &[&str]) -> Option<Reply> {
    let body = match (call.method(), path) {
        ("POST", ["labels"]) => {
            state.labels.push(call.text("name"));
            call.body.clone()
        }
        ("GET", ["git", "commits", sha]) => {
            json!({ "author": { "login": state.commits.get(*sha)?.login } })
        }
        ("GET", ["commits", sha, "pull"]) => {
            let commit = state.commits.get(*sha)?;
            let lines: Vec<_> = commit.closes.iter().map(|n| format!("Fixes #{n}.")).collect();
            json!({ "number": commit.request?, "body": format!("See #999. {}", lines.join(" ")) })
        }
        _ => return None,
    };
    Some(Reply::json(200, &body))
}

fn too_long(state: &State, call: &Call, on_github: usize) -> bool {
    let body = call.text("body");
    if state.provider == "github" { body.chars().count() > on_github } else { body.len() > 65_535 }
}

fn duplicate(state: &State) -> Reply {
    refuse(if state.provider == "github" { 422 } else { 409 }, "already_exists")
}
