//! `mc mcp`, through the official SDK's client.

use serde_json::{Value, json};

use crate::analyze::released;
use crate::repo::{Repo, tool_folder};

fn session(repo: &Repo, calls: &Value) -> Value {
    let modules = tool_folder("mcp").with_file_name("node_modules");
    let run =
        repo.tool("node", "").args([concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/mcp.mjs")]);
    run.args([modules]).args([env!("CARGO_BIN_EXE_mc"), &calls.to_string()]).success().json()
}

/// The structured result of each call, which the text must equal.
fn results(repo: &Repo, calls: &Value) -> Vec<Value> {
    let session = session(repo, calls);
    let results = session["results"].as_array().unwrap().iter().map(|result| {
        let text: Value = result["content"][0]["text"].as_str().unwrap().parse().unwrap();
        assert_eq!(text, result["structuredContent"]);
        assert_eq!(result["isError"] == true, text["ok"] == false);
        text
    });
    results.collect()
}

#[test]
fn the_server_ends_quietly_when_its_input_does() {
    assert_eq!(Repo::new().mc("mcp").success().stdout, "");
}

#[test]
#[ignore = "needs .ci/tools"]
fn every_tool_is_listed_and_only_one_writes() {
    let session = session(&Repo::new(), &json!([]));
    assert_eq!(session["server"]["name"], "mc");
    let tools = session["tools"].as_array().unwrap().iter().map(|tool| {
        let parameters = tool["inputSchema"]["properties"].as_object().into_iter().flatten();
        let names: Vec<_> = parameters.map(|(name, _)| name.as_str()).collect();
        let writes = if tool["annotations"]["readOnlyHint"] == true { "" } else { " writes" };
        format!("{}({}){writes}\n", tool["name"].as_str().unwrap(), names.join(", "))
    });
    insta::assert_snapshot!(tools.collect::<String>());
}

#[test]
#[ignore = "needs .ci/tools"]
fn the_reading_tools_give_what_the_commands_print_and_touch_nothing() {
    let repo = Repo::new().cargo("core", "1.0.0").changeset("fix", "core: patch").commit("Start");
    // A workflow of the user's is never run in a tool's place.
    repo.config("[[cli.validate.steps]]\ntype = \"Command\"\ncommand = \"touch ran\"\n");
    let calls = json!([
        ["validate", {}],
        ["discover", { "path": repo.path("crates/core") }],
        ["diagnostics", { "changeset": ["fix"] }],
        ["release_preview", {}],
        ["release_manifest", {}],
        ["affected_packages", { "changed_paths": ["crates/core/src/lib.rs"] }],
        ["affected_packages", { "changed_paths": [] }],
        ["lint_catalog", {}],
        ["lint_explain", { "id": "cargo/sorted-dependencies" }],
    ]);
    let found = repo.untouched(|| results(&repo, &calls));
    assert_eq!(found[0]["valid"], true);
    assert_eq!(
        found[1]["packages"],
        repo.mc("discover --format json").success().json()["packages"]
    );
    assert_eq!(found[2]["changesets"][0]["path"], ".changeset/fix.md");
    assert!(found[3]["file_diffs"].to_string().contains(r#"+version = \"1.0.1\""#));
    assert_eq!(found[3]["release_targets"], found[4]["release_targets"]);
    assert_eq!(found[4]["release_targets"][0]["version"], "1.0.1");
    assert_eq!(found[5]["uncovered_package_ids"], json!(["core"]));
    assert_eq!(found[6]["affected_package_ids"], json!([]));
    assert_eq!(found[7]["rules"], repo.mc("lint list --format json").success().json()["rules"]);
    assert_eq!(found[8]["id"], "cargo/sorted-dependencies");
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_failed_call_says_why_and_the_session_goes_on() {
    let repo = Repo::new().cargo("core", "1.0.0");
    let change = |package: Value, output: Value| json!(["change", { "package": package, "bump": "minor", "type": "feat", "reason": "Add $1", "output": output }]);
    let calls = json!([
        change(json!(["croe"]), json!(null)),
        change(json!([]), json!(null)),
        change(json!(["core"]), json!("../outside.md")),
        ["validate", { "path": "missing" }],
        ["analyze_changes", { "frame": "yesterday" }],
        change(json!(["core"]), json!(null)),
        ["release_manifest", {}],
    ]);
    let found = results(&repo, &calls);
    assert!(found[..5].iter().all(|result| result["ok"] == false), "{found:?}");
    assert!(found[0]["issues"][0]["suggestion"].as_str().unwrap().contains("`core`"));
    assert!(!repo.exists("../outside.md"));
    assert!(repo.read(found[5]["path"].as_str().unwrap()).contains("# Add $1"));
    assert_eq!(found[6]["release_targets"][0]["version"], "1.1.0");

    let typo = session(&repo, &json!([["validate", { "pth": "." }]]));
    assert!(typo["results"][0]["content"][0]["text"].as_str().unwrap().contains("`pth`"));
}

#[test]
#[ignore = "needs .ci/tools"]
fn each_frame_sees_its_own_changes() {
    let repo = released("");
    let mut source = String::new();
    let mut add = |name: &str| {
        source = format!("{source}pub fn {name}() {{}}\n");
        repo.write("crates/core/src/lib.rs", &source)
    };
    add("merged").commit("Merged").git("switch --quiet --create topic");
    add("committed").commit("Committed");
    add("staged").git("add --all");
    add("unstaged");
    let frames = [
        json!(null),
        json!("working"),
        json!("staged"),
        json!("main...HEAD"),
        json!("pr:main,topic"),
    ];
    let calls = frames.map(|frame| json!(["analyze_changes", { "frame": frame }]));
    let seen: Vec<_> = (results(&repo, &json!(calls)).iter())
        .map(|result| {
            let changes = result["packages"][0]["semantic_changes"].as_array().unwrap().iter();
            changes
                .map(|change| change["item_path"].as_str().unwrap())
                .collect::<Vec<_>>()
                .join(" ")
        })
        .collect();
    assert_eq!(
        seen,
        ["committed merged staged unstaged", "staged unstaged", "staged", "committed", "committed"]
    );
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_changeset_is_current_incomplete_or_stale() {
    let repo = released("pub fn keep() {}\npub fn gone() {}\n");
    repo.write("crates/core/src/lib.rs", "pub fn fresh() {}\n").commit("Add");
    repo.write("crates/core/src/lib.rs", "pub fn keep() {}\n");
    let status = |text: &str| {
        repo.write(".changeset/it.md", text);
        let calls = json!([["validate_changeset", { "changeset_path": ".changeset/it.md" }]]);
        let result = results(&repo, &calls).remove(0);
        format!(
            "{} {} {}",
            result["valid"], result["lifecycle_status"], result["issues"][0]["severity"]
        )
    };
    assert_eq!(status("---\ncore: major\n---\n# Remove `gone`\n"), r#"true "current" null"#);
    assert_eq!(status("---\ncore: patch\n---\n# Tidy up\n"), r#"false "incomplete" "error""#);
    assert_eq!(status("---\ncore: major\n---\n# Add `fresh`\n"), r#"false "stale" "warning""#);
    assert_eq!(status("---\ncore: major\n---\n# Take a `Url`\n"), r#"true "current" null"#);
    assert_eq!(status("no frontmatter"), r#"false "incomplete" "error""#);
}
