//! A repository of `@changesets/cli`, unchanged. `differential` compares whole releases with that tool.

use serde_json::{Value, json};

use crate::repo::Repo;

fn repo(config: &Value) -> Repo {
    let repo = Repo::new().npm("core", "1.0.0").npm("@s/ui", "0.3.0");
    repo.write(".changeset/config.json", config.to_string())
}

fn affected(repo: &Repo) -> Value {
    repo.mc("affected --format json").success().json()["affected_package_ids"].clone()
}

#[test]
fn the_root_is_a_package_only_if_a_pattern_names_it() {
    let root = |workspaces: &[&str]| {
        json!({ "name": "root", "version": "1.0.0", "workspaces": workspaces }).to_string()
    };
    let repo = repo(&json!({})).changeset("x", "root: minor");
    repo.write("package.json", root(&["packages/*"])).mc("release").refused().says("`root`");
    assert_eq!(repo.write("package.json", root(&[".", "packages/*"])).planned(), ["root 1.1.0"]);
}

#[test]
fn a_changeset_cannot_both_ship_and_stay() {
    let repo = repo(&json!({ "ignore": ["@s/*"] })).changeset("x", "core: patch\n'@s/ui': patch");
    repo.mc("release").refused().says("`@s/ui` is never versioned");
}

#[test]
fn negations_alone_pick_the_rest_only_in_generation_2() {
    let repo = repo(&json!({ "ignore": ["!core"] }));
    repo.changeset("x", "core: patch").changeset("y", "'@s/ui': patch");
    assert_eq!(repo.planned(), ["core 1.0.1"]);
    let root =
        json!({ "workspaces": ["packages/*"], "devDependencies": { "@changesets/cli": "^3.0.0" } });
    assert_eq!(
        repo.write("package.json", root.to_string()).planned(),
        ["@s/ui 0.3.1", "core 1.0.1"]
    );
}

#[test]
fn each_package_is_tagged_by_name_and_from_any_branch() {
    let changelog = json!(["@changesets/changelog-github", { "repo": "acme/kit" }]);
    let repo = repo(&json!({ "changelog": changelog, "baseBranch": "main", "fixed": [["**"]] }));
    repo.changeset("x", "core: minor").commit("Start").git("switch --quiet --create next");
    assert!(!repo.mc("commit-release").success().stderr.contains("warning"));
    repo.mc("tag-release --push=false").success();
    assert_eq!(repo.git("tag"), "@s/ui@1.1.0\ncore@1.1.0");
}

#[test]
fn a_single_package_is_tagged_by_version() {
    let repo = Repo::new().write("package.json", r#"{"name": "a", "version": "1.2.2"}"#);
    repo.write(".changeset/config.json", "{}").changeset("x", "a: patch").commit("Start");
    repo.mc("commit-release").success();
    repo.mc("tag-release --push=false").success();
    assert_eq!(repo.git("tag"), "v1.2.3");
}

#[test]
fn affected_goes_by_the_base_branch_and_the_file_patterns() {
    let config =
        json!({ "baseBranch": "next", "changedFilePatterns": ["src/**", "!**/*.test.js"] });
    let repo = repo(&config).commit("Start");
    repo.git("switch --quiet --create next");
    repo.write("packages/core/src/old.js", "")
        .commit("Earlier")
        .git("switch --quiet --create work");
    repo.write("packages/ui/src/a.test.js", "").write("packages/ui/README.md", "");
    assert_eq!(affected(&repo), json!([]));
    assert_eq!(affected(&repo.write("packages/ui/src/a.js", "")), json!(["@s/ui"]));
}

#[test]
fn a_new_changeset_is_one_that_changesets_reads() {
    let repo = repo(&json!({}));
    repo.mc("change -p core --version 2.0.0 -m Add").refused().says("Changesets could not read");
    repo.mc("change -p core -p @s/ui --type feat -m Add --details More. --output .changeset/x.md")
        .success();
    assert_eq!(
        repo.read(".changeset/x.md"),
        "---\n\"core\": minor\n\"@s/ui\": minor\n---\n\nAdd\n\nMore.\n"
    );
}

#[test]
fn init_keeps_every_setting() {
    let repo = repo(&json!({
        "changelog": ["@changesets/changelog-github", { "repo": "acme/kit" }],
        "linked": [["core", "@s/*"]],
        "access": "public",
        "baseBranch": "next",
        "changedFilePatterns": ["src/**"],
        "updateInternalDependencies": "minor",
        "privatePackages": false,
    }));
    repo.changeset("x", "'@s/ui': minor").commit("Start");
    let release = || repo.mc("release --dry-run --diff").success().to_string();
    let before = release();
    repo.mc("init").success();
    assert_eq!(release(), before);
    insta::assert_snapshot!(repo.read("monochange.toml"));
}
