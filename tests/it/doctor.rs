//! `mc doctor` finds a changeset that would ship twice, and keeps quiet when none would.

use crate::repo::Repo;

const FILE: &str = ".changeset/fix.md";
const REVIVED: &str = "error revived-changeset .changeset/fix.md";
const NAMESAKE: &str = "warning revived-changeset .changeset/fix.md";
const UNSEEN: &str = "warning shallow-history ";

/// Asserts the findings, and the exit code that follows from them.
#[track_caller]
fn assert_finds(repo: &Repo, flags: &str, expected: &[&str]) {
    let code = i32::from(expected.iter().any(|line| line.starts_with("error")));
    let report = repo.mc(&format!("doctor --format json {flags}")).exits(code).json();
    let lines = report["findings"].as_array().unwrap().iter().map(|found| {
        ["severity", "check_name", "path"].map(|key| found[key].as_str().unwrap()).join(" ")
    });
    assert_eq!(lines.collect::<Vec<_>>(), expected);
}

fn pending_in(repo: &Repo) -> Repo {
    repo.cargo("core", "1.0.0").commit("Start").changeset("fix", "core: patch").commit("Fix")
}

fn pending() -> Repo {
    pending_in(&Repo::new())
}

/// A release by a tool that keeps no ledger.
fn release(repo: &Repo, id: &str, version: &str, message: &str) -> Repo {
    repo.git(&format!("rm .changeset/{id}.md"));
    repo.cargo("core", version).commit(message)
}

fn released() -> Repo {
    release(&pending(), "fix", "1.0.1", "Version Packages")
}

fn revive(repo: &Repo) -> Repo {
    repo.changeset("fix", "core: patch").commit("Stale branch (#12)")
}

#[test]
fn a_revived_changeset_names_its_release_until_it_is_fixed() {
    let repo = revive(&released());
    repo.mc("doctor").failure().prints(&repo.git("rev-parse HEAD~")[..7]);
    repo.mc("doctor --format github").failure().prints("title=revived-changeset");
    repo.untouched(|| assert_finds(&repo, "--fix --dry-run", &[REVIVED]));
    assert_finds(&repo, "--fix", &[]);
    assert!(!repo.exists(FILE));
    assert_finds(&revive(&repo), "", &["warning already-released .changeset/fix.md"]);
    assert_finds(&repo, "--fix", &[]);
    assert_eq!(repo.read(".changeset-released/main.txt"), "fix\n");
}

#[test]
fn any_release_of_a_name_may_have_the_text() {
    let repo = released().changeset("fix", "core: minor").commit("Another");
    repo.untouched(|| assert_finds(&repo, "--fix", &[NAMESAKE]));
    assert_finds(&revive(&release(&repo, "fix", "1.1.0", "Release")), "", &[REVIVED]);
}

#[test]
fn a_reverted_release_counts_only_once_it_is_redone() {
    let repo = released();
    repo.git("revert --no-edit HEAD");
    assert_finds(&repo, "", &[]);
    release(&repo.changeset("other", "core: minor").commit("Other"), "other", "1.1.0", "Overtake");
    assert_finds(&repo, "", &[]);
    assert_finds(&revive(&release(&repo, "fix", "1.1.1", "Redo")), "", &[REVIVED]);
}

#[test]
fn a_release_can_be_undone_by_hand() {
    let repo = revive(&released()).cargo("core", "1.0.0");
    assert_finds(&repo, "", &[]);
    release(&repo.changeset("other", "core: patch").commit("Reset"), "other", "1.0.1", "Overtake");
    assert_finds(&repo, "", &[]);
}

#[test]
fn without_a_new_version_only_the_marker_makes_a_release() {
    let repo = revive(&release(&pending(), "fix", "1.0.0", "[ship]"));
    assert_finds(&repo, "", &[]);
    assert_finds(&repo, "--release-commit-grep [ship]", &[REVIVED]);
    assert_finds(&repo.config("[doctor]\nrelease_commit_grep = \"[ship]\"\n"), "", &[REVIVED]);

    let repo = release(&pending(), "fix", "1.0.0", "chore(release): 1.0.1");
    repo.git("revert --no-edit HEAD");
    assert_finds(&repo, "", &[]);
}

#[test]
fn a_rename_is_followed_and_is_no_release() {
    let repo = pending();
    repo.git("mv .changeset/fix.md .changeset/leak.md");
    repo.cargo("core", "1.0.1").commit("Rename");
    assert_finds(&repo.changeset("fix", "core: patch"), "", &[]);
    repo.git("clean --force");
    assert_finds(&revive(&release(&repo, "leak", "1.0.2", "Release")), "", &[REVIVED]);
}

#[test]
fn a_merge_does_not_turn_an_ordinary_deletion_into_a_release() {
    let repo = pending();
    repo.git("switch --create side");
    release(&repo, "fix", "1.0.0", "Drop the note").cargo("core", "1.0.1").commit("Raise");
    repo.git("switch main");
    repo.git("merge --no-ff --no-edit side");
    assert_finds(&revive(&repo), "", &[]);
}

#[test]
fn a_prerelease_consumes_what_it_moves_aside_until_that_is_moved_back() {
    let repo = pending().write(".changeset/pre/.keep", "");
    repo.git("mv .changeset/fix.md .changeset/pre/fix.md");
    repo.cargo("core", "1.0.1-next.0").commit("Prerelease");
    assert_finds(&repo.changeset("fix", "core: patch"), "", &[REVIVED]);
    repo.git("rm .changeset/pre/fix.md");
    assert_finds(&repo.commit("Move back"), "", &[]);
}

#[test]
fn history_is_checked_in_a_broken_workspace() {
    let repo = revive(&released()).config("[oops");
    assert_finds(&repo, "", &["error invalid-workspace monochange.toml", REVIVED]);
}

#[test]
fn every_kind_of_repository_is_read() {
    for init in ["--object-format=sha256", "--ref-format=reftable"] {
        let repo = Repo::without_git();
        repo.git(&format!("init --initial-branch=main {init}"));
        assert_finds(&repo.cargo("core", "1.0.0").changeset("new", "core: patch"), "", &[]);
        assert_finds(&revive(&release(&pending_in(&repo), "fix", "1.0.1", "Go")), "", &[REVIVED]);
    }
}

#[test]
fn a_workspace_may_lie_below_the_top() {
    let manifest = |version| format!(r#"{{"name": "ui", "version": "{version}"}}"#);
    let (path, note) = ("web/.changeset/fix.md", "---\nui: patch\n---\nFix");
    let repo = Repo::new().write("web/package.json", manifest("1.0.0")).write(path, note);
    repo.commit("Start").git(&format!("rm {path}"));
    repo.write("web/package.json", manifest("1.0.1")).commit("Release").write(path, note);
    assert_finds(&repo, "-C web", &[REVIVED]);
}

#[test]
fn what_a_clone_lacks_is_reported_and_not_fetched() {
    let repo = revive(&released());
    repo.git("config uploadpack.allowFilter true");
    for (name, flag) in [("a", "--depth=1"), ("b", "--filter=blob:none"), ("c", "--filter=tree:0")]
    {
        repo.git(&format!("clone {flag} 'file://{}' ../{name}", repo.root().display()));
        let objects = || repo.git(&format!("-C ../{name} count-objects --verbose"));
        let before = objects();
        assert_finds(&repo, &format!("-C ../{name}"), &[UNSEEN]);
        assert_eq!(objects(), before);
    }
    let repo = Repo::without_git().cargo("core", "1.0.0").changeset("fix", "core: patch");
    assert_finds(&repo, "", &[UNSEEN]);
}

#[test]
fn a_release_branch_is_reported_until_it_is_merged() {
    let repo = pending();
    repo.git("switch --create release/1.x");
    repo.mc("release").success();
    repo.commit("Release").git("update-ref refs/remotes/origin/release/1.x HEAD");
    repo.git("switch main");
    assert_finds(&repo, "", &["error unmerged-release-branch .changeset/fix.md"]);
    repo.git("branch --delete --force release/1.x");
    repo.git("rm .changeset/fix.md");
    assert_finds(&repo.commit("Drop"), "", &["warning unmerged-release-branch "]);
    repo.git("merge --no-edit origin/release/1.x");
    assert_finds(&repo, "", &[]);
}

#[test]
fn findings_are_sorted_by_check() {
    let repo = pending().cargo("cli", "2.0.0").cargo_dependency("cli", "core", "0.9.0");
    repo.config("[group.sdk]\npackages = [\"cli\", \"core\"]\ntag = true\n").git("tag sdk/v2.0.1");
    repo.write(".changeset-released/main.txt", "=======\n");
    let expected = [
        "warning group-drift monochange.toml",
        "error ledger-conflict .changeset-released/main.txt",
        "warning stale-range crates/cli/Cargo.toml",
        "error tag-conflict crates/cli/Cargo.toml",
    ];
    assert_finds(&repo, "", &expected);
}
