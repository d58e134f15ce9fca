//! A series of prereleases, from `mc pre enter` to the stable release.

use serde_json::json;

use crate::repo::Repo;

const STATE: &str = ".monochange/prerelease-state.json";

fn entered(config: &str) -> Repo {
    let repo = Repo::new().cargo("core", "1.0.0").cargo("app", "1.0.0").cargo("other", "1.0.0");
    repo.cargo_dependency("app", "core", "1.0.0").config(config).commit("Start");
    repo.mc("pre enter beta").success();
    repo
}

/// Releases and commits, and finds the doctor content afterwards.
#[track_caller]
fn release(repo: &Repo, expected: &[&str]) {
    repo.commit("Describe a change");
    assert_eq!(repo.planned(), expected);
    repo.mc("commit-release").success();
    assert_eq!(repo.git("status --porcelain"), "");
    assert_eq!(repo.mc("doctor --format json").success().json()["findings"], json!([]));
}

fn exit(repo: &Repo, expected: &[&str]) {
    repo.mc("pre exit").success();
    release(repo, expected);
}

#[test]
fn each_prerelease_tells_what_is_new_and_the_stable_release_tells_all() {
    let repo = entered("");
    release(&repo.changeset("one", "core: patch"), &["app 1.0.1-beta.0", "core 1.0.1-beta.0"]);
    repo.mc("release").refused().says("nothing to release");
    release(&repo.changeset("two", "other: major"), &["other 2.0.0-beta.0"]);
    release(&repo.changeset("three", "core: minor"), &["app 1.0.1-beta.1", "core 1.1.0-beta.1"]);
    repo.mc("status").success().prints("The beta series is on");
    assert!(!repo.exists(".changeset-released"));

    exit(&repo, &["app 1.0.1", "core 1.1.0", "other 2.0.0"]);
    let changelog = repo.read("crates/core/CHANGELOG.md");
    let (stable, betas) = changelog.split_once("1.1.0-beta.1").unwrap();
    for note in ["Note of one", "Note of three"] {
        assert_eq!((stable.matches(note).count(), betas.matches(note).count()), (1, 1));
    }
    assert_eq!(repo.read(".changeset-released/main.txt"), "one\nthree\ntwo\n");
    assert!(repo.read("crates/app/Cargo.toml").contains("version = \"1.1.0\""));
    assert!(!repo.exists(STATE) && !repo.exists(".changeset/one.md"));
}

#[test]
fn a_new_channel_counts_from_zero_and_must_sort_higher() {
    let repo = entered("");
    release(&repo.changeset("one", "other: minor"), &["other 1.1.0-beta.0"]);
    repo.mc("pre enter rc").success();
    release(&repo.changeset("two", "other: patch"), &["other 1.1.0-rc.0"]);
    repo.mc("pre enter beta").success();
    repo.changeset("three", "other: patch").mc("release").refused().says("no higher");
    repo.mc("pre enter feat/x").refused().says("`feat/x` cannot be part of a version");
}

#[test]
fn a_dry_run_writes_nothing_and_only_a_series_can_be_left() {
    let repo = Repo::new().cargo("core", "1.0.0");
    repo.untouched(|| repo.mc("pre enter beta --dry-run").success().prints(STATE));
    repo.mc("pre exit").refused().says("no prerelease series");
}

#[test]
fn a_group_shares_its_counter() {
    let repo = entered("[group.all]\npackages = [\"app\", \"other\"]\nlinked = true\n");
    release(&repo.changeset("one", "other: minor"), &["other 1.1.0-beta.0"]);
    release(&repo.changeset("two", "app: patch"), &["app 1.1.0-beta.1"]);
}

#[test]
fn an_explicit_version_holds_for_the_whole_series() {
    let repo = entered("");
    release(&repo.changeset("one", "other: {version: 1.5.0}"), &["other 1.5.0-beta.0"]);
    release(&repo.changeset("two", "other: major"), &["other 1.5.0-beta.1"]);
    exit(&repo, &["other 1.5.0"]);
}

#[test]
fn a_carried_note_of_a_deleted_package_only_warns() {
    let repo = entered("");
    repo.changeset("one", "other: minor\napp: minor").mc("commit-release").success();
    repo.git("rm -r --quiet crates/other");
    repo.mc("pre exit").success();
    repo.mc("release --package app").refused().says("cannot be limited");
    repo.mc("release").success().says("no package or group has the id `other`").prints("1.1.0");
}

#[test]
fn a_note_that_another_branch_shipped_is_skipped_and_its_package_still_graduates() {
    let repo = entered("");
    release(&repo.changeset("one", "other: minor"), &["other 1.1.0-beta.0"]);
    repo.write(".changeset-released/stable.txt", "one\n").mc("pre exit").success();
    repo.mc("release").success().prints("Skipped: one").prints("ends its prerelease series");
    assert!(repo.read("crates/other/Cargo.toml").contains("\"1.1.0\""));
    assert!(!repo.exists(".changeset-released/main.txt"));
}

#[test]
fn a_copy_of_a_changeset_that_was_moved_aside_ships_once() {
    let repo = entered("[prerelease]\nkeep_changesets = false\n");
    release(&repo.changeset("one", "other: minor"), &["other 1.1.0-beta.0"]);
    assert!(repo.exists(".changeset/pre/one.md") && !repo.exists(".changeset/one.md"));
    repo.changeset("one", "other: major").mc("release").refused().says("a different changeset");
    repo.changeset("one", "other: minor").commit("Bring it back");
    repo.mc("doctor --fix").success();
    exit(&repo, &["other 1.1.0"]);
    assert_eq!(repo.read("crates/other/CHANGELOG.md").matches("Note of one").count(), 1);
}

#[test]
fn the_config_chooses_base_and_numbering() {
    for (keys, version) in [
        ("", "1.1.0-alpha.0"),
        ("numbering = \"date\"", "1.1.0-alpha.20260314"),
        ("numbering = \"datetime\"\nchannel = \"dev\"", "1.1.0-dev.202603141200"),
        ("base = \"fixed\"\nbase_version = \"3.0.0\"", "3.0.0-alpha.0"),
    ] {
        let repo = Repo::new().cargo("core", "1.0.0").changeset("one", "core: minor");
        repo.config(&format!("[prerelease]\nenabled = true\n{keys}\n"));
        release(&repo, &[&format!("core {version}")]);
        assert!(!repo.exists("crates/core/CHANGELOG.md"));
        release(&repo.config(""), &[&format!("core {}", &version[..5])]);
    }
}

#[test]
fn a_series_may_leave_the_manifests_alone() {
    let repo = entered("[prerelease]\nwrite_manifests = false\n");
    let manifest = repo.read("crates/app/Cargo.toml");
    release(&repo.changeset("one", "core: major"), &["app 1.0.1-beta.0", "core 2.0.0-beta.0"]);
    release(&repo.changeset("two", "core: patch"), &["app 1.0.1-beta.1", "core 2.0.0-beta.1"]);
    assert_eq!(repo.read("crates/app/Cargo.toml"), manifest);
    exit(&repo, &["app 1.0.1", "core 2.0.0"]);
    assert!(repo.read("crates/app/Cargo.toml").contains("\"2.0.0\""));
}

#[test]
fn a_series_has_release_branches_of_its_own() {
    let repo = entered("[prerelease]\nbranches = [\"next\"]\n");
    release(&repo.changeset("one", "other: minor"), &["other 1.1.0-beta.0"]);
    repo.mc("tag-release").refused().says("`[prerelease] branches`");
    repo.git("branch next");
    repo.mc("tag-release").success();
    assert_eq!(repo.git("tag"), "other/v1.1.0-beta.0");
}

#[test]
fn a_broken_state_stops_the_release() {
    let repo = entered("").changeset("one", "core: minor").write(STATE, "{\"mode\": \"on\"}");
    repo.mc("release").refused().says(STATE);
}

/// The same series twice: once by Changesets alone, and once with the two tools taking turns.
fn passes_between_the_tools(generation: u8, mc_goes_first: bool) {
    let run = |by_mc: &dyn Fn(usize) -> bool| {
        let root = json!({
            "name": "root", "private": true, "workspaces": ["packages/*"],
            "devDependencies": {"@changesets/cli": format!("^{generation}.0.0")},
        });
        let repo = Repo::new().using("node").using(&format!("changesets{generation}"));
        repo.write("package.json", root.to_string()).write("package-lock.json", "{}");
        repo.write(".changeset/config.json", "{}").npm("a", "1.0.0").npm("b", "1.0.0");
        let turn = |number, ours, theirs| {
            repo.commit("Go on");
            if by_mc(number) { repo.mc(ours) } else { repo.tool("changeset", theirs) }.success();
        };
        turn(0, "pre enter beta", "pre enter beta");
        for (number, targets) in [(1, "a: minor"), (2, "b: patch"), (3, "a: patch")] {
            repo.changeset(&format!("note-{number}"), targets);
            turn(number, "release", "version");
        }
        turn(5, "pre exit", "pre exit");
        turn(4, "release", "version");
        assert!(!repo.exists(".changeset/pre.json"));
        // The hashes of the commits differ, since the states do.
        let told = |line: &str| line.rsplit(": ").next().unwrap().to_owned();
        let files = ["a/package.json", "b/package.json", "a/CHANGELOG.md", "b/CHANGELOG.md"];
        files.map(|file| {
            repo.read(&format!("packages/{file}")).lines().map(told).collect::<Vec<_>>()
        })
    };
    assert_eq!(run(&|number| (number % 2 == 0) == mc_goes_first), run(&|_| false));
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_series_passes_to_and_from_changesets_2() {
    passes_between_the_tools(2, true);
    passes_between_the_tools(2, false);
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_series_passes_to_and_from_changesets_3() {
    passes_between_the_tools(3, true);
    passes_between_the_tools(3, false);
}

#[test]
fn the_release_commit_holds_all_that_the_series_needs() {
    for preset in ["monochange", "changesets-2", "changesets-3"] {
        let repo = Repo::new().npm("a", "1.0.0").config(&format!("policy.preset = '{preset}'"));
        repo.commit("Start").mc("pre enter beta").success();
        repo.changeset("one", "a: minor").write("unrelated.txt", "");
        repo.mc("commit-release").success().prints("1.1.0-beta.0");
        assert_eq!(repo.git("status --short"), "?? unrelated.txt", "{preset}");
    }
}

#[test]
fn the_doctor_finds_a_moved_changeset_that_another_tool_has_released() {
    let repo = Repo::fixture("formats/series/changesets-3").changeset("two", "a: patch");
    repo.commit("Change").git("branch stable");
    repo.mc("commit-release").success();
    // Deleting a second copy is no release of the first.
    repo.changeset("two", "a: patch").changeset("three", "a: patch").commit("Revive");
    repo.mc("commit-release").success();
    repo.mc("doctor").success().prints("No problems");

    repo.git("switch stable");
    repo.git("rm .changeset/two.md");
    repo.commit("chore(release): by another tool").git("switch main");
    repo.git("merge --strategy ours stable");
    repo.mc("doctor").failure().prints(".changeset/pre/two.md").prints("ship it twice");
    repo.mc("doctor --fix").success();
    assert_eq!(repo.read(".changeset-released/main.txt"), "two\n");
}

#[test]
fn an_ignored_state_is_a_warning() {
    let repo = Repo::new().cargo("core", "1.0.0").write(".gitignore", ".monochange\n");
    repo.changeset("x", "core: minor").commit("Start").mc("pre enter beta").success();
    repo.mc("commit-release").success().says("next release would be a stable one");
}
