//! `mc tag-release`, `mc repair-release`, release branches, and versions that come from tags.

use crate::repo::Repo;

const SOURCE: &str = "[source]\nowner = 'o'\nrepo = 'r'\n";
const FROM_TAGS: &str = "[defaults]\nversion_source = 'tag'\n";

/// Commits a release of these targets, and returns the commit.
fn release(repo: &Repo, id: &str, targets: &str) -> String {
    repo.changeset(id, targets).commit("Change");
    let mut record = repo.mc("release --format json").success().json();
    record["kind"] = "monochange.releaseRecord".into();
    repo.write(&format!(".monochange/releases/{id}/release.json"), record.to_string());
    repo.commit("Release").git("rev-parse HEAD")
}

fn two_crates(repo: &Repo) -> Repo {
    repo.cargo("a", "1.0.0").cargo("b", "1.0.0").commit("Start")
}

fn add_remote(repo: &Repo, name: &str) {
    let format = repo.git("rev-parse --show-object-format");
    repo.git(&format!("init --quiet --bare --object-format={format} ../remote.git"));
    repo.git(&format!("remote add {name} ../remote.git"));
    repo.git(&format!("push --quiet {name} main"));
}

/// A pushed release of `a` and `b`, without its tags.
fn released(repo: &Repo) -> (Repo, String) {
    let commit = release(&two_crates(repo), "both", "a: minor\nb: patch");
    add_remote(repo, "origin");
    (repo.clone(), commit)
}

fn on_remote(repo: &Repo, tag: &str) -> String {
    repo.git(&format!("-C ../remote.git rev-parse {tag}^{{commit}}"))
}

#[test]
fn tags_are_annotated_pushed_and_repeatable() {
    let (repo, commit) = released(&Repo::new());
    let planned = repo.mc("tag-release --dry-run --format json").success().json();
    assert_eq!(planned["tag_results"][0]["operation"], "planned");
    assert_eq!(repo.git("tag"), "");

    let made = repo.mc("tag-release --format json").success().json();
    assert_eq!(made["status"], "completed");
    assert_eq!(made["tags"]["b"], "b/v1.0.1");
    assert_eq!(repo.git("cat-file -t a/v1.1.0"), "tag");
    assert_eq!(on_remote(&repo, "b/v1.0.1"), commit);

    repo.git("tag --delete a/v1.1.0");
    repo.mc("tag-release").success();
    assert_eq!(repo.git("rev-parse a/v1.1.0"), repo.git("-C ../remote.git rev-parse a/v1.1.0"));
    let again = repo.mc("tag-release --format json").success().json();
    assert_eq!(again["status"], "already_up_to_date");
    repo.commit("Later").mc("tag-release").failure().says("not a release commit");
}

#[test]
fn every_clash_is_found_before_a_tag_is_made() {
    let (repo, _) = released(&Repo::new());
    repo.git("-C ../remote.git tag b/v1.0.1 main~");
    repo.git("tag a");
    repo.mc("tag-release").failure().says("`b/v1.0.1` exists on `origin`").says("beside `a`");
    assert_eq!(repo.git("tag"), "a");
}

#[cfg(unix)]
#[test]
fn a_refused_push_is_finished_by_the_next_run() {
    let (repo, commit) = released(&Repo::new());
    let hook = "../remote.git/hooks/update";
    repo.write(hook, "#!/bin/sh\ncase $1 in */b/*) echo not today; exit 1;; esac\n");
    let set_mode = |mode: &str| repo.tool("chmod", mode).args([hook]).success();
    set_mode("+x");
    repo.mc("tag-release").failure().says("not today");
    set_mode("a-x");
    repo.mc("tag-release").success();
    assert_eq!(on_remote(&repo, "b/v1.0.1"), commit);

    let fix = repo.commit("Fix").git("rev-parse HEAD");
    set_mode("+x");
    repo.mc("repair-release --from a/v1.1.0").failure().says("not today");
    assert_eq!(repo.git("rev-parse b/v1.0.1^{commit}"), commit);
    set_mode("a-x");
    repo.mc("repair-release --from a/v1.1.0").success();
    assert_eq!(on_remote(&repo, "b/v1.0.1"), fix);
}

#[test]
fn tags_stay_local_until_there_is_a_remote_and_leave_to_push() {
    let repo = two_crates(&Repo::new());
    let commit = release(&repo, "x", "a: minor");
    repo.mc("tag-release").success().says("no remote");
    add_remote(&repo, "upstream");
    repo.mc("tag-release --push=false").success();
    assert_eq!(repo.git("ls-remote --tags upstream"), "");
    repo.mc("tag-release").success();
    assert_eq!(on_remote(&repo, "a/v1.1.0"), commit);
}

#[test]
fn a_detached_linked_worktree_of_a_sha256_repository_is_tagged() {
    let repo = Repo::without_git();
    repo.git("init --quiet --object-format=sha256");
    let (repo, commit) = released(&repo);
    repo.git("worktree add --quiet --detach ../linked");
    repo.mc("tag-release").cwd("../linked").success();
    assert_eq!(on_remote(&repo, "a/v1.1.0"), commit);
}

#[test]
fn floating_tags_follow_stable_releases_and_never_go_back() {
    let repo = Repo::new().cargo("a", "1.0.0");
    repo.config("[defaults]\nfloating_tags = ['v{{ major }}', 'latest']\n").commit("Start");
    add_remote(&repo, "origin");
    let ship = |id, targets| {
        let commit = release(&repo, id, targets);
        repo.mc("tag-release").success();
        commit
    };
    let first = ship("one", "a: minor");
    let major = ship("two", "a: major");
    ship("next", "a: { version: 2.1.0-rc.1 }");
    repo.git(&format!("switch --quiet --create old {first}"));
    let backport = ship("fix", "a: patch");
    let floating = || ["v1", "v2", "latest"].map(|tag| on_remote(&repo, tag));
    assert_eq!(floating(), [&*backport, &major, &major]);

    let fix = repo.commit("Fix").git("rev-parse HEAD");
    repo.mc("repair-release --from v1.1.1").success();
    assert_eq!(floating(), [&*fix, &major, &major]);
}

#[test]
fn a_faulty_floating_tag_is_refused_at_its_line() {
    let repo = Repo::new().cargo("a", "1.0.0");
    repo.config("[defaults]\nfloating_tags = ['v{{ majro }}', 'a b']\n");
    repo.mc("validate").failure().says("majro").says("`a b`").says("monochange.toml:2");
}

#[test]
fn a_repair_needs_force_to_leave_the_history_of_the_release() {
    let (repo, _) = released(&Repo::new());
    repo.mc("repair-release --from HEAD").failure().says("no tag `a/v1.1.0`");
    repo.mc("tag-release").success();
    let repair = "repair-release --from a/v1.1.0 --target HEAD~ --format json";
    repo.mc(repair).failure().says("--force");
    assert_eq!(repo.mc(repair).args(["--force"]).success().json()["is_descendant"], false);
    assert_eq!(on_remote(&repo, "b/v1.0.1"), repo.git("rev-parse HEAD~"));
}

#[test]
fn only_a_release_branch_is_tagged() {
    let repo = two_crates(&Repo::new().config(SOURCE));
    add_remote(&repo, "origin");
    repo.git("switch --quiet --create topic");
    release(&repo, "x", "a: minor");
    repo.mc("tag-release").failure().says("no release branch");
    repo.mc("step:verify-release-branch --from main").success();
    repo.git("push --quiet origin topic:release/1.x");
    repo.append("monochange.toml", "[source.releases]\nbranches = ['release/*']\n");
    repo.mc("step:verify-release-branch").success().prints("release/1.x");
    repo.mc("tag-release").success();
}

#[test]
fn the_highest_tag_is_the_version_and_an_untagged_release_keeps_its_own() {
    let repo = two_crates(&Repo::new().config(FROM_TAGS));
    repo.write("Cargo.lock", "version = 4\n\n[[package]]\nname = \"a\"\nversion = \"1.0.0\"\n");
    for tag in ["a/v1.9.0", "a/v1.10.0", "a/v1.10.0-rc.1", "a/v7", "ab/v9.0.0"] {
        repo.git(&format!("tag {tag}"));
    }
    repo.changeset("x", "a: patch\nb: patch").mc("release").success();
    repo.changeset("y", "a: patch").mc("release").success();
    assert!(repo.read("crates/a/Cargo.toml").contains("\"1.10.2\""));
    assert!(repo.read("Cargo.lock").contains("\"1.10.2\""));
    assert!(repo.read("crates/b/Cargo.toml").contains("\"1.0.1\""));
}

#[test]
fn a_group_reads_its_template_for_members_without_a_version() {
    let repo = Repo::new().npm("ui", "0.0.0").write("packages/ui/package.json", r#"{"name":"ui"}"#);
    let group = "[group.sdk]\npackages = ['ui']\nversion_source = 'tag'\n\
                 version_format = '{{ ecosystem }}-{{ name }}@{{ version }}'\n";
    repo.config(group).changeset("x", "ui: minor").commit("Start").git("tag npm-sdk@3.1.0");
    let plan = repo.mc("release --format json").success().json();
    assert_eq!(plan["release_targets"][0]["tag_name"], "npm-sdk@3.2.0");
    assert_eq!(repo.read("packages/ui/package.json"), r#"{"name":"ui"}"#);
}

#[test]
fn a_shallow_clone_without_the_tags_releases_nothing() {
    let repo = two_crates(&Repo::new().config(FROM_TAGS));
    repo.git("tag a/v4.0.0");
    repo.changeset("x", "a: patch").commit("Change");
    repo.git("clone --quiet --no-local --depth 1 . ../shallow");
    repo.mc("status").cwd("../shallow").success().says("shallow");
    repo.mc("release").cwd("../shallow").failure().says("git fetch --unshallow --tags");
}

#[test]
fn a_release_that_was_committed_by_hand_has_a_way_to_its_tags() {
    let repo = Repo::new().cargo("core", "1.0.0").changeset("x", "core: minor").commit("Start");
    repo.mc("release").success();
    repo.commit("By hand").mc("tag-release").failure().says("git reset --soft HEAD~");
    repo.git("reset --soft HEAD~");
    repo.mc("commit-release").success();
    repo.mc("tag-release").success();
    assert_eq!(repo.git("tag"), "v1.1.0");
}
