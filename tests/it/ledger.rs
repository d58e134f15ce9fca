//! A changeset ships exactly once, whatever happens to branches.

use insta::assert_snapshot;

use crate::repo::Repo;

fn pending() -> Repo {
    Repo::new().cargo("core", "1.0.0").commit("Start").changeset("fix", "core: patch").commit("Fix")
}

fn released() -> Repo {
    let repo = pending();
    repo.mc("release").success();
    repo.commit("Release")
}

#[test]
fn a_cherry_picked_changeset_is_deleted_and_not_released_again() {
    let repo = released();
    repo.git("cherry-pick HEAD~");
    assert_snapshot!(repo.mc("release").success());
    assert_eq!(repo.git("status --short"), " D .changeset/fix.md");
}

#[test]
fn a_release_reads_every_list_and_appends_to_its_own() {
    let repo = released();
    repo.git("switch --create release/1.x");
    repo.changeset("fix", "core: patch").changeset("leak", "core: patch").mc("release").success();
    assert_eq!(repo.read(".changeset-released/main.txt"), "fix\n");
    assert_eq!(repo.read(".changeset-released/release-1.x.txt"), "leak\n");
    assert_eq!(repo.read("crates/core/CHANGELOG.md").matches("Note of fix.").count(), 1);
}

#[test]
fn a_reused_name_stops_the_release() {
    assert_snapshot!(released().changeset("fix", "core: minor").mc("release").refused());
}

#[test]
fn a_reformatted_copy_is_no_reused_name() {
    let copy = "---\r\n\"core\": 'patch'\r\n---\r\n\r\nNote of\r\nfix.";
    assert!(released().write(".changeset/fix.md", copy).planned().is_empty());
}

#[test]
fn an_id_without_a_fingerprint_is_trusted_even_if_its_package_is_gone() {
    let repo =
        pending().changeset("old", "gone: major").write(".changeset-released/main.txt", "old");
    repo.mc("release").success().prints("1.0.1");
    assert_eq!(repo.read(".changeset-released/main.txt"), "old\nfix\n");
}

#[test]
fn the_list_is_named_after_the_branch() {
    for (switch, variable, list) in [
        ("--create next", "RELEASE_BRANCH", "from-env"),
        ("--create next", "GITHUB_REF_NAME", "next"),
        ("--detach", "GITHUB_REF_NAME", "from-env"),
        ("--detach", "UNRELATED", "detached"),
        ("--create release-pr/stable", "UNRELATED", "stable"),
    ] {
        let repo = pending();
        repo.git(&format!("switch {switch}"));
        repo.mc("release").env(variable, "from/env").success();
        assert_eq!(repo.read(&format!(".changeset-released/{list}.txt")), "fix\n");
    }
}

#[test]
fn it_can_be_turned_off() {
    let repo = released().config("ledger.enabled = false").changeset("fix", "core: minor");
    repo.mc("release").success().prints("1.1.0");
    assert_eq!(repo.git("status --short .changeset-released"), "");
}

#[test]
#[cfg(unix)]
fn any_file_name_survives_the_ledger() {
    let markers = ["<<<<<<< HEAD", "=======", ">>>>>>>x", "|||||||"];
    let others = ["#1", "two words", " padded ", " ", "two\nlines", "a\tb", "50%", "\"q\"", "é"];
    // A byte-order mark is at risk only as the first line.
    for names in [[&markers[..], &others].concat(), vec!["\u{feff}marked"]] {
        let repo = Repo::new().cargo("core", "1.0.0");
        let write = || names.iter().fold(repo.clone(), |repo, id| repo.changeset(id, "core: fix"));
        write().commit("Start").mc("commit-release").success().prints("1.0.1");
        assert_eq!(repo.git("status --short"), "");
        write().mc("release").success().prints(&format!("moves. Deleted {} ", names.len()));
        repo.mc("doctor").success().prints("No problems");
        repo.changeset(names[0], "core: feat").mc("release").refused().says("already released");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn two_files_with_one_id_are_refused() {
    for name in ["fix.MD", "fix .md"] {
        let repo = pending().write(&format!(".changeset/{name}"), "---\ncore: feat\n---\nOther");
        repo.mc("release").refused().says("have the same id").says(name);
    }
}

#[test]
fn a_ledger_left_by_an_undone_release_does_not_swallow_its_changesets() {
    let repo = pending();
    repo.mc("release").success();
    repo.git("restore .");
    for command in ["release", "commit-release", "doctor --fix"] {
        repo.mc(command).refused().says("was undone");
    }
    repo.mc("status").success().says("was undone");
    repo.commit("Sweep it up").mc("release").refused().says("was undone");
    repo.git("reset --quiet HEAD~");
    repo.git("clean -fd");
    repo.mc("release").success().prints("1.0.1");
}

#[test]
fn a_ledger_that_git_ignores_is_not_left_out_in_silence() {
    let repo = pending().write(".gitignore", "*.txt\n").commit("Ignore");
    repo.mc("commit-release").success().says("git ignores `.changeset-released/main.txt`");
}

#[test]
fn a_sparse_checkout_must_show_the_ledger() {
    let repo = Repo::new().cargo("core", "1.0.0").changeset("one", "core: minor");
    repo.write("tools/package.json", "{}").mc("release").success();
    repo.changeset("one", "core: minor").changeset("two", "core: patch").commit("Bring it back");
    repo.git("sparse-checkout set .changeset crates");
    repo.mc("release").refused().says("git sparse-checkout add .changeset-released");
    repo.mc("pre enter beta").refused().says("sparse checkout");
    repo.mc("status").success().says("sparse checkout");

    repo.git("sparse-checkout add .changeset-released");
    repo.mc("release").success().says("leaves out `tools/package.json`");
    assert_eq!(repo.read(".changeset-released/main.txt"), "one\ntwo\n");
}
