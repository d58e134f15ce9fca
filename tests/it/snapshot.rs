//! `mc release --snapshot`.

use serde_json::json;

use crate::repo::Repo;

fn pending() -> Repo {
    let repo = Repo::new().cargo("core", "1.0.0").cargo("app", "1.0.0");
    repo.cargo_dependency("app", "core", "1.0.0").changeset("one", "core: minor").commit("Start")
}

#[test]
fn a_snapshot_pins_exactly_and_is_remembered_nowhere() {
    let repo = pending();
    let summary = repo.mc("release --snapshot canary --format json").success().json();
    assert_eq!(summary["prerelease"], json!({"mode": "snapshot", "channel": "canary"}));
    assert_eq!(summary["version"], "0.0.0-canary-20260314120000");
    assert!(repo.read("crates/app/Cargo.toml").contains("\"=0.0.0-canary-20260314120000\""));
    assert!(!repo.exists(".changeset-released"));
    repo.tool("cargo", "metadata --offline --format-version 1").success();
    repo.mc("commit-release").refused().says("nothing to release");
}

#[test]
fn the_changesets_config_shapes_the_version() {
    let config = json!({"snapshot": {
        "useCalculatedVersion": true, "prereleaseTemplate": "{tag}.g{commit-short}.{timestamp}",
    }});
    let repo = Repo::new().npm("a", "1.0.0").write(".changeset/config.json", config.to_string());
    repo.changeset("one", "a: minor").commit("Start");
    let version = format!("1.1.0-pr.g{}.1773489600000", repo.git("rev-parse --short=7 HEAD"));
    assert_eq!(repo.mc("release --snapshot pr --format json").success().json()["version"], version);
}

#[test]
fn what_cannot_be_a_snapshot_is_refused() {
    let repo = pending();
    repo.mc("release --snapshot feat/x").refused().says("cannot be part of a version");
    repo.untouched(|| repo.mc("release --snapshot ''").exits(2));
    repo.mc("commit-release --snapshot canary").refused().says("never committed");
    repo.mc("pre enter beta").success();
    repo.mc("release --snapshot canary").refused().says("during the `beta` series");
}

#[test]
fn a_real_release_waits_until_the_snapshot_is_undone() {
    for config in ["", "snapshot.use_calculated_version = true"] {
        let repo = pending().config(config).commit("Configure");
        repo.mc("release --snapshot canary").success();
        repo.changeset("two", "core: patch");
        for command in ["release", "release --dry-run", "commit-release"] {
            repo.mc(command).refused().says("throwaway version of a snapshot");
        }
        repo.git("restore .");
        repo.git("clean -f crates");
        repo.mc("release").success().prints("1.1.0");
    }
}
