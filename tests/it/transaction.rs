//! A release is all or nothing. A lockfile command is the tests' way into the middle of one.

use insta::assert_snapshot;

use crate::repo::Repo;

/// Makes the next release, and no later one, run `script` once its edits are on disk.
fn interrupt(repo: &Repo, script: &str) -> Repo {
    let once = "if [ -e ../once.sh ]; then mv ../once.sh ../ran.sh; . ../ran.sh; fi";
    repo.cargo("core", "1.0.0").changeset("fix", "core: patch").write("../once.sh", script).config(
        &format!("ecosystems.cargo.lockfile_commands = [{{ command = '{once}', shell = true }}]"),
    )
}

fn killed(repo: &Repo) -> Repo {
    let status = interrupt(repo, "kill -KILL $PPID").mc("release -q").command.status().unwrap();
    assert_eq!(status.code(), None);
    repo.clone()
}

#[test]
fn the_next_release_recovers_and_ships_once() {
    for start in [Repo::new, Repo::without_git] {
        let (repo, calm) = (killed(&start()), interrupt(&start(), ""));
        repo.mc("release --allow-empty").success().says("recovered from an interrupted run");
        calm.mc("release").success();
        assert_eq!(repo.files(), calm.files());
    }
}

#[test]
fn readers_warn_and_leave_recovery_to_a_writer() {
    let repo = killed(&Repo::new());
    assert_snapshot!(repo.untouched(|| repo.mc("status").success()));
    repo.untouched(|| repo.mc("release --dry-run --allow-empty").success().says("interrupted"));
}

#[test]
fn recovery_keeps_what_was_edited_since() {
    let repo = killed(&Repo::new()).append("crates/core/Cargo.toml", "\n[features]\nfast = []\n");
    assert_snapshot!(repo.mc("release --allow-empty").success());
    let manifest = repo.read("crates/core/Cargo.toml");
    assert!(manifest.contains("\"1.0.1\"") && manifest.ends_with("fast = []\n"), "{manifest}");
}

#[test]
fn a_second_writer_is_refused_but_a_new_changeset_is_welcome() {
    let script = r#""$MC" release 2> ../second.txt; "$MC" change -p core -m Later"#;
    let repo = interrupt(&Repo::new(), script);
    repo.mc("release").env("MC", env!("CARGO_BIN_EXE_mc")).success();
    assert!(repo.read("../second.txt").contains("another `mc` is already writing"));
    assert_eq!(repo.planned(), ["core 1.0.2"]);
}

#[test]
fn a_file_that_cannot_be_written_stops_everything() {
    let repo = interrupt(&Repo::new(), "").write("crates/core/CHANGELOG.md/in-the-way", "");
    repo.mc("release").refused().says("crates/core/CHANGELOG.md");
}

#[test]
fn recovery_brings_no_changeset_to_a_commit_that_lacks_it() {
    for moves in ["switch --quiet old", "switch --quiet older", "revert --no-edit HEAD"] {
        let repo = interrupt(&Repo::new(), "kill -KILL $PPID").cargo("core", "0.9.0");
        repo.commit("Older").git("rm --quiet .changeset/fix.md");
        repo.commit("Drop").git("branch older");
        repo.cargo("core", "1.0.0").commit("Old").git("branch old");
        repo.changeset("big", "core: major").commit("Rewrite");
        assert_eq!(repo.mc("release").outcome().code, None);
        for line in ["reset --quiet --hard", "clean --quiet -fd", moves] {
            repo.git(line);
        }
        repo.changeset("small", "core: patch");
        repo.mc("release").success().says("`.changeset/big.md` was not brought back");
        let changelog = repo.read("crates/core/CHANGELOG.md");
        assert!(changelog.contains("of small") && !changelog.contains("of big"), "{changelog}");
    }
}

#[test]
fn recovery_restores_an_uncommitted_changeset_after_another_commit() {
    let repo = interrupt(&Repo::new(), "kill -KILL $PPID").commit("Start");
    repo.changeset("new", "core: minor");
    assert_eq!(repo.mc("release").outcome().code, None);
    repo.git("commit --quiet --allow-empty --message Unrelated");
    repo.mc("release").success().says("rolled back");
    assert_eq!(repo.read(".changeset-released/main.txt"), "fix\nnew\n");
}

#[test]
fn a_commit_of_any_part_keeps_the_release() {
    for (paths, setting) in [(".changeset", "false"), ("--all", "true")] {
        let repo = interrupt(&Repo::new(), "kill -KILL $PPID").commit("Start");
        // libgit2 cannot read such an index.
        repo.git(&format!("config core.splitIndex {setting}"));
        assert_eq!(repo.mc("release").outcome().code, None);
        repo.git(&format!("add {paths}"));
        repo.git("commit --quiet --message Part");
        repo.mc("release --allow-empty").success().says("were kept");
        assert!(repo.read("crates/core/CHANGELOG.md").contains("of fix"));
    }
}

#[test]
fn a_changeset_that_was_renamed_after_a_clean_up_ships_once() {
    let repo = interrupt(&Repo::new(), "kill -KILL $PPID").commit("Start");
    assert_eq!(repo.mc("release").outcome().code, None);
    for line in ["reset --hard", "clean -fd", "mv .changeset/fix.md .changeset/better.md"] {
        repo.git(line);
    }
    repo.mc("release").success();
    assert_eq!(repo.read(".changeset-released/main.txt"), "better\n");
}
