//! Publishing Go modules: their tags, on a bare remote.

use crate::publish_npm::statuses;
use crate::repo::Repo;

fn with_remote() -> Repo {
    let repo = Repo::new()
        .write("go.mod", "module x.org/m\n\ngo 1.22\n\nrequire x.org/m/a v0.1.0\n")
        .write("a/go.mod", "module x.org/m/a\n\ngo 1.22\n")
        .changeset("x", "x.org/m/a: minor\nx.org/m: minor")
        .commit("Start");
    repo.git("init --quiet --bare ../remote.git");
    repo.git("remote add origin ../remote.git");
    repo
}

fn released() -> Repo {
    let repo = with_remote();
    repo.git("tag v1.0.0");
    repo.git("tag a/v1.0.0");
    repo.mc("commit-release").success();
    repo
}

fn pushed(repo: &Repo) -> String {
    repo.git("-C ../remote.git tag")
}

#[test]
fn only_the_missing_tags_are_pushed_at_the_release_commit() {
    let repo = released();
    repo.mc("publish --dry-run").success().prints("x.org/m/a");
    assert_eq!(pushed(&repo), "");
    repo.mc("publish --package x.org/m/a").success();
    assert_eq!(pushed(&repo), "a/v1.1.0");

    // A tag that only this clone has is not published yet.
    repo.git("tag v1.1.0");
    let report = repo.mc("publish --format json").success().json();
    assert_eq!(statuses(&report), ["x.org/m/a skipped_existing", "x.org/m published"]);
    for tag in ["a/v1.1.0", "v1.1.0"] {
        let commit = repo.git(&format!("-C ../remote.git rev-parse {tag}^{{commit}}"));
        assert_eq!(commit, repo.git("rev-parse HEAD"));
    }
}

#[test]
fn later_work_stays_out_of_the_tag() {
    let repo = released();
    let release = repo.git("rev-parse HEAD");
    repo.write("later.txt", "").commit("Later").mc("publish --all").success();
    assert_eq!(repo.git("-C ../remote.git rev-parse a/v1.1.0^{commit}"), release);
}

#[test]
fn a_module_that_was_never_released_gets_no_tag() {
    let repo = with_remote();
    let outcome = repo.mc("publish --all").failure();
    assert!(outcome.to_string().contains("no release in this clone's history"), "{outcome}");
    assert_eq!(pushed(&repo), "");
}

#[test]
fn a_remote_that_does_not_answer_gets_no_tag() {
    let repo = released();
    repo.git("remote set-url origin ../absent.git");
    repo.mc("publish").failure();
    assert_eq!(repo.git("tag"), "a/v1.0.0\nv1.0.0");
}
