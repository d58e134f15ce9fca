//! The Cargo lint rules, with Cargo itself judging the fixes.

use serde_json::Value;

use crate::repo::Repo;

const APP: &str = "crates/app/Cargo.toml";
const INHERIT: &str = "[lints.rules]\n'cargo/internal-dependency-workspace' = 'error'\n";

/// Crates `app`, which ends in `rest`, `base` and `cli`.
fn workspace(config: &str, rest: &str) -> Repo {
    let repo = Repo::new().cargo("app", "1.0.0").cargo("base", "1.0.0").cargo("cli", "1.0.0");
    repo.append("crates/base/Cargo.toml", "[features]\ndefault = ['x']\nx = []\n")
        .append(APP, rest)
        .config(config)
}

/// Every dependency and the resolved graph, as Cargo sees them.
fn built(repo: &Repo) -> (Vec<Value>, Value) {
    let metadata = repo.tool("cargo", "metadata --offline --format-version=1").success().json();
    let packages = metadata["packages"].as_array().unwrap().iter();
    (packages.map(|package| package["dependencies"].clone()).collect(), metadata["resolve"].clone())
}

/// Fixes everything, which must not change what is built.
#[track_caller]
fn fix(repo: &Repo) {
    let before = built(repo);
    repo.mc("check").failure();
    repo.mc("check --fix").success();
    assert_eq!(built(repo), before);
}

#[test]
fn every_layout_comes_to_inherit() {
    for (before, after) in [
        (
            "[dependencies]\nbase = { path = '../base', optional = true, version = '1' } # why\n",
            "[dependencies]\nbase = { workspace = true, optional = true } # why\n",
        ),
        (
            "[target.'cfg(unix)'.dependencies.b]\npackage = 'base'\nversion = '1' # why\npath = '../base'\n",
            "[target.'cfg(unix)'.dependencies.b]\nworkspace = true\n# why\n",
        ),
        (
            "[build-dependencies]\nbase.version = '1'\nbase.path = '../base'",
            "[build-dependencies]\nbase.workspace = true",
        ),
    ] {
        let repo = workspace(INHERIT, before);
        fix(&repo);
        assert!(repo.read(APP).ends_with(after), "{}", repo.read(APP));
    }
}

#[test]
fn members_keep_their_own_default_features() {
    let repo = workspace(
        INHERIT,
        "[dependencies]\nbase = { path = '../base', version = '1', default-features = false }\n",
    );
    fix(&repo.cargo_dependency("cli", "base", "1"));
    assert!(
        repo.read("crates/cli/Cargo.toml").ends_with("workspace = true\ndefault-features = true\n")
    );
}

#[test]
fn an_entry_that_means_something_else_is_not_inherited() {
    for (shared, advice) in [
        ("'1'", "another crate"),
        ("{ path = 'crates/cli', package = 'cli' }", "another crate"),
        ("{ path = 'crates/base', version = '=1.0.0' }", "another `version`"),
        ("{ path = 'crates/base', version = '1' }", "cannot turn them off"),
        (
            "{ path = 'crates/base', version = '1', default-features = false, features = ['x'] }",
            "more features",
        ),
    ] {
        workspace(INHERIT, "[dependencies]\nbase = { path = '../base', version = '1', default-features = false }\n")
            .append("Cargo.toml", &format!("[workspace.dependencies]\nbase = {shared}\n"))
            .mc("check --fix --format json")
            .refused()
            .prints(advice);
    }
}

#[test]
fn the_range_that_most_members_want_is_shared() {
    let repo =
        workspace(INHERIT, "").cargo("web", "1.0.0").cargo_dependency("app", "base", "=1.0.0");
    let before =
        built(&repo.cargo_dependency("cli", "base", "1").cargo_dependency("web", "base", "1"));
    let report = repo.mc("check --fix --format json").failure().json();
    assert_eq!((&report["fixed_count"], &report["error_count"]), (&2.into(), &1.into()));
    assert_eq!(built(&repo), before);
}

#[test]
fn dev_dependencies_gain_no_version() {
    let rest = "[dev-dependencies]\napp = { path = '.' }\nbase = { path = '../base' }\n";
    let repo = workspace(INHERIT, rest).cargo_dependency("cli", "base", "1");
    fix(&repo);
    assert!(repo.read(APP).ends_with(rest));
}

#[test]
fn a_long_chain_of_crates_is_fixed_at_once() {
    let repo = Repo::new()
        .config("[lints]\nuse = ['cargo/strict']\nrules.'cargo/required-package-fields' = 'off'\n")
        .cargo("c0", "1.0.0");
    for index in 1..100 {
        let name = format!("c{index}");
        repo.cargo(&name, "1.0.0").cargo_dependency(&name, &format!("c{}", index - 1), "1");
    }
    fix(&repo);
}

#[test]
fn a_private_dependency_is_marked_unless_cargo_drops_it() {
    let rest = "[dependencies]\nlab = { path = '../lab' }\n[dev-dependencies]\nlab = { path = '../lab' }\n";
    let repo = workspace("[lints.rules]\n'cargo/publishable-dependencies' = 'error'\n", rest);
    repo.cargo("lab", "1.0.0").append("crates/lab/Cargo.toml", "publish = false\n");
    let report = repo.mc("check --format json").failure().json();
    let start = repo.read(APP).find("lab").unwrap();
    assert_eq!(report["error_count"], 1);
    assert_eq!(report["results"][0]["location"]["span"], serde_json::json!([start, start + 3]));
}

#[test]
fn an_unlisted_crate_becomes_private_unless_it_is_needed() {
    let config = "[package.cli]\npath = 'crates/cli'\ntype = 'cargo'\n[lints.rules]\n'cargo/unlisted-package-private' = 'error'\n";
    let repo =
        workspace(config, "publish.workspace = true # why\n").cargo_dependency("cli", "base", "1");
    repo.append("Cargo.toml", "package.publish = true\n").mc("check --fix").failure();
    assert!(repo.read(APP).ends_with("\npublish = false # why\n"));
    assert!(!repo.read("crates/base/Cargo.toml").contains("publish"));
}

#[test]
fn the_repository_leads_to_the_crate_unless_it_may_be_inherited() {
    let config =
        "[source]\nowner = 'acme'\nrepo = 'x'\n[lints.rules.'cargo/manifest-repository']\n";
    let repo = workspace(
        &format!("{config}allow_workspace_inheritance = true\n"),
        "repository.workspace = true\n",
    );
    fix(&repo.append("Cargo.toml", "package.repository = 'https://github.com/acme/x'\n"));
    assert!(repo.read(APP).ends_with("repository.workspace = true\n"));
    fix(&repo.config(config));
    assert!(
        repo.read(APP)
            .ends_with("repository = \"https://github.com/acme/x/tree/main/crates/app\"\n")
    );
}
