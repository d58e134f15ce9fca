//! `mc commit-release` and `mc release-record`, with real git.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::{Value, json};

use crate::repo::Repo;

const SOURCE: &str = "[source]\nowner = \"acme\"\nrepo = \"tools\"\n";

fn pending_in(repo: &Repo) -> Repo {
    repo.cargo("a", "1.0.0").cargo("b", "1.0.0").changeset("x", "a: minor").commit("Start")
}

fn pending() -> Repo {
    pending_in(&Repo::new())
}

fn released() -> Repo {
    let repo = pending();
    repo.mc("commit-release").success();
    repo
}

fn hook(repo: &Repo, script: &str) {
    let path = ".git/hooks/pre-commit";
    repo.write(path, format!("#!/bin/sh\n{script}\n"));
    fs::set_permissions(repo.path(path), fs::Permissions::from_mode(0o755)).unwrap();
}

#[track_caller]
fn found(repo: &Repo, flags: &str) -> Value {
    repo.mc(&format!("release-record --format json {flags}")).success().json()
}

#[track_caller]
fn assert_released(repo: &Repo, versions: &Value) {
    assert_eq!(&found(repo, "")["record"]["versions"], versions);
    assert_eq!(repo.git("status --porcelain"), "");
}

fn clone(repo: &Repo, flags: &str) {
    repo.git(&format!("clone --quiet {flags} file://{} ../clone", repo.root().display()));
}

#[test]
fn other_work_stays_as_it_was() {
    let repo = pending().write("half.txt", "staged");
    repo.git("add half.txt");
    repo.write("half.txt", "unstaged").write("crates/b/src/lib.rs", "//").write("new.txt", "");
    let before = (repo.git("status --porcelain"), repo.git("diff --cached"));
    let made = repo.mc("commit-release --format json").success().json()["release_commit"].take();
    assert_eq!((repo.git("status --porcelain"), repo.git("diff --cached")), before);
    assert_eq!(made["commit"], repo.git("rev-parse HEAD"));
    assert_eq!(made["tracked_paths"].as_array().unwrap().len(), 6);
    assert_eq!(repo.git("log -1 --format=%B"), "chore(release): prepare release\n\n- a 1.1.0");
}

#[test]
fn stage_all_takes_the_rest_too() {
    let repo = pending().write("new.txt", "");
    repo.mc("commit-release --stage-all").success();
    assert_released(&repo, &json!({"a": "1.1.0"}));
}

#[test]
fn odd_untracked_ignored_and_linked_files() {
    let repo =
        pending().write(".gitignore", "/crates/b/CHANGELOG.md\n").write("NEWS.md", "# News\n");
    symlink("../../NEWS.md", repo.path("crates/a/CHANGELOG.md")).unwrap();
    repo.changeset("*", "b: patch").changeset(":(top) \"é\" [x]", "b: patch").commit("More");
    repo.changeset("staged", "a: patch").git("add .changeset");
    repo.changeset("untracked", "a: patch").mc("release").success();
    repo.changeset("later", "a: patch").git("add .changeset/later.md");
    repo.mc("commit-release").success();
    assert_eq!(
        repo.git("status --porcelain --ignored"),
        "A  .changeset/later.md\n!! crates/b/CHANGELOG.md"
    );
}

#[test]
fn a_refused_commit_is_made_by_the_next_run() {
    let repo = pending();
    hook(&repo, "echo '# tidy' >> crates/a/Cargo.toml; echo not today; exit 1");
    repo.mc("commit-release").failure().says("not today").says("without bumping again");
    assert_eq!(repo.git("diff --cached --name-only"), "");
    assert!(!repo.exists(".monochange"));
    repo.mc("release").refused().says("nothing to release");
    repo.mc("commit-release --no-verify").success();
    assert_released(&repo, &json!({"a": "1.1.0"}));
    repo.mc("commit-release").refused().says("nothing to release");
}

#[test]
fn a_hook_may_format_and_stage() {
    let repo = pending();
    hook(&repo, "echo '# tidy' >> crates/a/Cargo.toml; git add crates/a/Cargo.toml");
    repo.mc("commit-release").success();
    assert_released(&repo, &json!({"a": "1.1.0"}));
}

#[test]
fn two_releases_share_one_commit() {
    let repo = pending().changeset("y", "b: patch");
    repo.mc("release").success();
    repo.changeset("z", "b: major").mc("release").success();
    repo.mc("step:commit-release").success();
    assert_released(&repo, &json!({"a": "1.1.0", "b": "2.0.0"}));
    let record = found(&repo, "")["record"].take();
    assert_eq!(record["release_targets"][0]["tag_name"], "a/v1.1.0");
    assert_eq!(record["release_targets"][1]["tag_name"], "b/v2.0.0");
    assert_eq!(record["changesets"].as_array().unwrap().len(), 3);
}

#[test]
fn a_prepared_release_outlasts_other_commits_but_not_its_own() {
    let repo = pending();
    repo.mc("release").success();
    repo.git("commit --allow-empty --message Unrelated");
    repo.mc("step:commit-release --dry-run").success().prints("would commit 6 files");
    repo.commit("By hand").append("crates/a/Cargo.toml", "# mine\n");
    repo.mc("step:commit-release").refused().says("no prepared release");
}

#[test]
fn an_undone_release_is_forgotten_and_an_altered_one_refused() {
    let repo = pending();
    repo.mc("release").success();
    repo.git("stash --include-untracked");
    repo.mc("step:commit-release").refused().says("no prepared release");
    repo.git("stash pop");
    repo.cargo("a", "1.5.0").mc("commit-release").refused().says("gave `a` version 1.1.0");
}

#[test]
fn the_state_can_be_kept_elsewhere() {
    let repo = pending();
    repo.mc("release --prepared-release ../state").success();
    repo.mc("step:commit-release").refused();
    repo.mc("step:commit-release --prepared-release ../state").success();
    assert_released(&repo, &json!({"a": "1.1.0"}));
}

#[test]
fn dry_and_empty_runs_make_no_commit() {
    let repo = pending();
    repo.untouched(|| repo.mc("commit-release --dry-run").success().prints("would commit 6 files"));
    assert!(!repo.exists(".git/mc"));
    let repo = released();
    repo.mc("commit-release --allow-empty").success().prints("Nothing to commit.");
    assert_eq!(repo.git("rev-list --count HEAD"), "2");
}

#[test]
fn without_git_nothing_is_prepared() {
    let repo = Repo::without_git().cargo("a", "1.0.0").changeset("x", "a: minor");
    repo.mc("commit-release").failure().says("needs git");
    assert!(repo.exists(".changeset/x.md"));
}

#[test]
fn a_differing_record_is_replaced_only_on_request() {
    let repo = released();
    repo.git("checkout HEAD~ -- crates/a/Cargo.toml");
    repo.changeset("again", "a: minor").commit("Take the version back");
    repo.mc("commit-release").failure().says("--update-release-json");
    repo.mc("commit-release --update-release-json").success();
    assert_eq!(found(&repo, "")["record"]["deleted_changesets"], json!([".changeset/again.md"]));
}

#[test]
fn an_ignored_record_goes_in_the_message() {
    let repo = pending().write(".gitignore", ".monochange\n").commit("Ignore");
    repo.mc("commit-release").success().says("commit message");
    assert_released(&repo, &json!({"a": "1.1.0"}));
}

#[test]
fn the_request_settings_give_the_subject_and_the_ledger() {
    let requests =
        "[source.pull_requests]\nbranch_prefix = \"ship\"\nbase = \"next\"\ntitle = \"#1 Ship\"\n";
    let repo = pending().config(&format!("{SOURCE}{requests}")).commit("Configure");
    repo.git("switch --create ship/release-pr");
    repo.mc("commit-release").success();
    assert_eq!(repo.git("log -1 --format=%s"), "#1 Ship");
    assert_eq!(repo.read(".changeset-released/next.txt"), "x\n");
    assert_eq!(found(&repo, "")["record"]["provider"]["owner"], "acme");
}

#[test]
fn commits_can_be_confined_to_release_branches() {
    let repo = pending().config(&format!("{SOURCE}[source.releases]\nenforce_for_commit = true\n"));
    repo.git("switch --create topic");
    repo.commit("Configure").mc("commit-release").refused().says("no release branch");
}

#[test]
fn later_steps_see_the_release_and_its_commit() {
    let repo = pending().config(
        r#"[cli.ship]
steps = [
  { type = "PrepareRelease" },
  { type = "Command", command = "cp {{ manifest.path }} ../plan", dry_run_command = "cp {{ manifest.path }} ../plan" },
  { type = "CommitRelease", stage_all = true },
  { type = "Command", command = "echo {{ version }} {{ released_packages }} {{ changesets }} {{ release.targets[0].version }} {{ release_commit.status }}" },
]"#,
    );
    repo.untouched(|| repo.mc("ship --dry-run").success());
    assert!(repo.read("../plan").contains("\"dry_run\": true"));
    repo.mc("ship").success().prints("1.1.0 a .changeset/x.md 1.1.0 completed");
    assert_released(&repo, &json!({"a": "1.1.0"}));
    assert_eq!(repo.git("ls-files .monochange/local"), "");
}

#[test]
#[ignore = "needs ssh-keygen"]
fn commits_are_signed() {
    let repo = pending();
    repo.tool("ssh-keygen", "-q -t ed25519 -N '' -f ../key").success();
    repo.append(
        "../home/.gitconfig",
        "[gpg]\nformat = ssh\n[commit]\ngpgSign = true\n[user]\nsigningKey = ../key\n",
    );
    repo.mc("commit-release").success();
    assert!(repo.git("cat-file commit HEAD").contains("BEGIN SSH SIGNATURE"));
}

fn works_with(init: &str) {
    let repo = Repo::without_git();
    repo.git(&format!("init {init}"));
    pending_in(&repo).mc("commit-release").success();
    assert_released(&repo, &json!({"a": "1.1.0"}));
}

#[test]
fn sha256() {
    works_with("--object-format=sha256");
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn reftable() {
    works_with("--ref-format=reftable");
}

#[test]
fn a_first_commit() {
    let repo = Repo::new().cargo("a", "1.0.0").changeset("x", "a: minor");
    repo.mc("commit-release --stage-all").success();
    assert_released(&repo, &json!({"a": "1.1.0"}));
}

#[test]
fn a_detached_linked_worktree() {
    let repo = pending();
    repo.git("worktree add --detach ../linked");
    repo.untouched(|| repo.mc("-C ../linked commit-release").success());
    repo.mc("-C ../linked release-record").success().prints("a/v1.1.0");
    assert_eq!(repo.git("-C ../linked status --porcelain"), "");
}

#[test]
fn a_workspace_below_the_git_root() {
    let repo = pending();
    fs::create_dir(repo.path("ws")).unwrap();
    repo.git("mv .changeset crates Cargo.toml ws");
    repo.commit("Move").write("outside.txt", "");
    repo.mc("-C ws commit-release --stage-all").success();
    repo.mc("-C ws release-record").success().prints("a/v1.1.0");
    assert_eq!(repo.git("status --porcelain"), "?? outside.txt");
}

#[test]
fn a_squash_or_a_merge_is_the_release_commit() {
    for merge in ["--squash", "--no-ff --no-commit"] {
        let repo = pending();
        repo.git("switch --create release-pr/main");
        repo.mc("commit-release").success();
        repo.commit("Mend the build").git("switch main");
        repo.commit("Meanwhile").git(&format!("merge {merge} release-pr/main"));
        repo.commit("Ship it (#7)").git("tag --annotate --message Shipped shipped");
        let shipped = repo.git("rev-parse HEAD");
        assert_eq!(found(&repo, "--from shipped")["record_commit"], shipped);
        repo.commit("Later").mc("release-record").failure().says("not a release commit");
        assert_eq!(found(&repo, "--nearest")["distance"], 1);
        assert_eq!(repo.mc("step:release-record --sha").success().stdout, shipped + "\n");
    }
}

#[test]
fn a_merge_of_main_only_carries_the_release() {
    let repo = released();
    repo.git("switch --create topic HEAD~");
    repo.commit("Work").git("merge --no-edit main");
    repo.mc("release-record").failure();
    assert_eq!(found(&repo, "--nearest")["record_commit"], repo.git("rev-parse main"));
}

#[test]
fn rewritten_and_reverted_records_are_no_releases() {
    let repo = released();
    repo.append(&repo.git("ls-files .monochange"), "\n").commit("Format");
    repo.mc("release-record").failure();
    repo.git("rm -r .monochange");
    repo.commit("Revert").mc("release-record --nearest").failure().says("no release record");
    repo.mc("release-record --from nowhere").failure().says("names no commit");
}

#[test]
fn a_shallow_clone_is_right_or_asks_for_more() {
    let repo = released();
    clone(&repo, "--depth 1");
    repo.mc("-C ../clone release-record").success().prints("a/v1.1.0");

    let repo = released().commit("Later");
    clone(&repo, "--depth 1");
    repo.mc("-C ../clone release-record").failure().says("--deepen=1");
    repo.git("-C ../clone fetch --deepen=1");
    repo.mc("-C ../clone release-record").failure().says("not a release commit");
    repo.mc("-C ../clone release-record --nearest").success().prints("1 commit before");
}

#[test]
fn a_partial_clone_fetches_what_it_lacks() {
    let repo = released().changeset("y", "b: patch").commit("Later");
    repo.git("config uploadpack.allowFilter true");
    clone(&repo, "--filter=tree:0");
    repo.mc("-C ../clone release-record --nearest").success().prints("a/v1.1.0");
    repo.mc("-C ../clone commit-release").success();
    repo.mc("-C ../clone release-record").success().prints("b/v1.0.1");
}

#[test]
fn a_version_that_git_does_not_see_stops_the_commit() {
    let repo = Repo::new().cargo("a", "1.0.0").changeset("x", "a: minor").commit("Start");
    repo.git("update-index --assume-unchanged crates/a/Cargo.toml");
    repo.mc("commit-release").failure().says("does not see the new version");
    repo.git("update-index --no-assume-unchanged crates/a/Cargo.toml");
    repo.mc("commit-release").success();
    assert!(repo.git("show HEAD:crates/a/Cargo.toml").contains("1.1.0"));
}

#[test]
fn the_release_of_another_branch_is_not_taken_for_a_stashed_one() {
    let repo = Repo::new().cargo("a", "1.0.0").commit("Start");
    repo.git("branch hotfix");
    repo.changeset("x", "a: patch").commit("Fix").mc("release").success();
    repo.git("stash --include-untracked");
    repo.git("switch --quiet hotfix");
    repo.changeset("y", "a: patch").commit("Hotfix").mc("commit-release").success();
    repo.git("switch --quiet main");
    repo.git("stash pop");
    repo.mc("commit-release").refused().says("nothing to release");
}
