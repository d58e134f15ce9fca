//! `mc init`: a first config that changes nothing about the next release.

use insta::assert_snapshot;

use crate::repo::Repo;

fn mixed() -> Repo {
    let repo = Repo::new().cargo("sdk", "1.0.0").npm("sdk", "2.0.0").dart("mobile", "3.0.0");
    repo.changeset("fix", "cargo:sdk: patch\nmobile: minor")
}

fn single() -> Repo {
    let manifest = r#"{ "name": "@acme/solo", "version": "1.0.0" }"#;
    Repo::new().write("package.json", manifest).changeset("fix", "'@acme/solo': patch")
}

#[test]
fn declares_what_was_found() {
    let repo = mixed();
    let outcome = repo.mc("init").success();
    assert_snapshot!(format!("{outcome}--- monochange.toml\n{}", repo.read("monochange.toml")));
}

#[test]
fn the_release_stays_the_same() {
    for repo in [mixed(), single()] {
        let preview = || repo.mc("release --dry-run --diff --format json").success().to_string();
        let before = preview();
        repo.mc("init").success();
        assert_eq!(preview(), before);
    }
}

#[test]
fn overwrites_only_with_force() {
    let repo = single().config("[broken");
    repo.mc("init").refused().says("--force");
    repo.mc("init --force").success();
    assert_eq!(repo.planned(), ["@acme/solo 1.0.1"]);
}

#[test]
fn a_dry_run_shows_the_config() {
    let repo = single();
    repo.untouched(|| repo.mc("init --dry-run").success().prints("[package.\"@acme/solo\"]"));
}
