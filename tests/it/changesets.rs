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

/// A workspace of `generation`, from each package's name, version and dependency tables.
fn workspace(generation: u8, config: &Value, packages: &[(&str, &str, Value)]) -> Repo {
    let tool = json!({ "@changesets/cli": format!("^{generation}.0.0") });
    let root = json!({ "workspaces": ["packages/*"], "devDependencies": tool });
    let repo = Repo::new().write("package.json", root.to_string());
    for (name, version, tables) in packages {
        let mut manifest = tables.clone();
        [manifest["name"], manifest["version"]] = [json!(name), json!(version)];
        repo.write(&format!("packages/{name}/package.json"), manifest.to_string());
    }
    repo.write(".changeset/config.json", config.to_string())
}

fn uses(ranges: &Value) -> Value {
    json!({ "dependencies": ranges })
}

/// Releases, and gives the dependencies that the changelog of `name` lists.
fn listed(repo: &Repo, name: &str) -> Vec<String> {
    repo.commit("Work").mc("release").success();
    let changelog = repo.read(&format!("packages/{name}/CHANGELOG.md"));
    changelog.split_whitespace().filter(|word| word.contains('@')).map(Into::into).collect()
}

#[test]
fn the_end_of_a_series_patches_the_rest_of_a_linked_group_and_no_dependent() {
    let packages = [
        ("a", "2.1.0-beta.0", json!({})),
        ("b", "0.4.2", json!({})),
        ("c", "1.0.0", uses(&json!({ "b": "0.4.2" }))),
    ];
    let repo = workspace(3, &json!({ "linked": [["a", "b"]] }), &packages);
    repo.write(".changeset/pre.json", r#"{"mode": "exit", "tag": "beta"}"#);
    assert_eq!(repo.changeset("pre/x", "a: minor").planned(), ["a 2.1.0", "b 0.4.3"]);
    repo.mc("release").success();
    assert!(repo.read("packages/c/package.json").contains(r#""b":"0.4.3""#));
}

#[test]
fn catching_up_with_a_linked_group_does_not_leave_a_bare_workspace_range() {
    let packages = [
        ("a", "1.2.3", json!({})),
        ("b", "3.1.0", json!({})),
        ("c", "1.0.0", uses(&json!({ "a": "workspace:^", "b": "^3.1.0" }))),
    ];
    let repo = workspace(2, &json!({ "linked": [["a", "b"]] }), &packages);
    let before = repo.read("packages/c/package.json");
    assert_eq!(repo.changeset("x", "a: patch\nb: minor").planned(), ["a 3.2.0", "b 3.2.0"]);
    repo.mc("release").success();
    assert_eq!(repo.read("packages/c/package.json"), before);
}

#[test]
fn a_fixed_group_is_listed_in_the_order_of_the_config_only_in_generation_2() {
    let packages = [
        ("a", "1.0.0", json!({})),
        ("b", "1.0.0", json!({})),
        ("c", "1.0.0", uses(&json!({ "a": "^1.0.0", "b": "^1.0.0" }))),
    ];
    for (generation, order) in [(2, ["b@2.0.0", "a@2.0.0"]), (3, ["a@2.0.0", "b@2.0.0"])] {
        let repo = workspace(generation, &json!({ "fixed": [["b", "a", "c"]] }), &packages);
        assert_eq!(listed(&repo.changeset("x", "c: major"), "c"), order);
    }
}

#[test]
fn a_dependency_that_moves_only_after_a_group_does_is_listed_last() {
    let packages = [
        ("a", "1.0.0", json!({})),
        ("b", "3.0.0", json!({})),
        ("late", "1.0.0", uses(&json!({ "a": "^1.0.0" }))),
        ("soon", "1.0.0", uses(&json!({ "b": "3.0.0" }))),
        ("top", "1.0.0", uses(&json!({ "late": "1.0.0", "soon": "1.0.0" }))),
    ];
    let repo = workspace(3, &json!({ "linked": [["a", "b"]] }), &packages);
    repo.changeset("x", "a: patch\nb: patch");
    assert_eq!(listed(&repo, "top"), ["soon@1.0.1", "late@1.0.1"]);
}

#[test]
fn a_note_without_a_bump_is_credited_if_a_group_moves_its_package_first() {
    let packages = [
        ("a", "1.0.0", json!({})),
        ("b", "1.0.0", json!({})),
        ("c", "1.0.0", uses(&json!({ "d": "^1.0.0" }))),
        ("d", "1.0.0", uses(&json!({ "b": "1.0.0" }))),
    ];
    let repo = workspace(3, &json!({ "fixed": [["a", "b"], ["c", "d"]] }), &packages);
    repo.changeset("x", "a: patch\nc: major").changeset("y", "d: none");
    assert_eq!(listed(&repo, "c"), ["d@2.0.0"]);
    assert!(repo.read("packages/c/CHANGELOG.md").contains("- Updated dependencies ["));
}

#[test]
fn a_patch_that_catches_up_with_a_linked_group_is_still_too_small_to_list() {
    let packages = [
        ("a", "0.0.3", json!({})),
        ("b", "2.0.1", json!({})),
        ("c", "1.0.0", uses(&json!({ "a": "workspace:~", "b": "2.0.1" }))),
    ];
    let config = json!({ "linked": [["a", "b"]], "updateInternalDependencies": "minor" });
    let repo = workspace(2, &config, &packages).changeset("x", "a: patch\nb: patch");
    assert_eq!(listed(&repo, "c"), ["b@2.0.2"]);
}
