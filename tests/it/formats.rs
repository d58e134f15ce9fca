//! Files that earlier versions wrote, frozen in `fixtures/formats/`, still mean what they meant.

use insta::assert_snapshot;
use serde_json::json;

use crate::repo::{Repo, fixture_files};

/// The state folder of a workspace at the top of its repository.
const STATE: &str = ".git/mc/00000000";

/// `before/` as the one commit, and the files of `folder` on disk. Its `state` file goes in `.git`.
fn left_by(folder: &str, state: &str) -> Repo {
    let mut files = fixture_files(&format!("formats/{folder}"));
    let saved = files.remove(state).unwrap();
    Repo::fixture("formats/before").replace_files(&files).write(&format!("{STATE}/{state}"), saved)
}

/// Asserts that `HEAD` is the release of `before/`.
#[track_caller]
fn assert_recorded(repo: &Repo) {
    let record = &repo.mc("release-record --format json").success().json()["record"];
    assert_eq!(record["versions"], json!({"app": "2.0.0", "core": "1.1.0"}));
    assert_eq!(record["deleted_changesets"].as_array().unwrap().len(), 4);
    repo.mc("tag-release").success();
    assert_eq!(repo.git("tag"), "app/v2.0.0\ncore/v1.1.0");
}

#[test]
fn every_form_of_changeset_reads_the_same() {
    let repo = Repo::fixture("formats/changesets");
    repo.git("rm -r .changeset-released");
    repo.mc("release").success();
    repo.git("add --all");
    assert_eq!(repo.git("status --short .changeset-released"), "");
    let changelog = |name| repo.read(&format!("packages/{name}/CHANGELOG.md"));
    assert_snapshot!(["core", "ui"].map(changelog).join("\n"));
}

#[test]
fn the_changesets_of_mc_change_ask_for_the_same() {
    assert_eq!(Repo::fixture("formats/before").planned(), ["app 2.0.0", "core 1.1.0"]);
}

#[test]
fn fingerprints_still_match() {
    let repo = Repo::fixture("formats/changesets");
    repo.mc("release").success().prints("No version moves. Deleted 10 changesets.");

    let repo = left_by("after", "prepared").commit("Release");
    repo.git("checkout HEAD~ .changeset");
    repo.mc("release --dry-run").success().prints("no version moves. Would delete 4 changesets.");
    repo.append(".changeset/add-streaming-d63b.md", "More.");
    repo.mc("release").refused().says("`add-streaming-d63b` was already released");
}

#[test]
fn a_commit_gets_the_same_drafts() {
    let drafts = fixture_files("formats/drafts");
    assert_eq!(drafts.len(), 2);
    for (name, text) in drafts {
        let repo = Repo::fixture("formats/before");
        repo.git("switch --create topic");
        repo.write("crates/core/src/lib.rs", "// Retries\n")
            .write("crates/app/src/lib.rs", "// Retries\n")
            .commit("fix: retry a dropped connection");
        let only = if name.contains("-for-") { "--package core" } else { "" };
        repo.mc(&format!("change --from-commits main {only}")).success();
        assert_eq!(repo.read(&format!(".changeset/{name}")).as_bytes(), text);
    }
}

#[test]
fn a_prepared_tag_still_counts_as_a_version() {
    let repo = left_by("after", "prepared").commit("Release");
    let manifest = repo.read("crates/app/Cargo.toml").replace("2.0.0", "0.0.0");
    repo.write("crates/app/Cargo.toml", manifest).changeset("next", "app: patch");
    assert_eq!(repo.planned(), ["app 2.0.1"]);
}

#[test]
fn a_prepared_release_is_committed_as_it_is() {
    let repo = left_by("after", "prepared");
    repo.mc("commit-release").success().says("already prepared");
    assert_eq!(repo.git("status --short"), "");
    assert_recorded(&repo);
}

#[test]
fn a_record_is_read_from_its_file_or_its_commit() {
    let records = fixture_files("formats/records");
    let path = ".monochange/releases/4add65de60a16aac/release.json";
    let filed = left_by("after", "prepared").write(path, &records["release.json"]);
    assert_recorded(&filed.commit("Squash"));
    let message = str::from_utf8(&records["release-message.txt"]).unwrap();
    assert_recorded(&left_by("after", "prepared").commit(message));
}

#[test]
fn every_journal_is_rolled_back() {
    let files = fixture_files("formats");
    let folders: Vec<_> = files.keys().filter_map(|path| path.strip_suffix("/journal")).collect();
    assert!(folders.contains(&"journal-1"));
    for folder in folders {
        let repo = left_by(folder, "journal");
        assert!(repo.exists(".changeset-released/main.txt"), "{folder} is not half done");
        repo.mc("doctor --fix").success().says("its changes were rolled back");
        assert_eq!(repo.files(), fixture_files("formats/before"), "{folder}");
    }
}

#[test]
fn every_series_goes_on() {
    for name in ["mc", "monochange", "changesets-2", "changesets-3"] {
        let repo = Repo::fixture(&format!("formats/series/{name}")).changeset("two", "a: patch");
        let status = repo.mc("status --format json").success().json();
        assert_eq!(status["prerelease"], json!({"mode": "pre", "channel": "beta"}), "{name}");
        assert_eq!(repo.planned(), ["a 1.1.0-beta.1"], "{name}");
        repo.mc("commit-release").success();
        repo.mc("doctor").success().prints("No problems");
        repo.mc("pre exit").success();
        assert_eq!(repo.planned(), ["a 1.1.0"], "{name}");
        repo.mc("commit-release").success();
        assert_eq!(repo.read(".changeset-released/main.txt"), "one\ntwo\n", "{name}");
    }
}

#[test]
fn a_snapshot_is_recognised() {
    let repo = left_by("snapshot", "snapshot").changeset("next", "core: patch");
    repo.mc("release").refused().says("throwaway version of a snapshot");
}
