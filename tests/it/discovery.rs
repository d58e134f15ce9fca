//! Which packages `mc` finds, and from where.

use insta::assert_snapshot;

use crate::repo::Repo;

/// The names of the managed packages, sorted.
#[track_caller]
fn found(repo: &Repo) -> Vec<String> {
    let document = repo.mc("discover --format json").success().json();
    let packages = document["packages"].as_array().unwrap().iter();
    let managed = packages.filter(|package| package["managed"] != false);
    let mut names: Vec<_> =
        managed.map(|package| package["name"].as_str().unwrap().to_owned()).collect();
    names.sort();
    names
}

fn package_json(name: &str) -> String {
    format!(r#"{{ "name": "{name}", "version": "1.0.0" }}"#)
}

#[test]
fn needs_no_config() {
    let repo = Repo::new().cargo("core", "1.0.0").cargo("cli", "0.1.0");
    repo.cargo_dependency("cli", "core", "1").npm("@acme/ui", "2.0.0").dart("mobile", "3.0.0+1");
    assert_snapshot!(repo.untouched(|| repo.mc("discover").success()));
}

#[test]
fn follows_cargos_members_and_exclusions() {
    let repo = Repo::new().cargo("core", "1.0.0").cargo("old", "1.0.0");
    repo.write("Cargo.toml", "[workspace]\nmembers = ['crates/*']\nexclude = ['crates/old']\n")
        .write("crates/core/tests/broken/Cargo.toml", "[package")
        .write("crates/core/tests/demo/Cargo.toml", "[package]\nname = 'demo'\nversion = '1.0.0'");
    assert_eq!(found(&repo), ["core"]);
}

#[test]
fn a_nested_crate_is_a_member_once_one_depends_on_it() {
    let repo = Repo::new()
        .cargo("core", "1.0.0")
        .write("crates/core/macros/Cargo.toml", "[package]\nname = 'macros'\nversion = '1.0.0'");
    assert_eq!(found(&repo), ["core"]);
    repo.append("crates/core/Cargo.toml", "[dependencies]\nmacros.path = 'macros'\n");
    assert_eq!(found(&repo), ["core", "macros"]);
}

#[test]
fn follows_npms_globs_and_negations() {
    let repo = Repo::new().npm("ui", "1.0.0").npm("old", "1.0.0");
    repo.write("package.json", r#"{ "workspaces": ["packages/**", "!packages/old"] }"#)
        .write("packages/tools/lint/package.json", package_json("lint"))
        .write("packages/ui/node_modules/react/package.json", package_json("react"))
        .write("examples/demo/package.json", package_json("demo"));
    assert_eq!(found(&repo), ["lint", "ui"]);
}

#[test]
fn pnpms_file_replaces_workspaces() {
    let repo = Repo::new().npm("ui", "1.0.0").write("apps/web/package.json", package_json("web"));
    assert_eq!(found(&repo.write("pnpm-workspace.yaml", "packages:\n  - apps/*\n")), ["web"]);
}

#[test]
fn a_missing_member_is_a_warning() {
    let repo = Repo::new().dart("mobile", "1.0.0").append("pubspec.yaml", "  - dart/gone\n");
    assert_snapshot!(repo.mc("validate").success());
}

#[test]
fn twins_are_told_apart_by_ecosystem() {
    let repo = Repo::new().cargo("sdk", "1.0.0").npm("sdk", "2.0.0");
    assert_snapshot!(repo.changeset("fix", "sdk: patch").mc("release").refused());
    assert_eq!(repo.changeset("fix", "npm:sdk: patch").planned(), ["npm:sdk 2.0.1"]);
}

#[test]
fn a_name_shared_in_one_ecosystem_fails_only_when_used() {
    let repo = Repo::new().npm("ui", "1.0.0").npm("demo", "1.0.0");
    repo.write("packages/copy/package.json", package_json("demo"));
    assert_eq!(repo.changeset("fix", "ui: patch").planned(), ["ui 1.0.1"]);
    repo.changeset("fix", "demo: patch").mc("release").refused().says("packages/copy");
}

#[test]
fn auto_discover_adds_to_the_declared_packages() {
    let repo = Repo::new().cargo("core", "1.0.0").npm("ui", "1.0.0").npm("old", "1.0.0").config(
        "package.engine = { path = 'crates/core', type = 'cargo' }
         [ecosystems.npm.auto_discover]
         include = ['packages/*']
         exclude = ['packages/old']
         id = 'js-{{ name }}'",
    );
    repo.changeset("fix", "engine: patch\njs-ui: patch");
    assert_eq!(repo.planned(), ["engine 1.0.1", "js-ui 1.0.1"]);
    repo.changeset("fix", "js-old: patch").mc("release").refused().says("js-old");
}

#[test]
fn settings_narrow_discovery_but_keep_declared_packages() {
    let repo = Repo::new().cargo("core", "1.0.0").npm("ui", "1.0.0").npm("old", "1.0.0");
    for (config, names) in [
        ("ecosystems.npm.enabled = false", &["core"][..]),
        ("ecosystems.npm.roots = ['packages/old']", &["core", "old"]),
        ("ecosystems.npm.exclude = ['packages/old']", &["core", "ui"]),
    ] {
        assert_eq!(found(&repo.config(config)), names, "{config}");
    }
    repo.config(
        "ecosystems.npm.enabled = false\npackage.ui = { path = 'packages/ui', type = 'npm' }",
    );
    assert_eq!(repo.changeset("fix", "ui: patch").planned(), ["ui 1.0.1"]);
}

#[test]
fn any_folder_gives_the_same_workspace() {
    let repo = Repo::new().cargo("core", "1.0.0").npm("ui", "1.0.0");
    let expected = repo.mc("discover").success().stdout;
    for run in [
        repo.mc("discover").cwd("crates/core/src"),
        repo.mc("-C repo/packages/ui discover").cwd(".."),
        repo.mc("discover -C repo").cwd(".."),
    ] {
        assert_eq!(run.success().stdout, expected);
    }
    repo.mc("-C nowhere discover").failure().says("`nowhere`");
}

#[test]
fn a_workspace_among_fixtures_is_not_ours() {
    let repo = Repo::new()
        .write("Cargo.toml", "[package]\nname = 'tool'\nversion = '1.0.0'\n")
        .write("fixtures/sample/package.json", r#"{ "workspaces": ["*"] }"#)
        .write("fixtures/sample/ui/package.json", package_json("ui"));
    assert_eq!(found(&repo), ["tool"]);
}

#[test]
fn a_broken_manifest_that_no_workspace_lists_is_a_warning() {
    let repo =
        Repo::new().npm("ui", "1.0.0").write("tools/Cargo.toml", "[[").changeset("x", "ui: patch");
    repo.mc("release").success().says("warning: invalid TOML");
}
