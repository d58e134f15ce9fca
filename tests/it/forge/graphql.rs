//! The two things that `mc` asks of GitHub's GraphQL API.

use regex::Regex;
use serde_json::{Value, json};

use super::State;
use super::call::Call;

pub(super) fn answer(state: &mut State, call: &Call) -> Value {
    let query = call.text("query");
    if query.contains("enablePullRequestAutoMerge") {
        if state.refusing_auto_merge {
            return json!({ "errors": [{ "message": "Pull request is in clean status" }] });
        }
        let id = call.body["variables"]["id"].as_str().unwrap();
        state.request(id.strip_prefix("PR_").unwrap()).unwrap().auto_merge = true;
        return json!({ "data": { "enablePullRequestAutoMerge": {} } });
    }
    let home = json!({ "nameWithOwner": "acme/tools" });
    let mut repository = home.clone();
    let field = Regex::new(r#"(\w+): object\(expression: "(\w+)"\)"#).unwrap();
    for (_, [alias, sha]) in field.captures_iter(&query).map(|found| found.extract()) {
        repository[alias] = json!(state.commits.get(sha).map(|commit| {
            let issues = commit.closes.iter().map(|n| json!({ "number": n, "repository": home }));
            let foreign = json!({ "number": 999, "repository": { "nameWithOwner": "acme/other" } });
            let pull = commit.request.map(|number| {
                json!({
                    "number": number,
                    "merged": true,
                    "repository": home,
                    "closingIssuesReferences": { "nodes": issues.chain([foreign]).collect::<Value>() },
                })
            });
            json!({
                "author": { "user": { "login": commit.login } },
                "associatedPullRequests": { "nodes": pull.as_slice() },
            })
        }));
    }
    json!({ "data": { "repository": repository } })
}
