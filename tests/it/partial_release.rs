//! `mc release --package`.

use crate::repo::Repo;

fn workspace() -> Repo {
    let repo = ["base", "app", "plugin", "twin", "friend", "other"]
        .into_iter()
        .fold(Repo::new(), |repo, name| repo.cargo(name, "1.0.0"));
    repo.cargo_dependency("app", "base", "1.0.0")
        .cargo_dependency("plugin", "app", "1.0.0")
        .cargo_dependency("plugin", "other", "1.0.0")
        .config("[group.pair]\npackages = ['app', 'twin']")
        .changeset("for-base", "base: minor\nfriend: patch")
        .changeset("for-friend", "friend: minor")
        .changeset("for-twin", "twin: patch")
        .changeset("for-plugin", "plugin: major")
        .changeset("for-other", "other: major")
}

#[test]
fn what_the_package_needs_ships_and_the_rest_stays() {
    let repo = workspace();
    let released = repo.mc("release --package app --format json").success().json();
    let versions = released["packages"]
        .as_array()
        .unwrap()
        .iter()
        .map(|moved| format!("{} {}", moved["id"], moved["next_version"]).replace('"', ""));
    assert_eq!(
        versions.collect::<Vec<_>>(),
        ["app 1.0.1", "base 1.1.0", "friend 1.1.0", "plugin 2.0.0", "twin 1.0.1"]
    );
    assert_eq!(repo.planned(), ["other 2.0.0", "plugin 2.0.1"]);
    assert!(!repo.read(".changeset-released/main.txt").contains("for-other"));
}

#[test]
fn a_package_with_nothing_pending_releases_nothing() {
    workspace()
        .cargo("idle", "1.0.0")
        .mc("release --package idle")
        .refused()
        .says("nothing to release");
}

#[test]
fn a_typo_is_refused() {
    workspace().mc("release --package ap").refused().says("did you mean `app`?");
}
