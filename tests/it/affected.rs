//! `mc affected`: whether a branch has a changeset for each package that it changes.

use serde_json::{Value, json};

use crate::repo::Repo;

fn branch(repo: &Repo) -> Repo {
    let repo = repo.commit("Start");
    repo.git("switch -qc topic");
    repo
}

fn two_crates() -> Repo {
    Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0")
}

fn report(repo: &Repo, flags: &str) -> Value {
    repo.mc(&format!("affected --format json {flags}")).success().json()
}

#[test]
fn only_a_changeset_of_this_branch_covers() {
    let repo = branch(&two_crates().changeset("old", "b: patch").changeset("broken", "c: patch"));
    repo.write("crates/b/src/lib.rs", "// b").commit("Change b").git("switch -q main");
    repo.write("crates/a/src/lib.rs", "// a").commit("Change a").git("switch -q topic");

    let failed = repo.untouched(|| repo.mc("affected --verify --format json").failure());
    assert_eq!(failed.says("covers `b`").json()["affected_package_ids"], json!(["b"]));
    assert_eq!(report(&repo, "--from main")["status"], "failed");
    repo.changeset("new", "b: patch");
    assert_eq!(report(&repo, "--verify")["status"], "passed");
    repo.changeset("typo", "b: ptach").mc("affected --verify").failure().says("typo.md");
}

#[test]
fn a_group_or_an_empty_changeset_covers() {
    let repo = branch(&two_crates().cargo("c", "1.0.0").config("group.g.packages = ['a', 'b']"));
    for name in ["a", "b", "c"] {
        repo.write(&format!("crates/{name}/new"), "");
    }
    assert_eq!(report(&repo.changeset("g", "g: patch"), "")["uncovered_package_ids"], json!(["c"]));
    assert_eq!(report(&repo.changeset("empty", ""), "--verify")["status"], "passed");
}

#[test]
fn rules_decide_which_packages_a_path_counts_for() {
    let repo = two_crates().write("package.json", r#"{"name": "top", "version": "1.0.0"}"#).config(
        "changesets.affected = { changed_paths = ['all/**'], ignored_paths = ['**/*.snap'] }
         package.top = { path = '.', type = 'npm' }
         package.a = { path = 'crates/a', type = 'cargo', ignored_paths = ['tests/**'] }
         package.b = { path = 'crates/b', type = 'cargo', additional_paths = ['proto', '../x'] }",
    );
    for (path, packages) in [
        ("crates/a/src/lib.rs", &["a"][..]),
        ("crates/ab", &["top"]),
        ("crates/a/tests/it.rs", &[]),
        ("crates/b/CHANGELOG.md", &[]),
        (".changeset-released/main", &[]),
        ("proto/x.proto", &["b", "top"]),
        ("crates/x/y", &["b", "top"]),
        ("all/x", &["a", "b", "top"]),
        ("all/x.snap", &[]),
    ] {
        let found = report(&repo, &format!("--changed-paths {path}"));
        assert_eq!(found["affected_package_ids"], json!(packages), "{path}");
    }
}

#[test]
fn a_label_a_release_branch_or_the_config_lifts_the_duty() {
    let repo = branch(&two_crates().config("changesets.affected.skip_labels = ['chore']"));
    repo.write("crates/a/new", "").commit("Change a").mc("affected --verify --label x").failure();
    assert_eq!(report(&repo, "--verify --label chore")["status"], "skipped");
    repo.git("switch -qc monochange/release/release-pr");
    assert_eq!(report(&repo, "--verify")["status"], "skipped");
    repo.git("switch -q --detach");
    repo.mc("affected --verify").env("GITHUB_HEAD_REF", "changeset-release/main").success();
    repo.config("changesets.affected.required = false");
    assert_eq!(report(&repo, "--verify")["status"], "not_required");
}

#[test]
fn a_shared_dependency_counts_for_its_users() {
    let cargo =
        |entries| format!("workspace.members = ['crates/*']\n[workspace.dependencies]\n{entries}");
    let repo = two_crates()
        .write("Cargo.toml", cargo("x = '1'\ny = { version = '1', features = ['z'] }"))
        .append("crates/a/Cargo.toml", "[dependencies]\nx.workspace = true\n")
        .append("crates/b/Cargo.toml", "[dependencies]\ny.workspace = true\nx = '1'\n");
    branch(&repo).write("Cargo.toml", cargo("y = { features = ['z'], version = '1' }\nx = '2'"));
    assert_eq!(report(&repo, "")["affected_package_ids"], json!(["a"]));
    assert_eq!(report(&repo, "--changed-paths Cargo.toml")["affected_package_ids"], json!(["a"]));
}

#[test]
fn a_catalog_entry_counts_for_its_users() {
    let catalogs =
        r#""packages": ["p/*"], "catalog": {"x": "^1"}, "catalogs": {"old": {"x": "^0"}}"#;
    for (file, text) in [
        ("pnpm-workspace.yaml", format!("{{{catalogs}}}")),
        ("package.json", format!(r#"{{"workspaces": {{{catalogs}}}}}"#)),
    ] {
        let repo = Repo::new().write("package.json", "{}").write(file, &text);
        for (name, range) in [("a", "catalog:"), ("b", "catalog:old"), ("c", "^1")] {
            let manifest = json!({"name": name, "version": "1.0.0", "dependencies": {"x": range}});
            repo.write(&format!("p/{name}/package.json"), manifest.to_string());
        }
        branch(&repo).write(file, text.replace("^1", "^2"));
        assert_eq!(report(&repo, "")["affected_package_ids"], json!(["a"]), "{file}");
        repo.write(file, text.replace("^0", "^2"));
        assert_eq!(report(&repo, "")["affected_package_ids"], json!(["b"]), "{file}");
    }
}

#[test]
fn a_shallow_clone_is_told_what_to_fetch() {
    let repo = branch(&two_crates()).write("crates/a/new", "").commit("Change a");
    repo.git("switch -q main");
    repo.git("clone -q --no-local --depth 1 --branch topic . clone");
    for line in ["affected", "affected --from origin/main"] {
        repo.mc(line).cwd("clone").failure().says("git fetch --unshallow");
    }
    repo.git("-C clone fetch -q --unshallow origin +refs/heads/*:refs/remotes/origin/*");
    repo.mc("affected --verify --from origin/main").cwd("clone").failure().says("covers `a`");
}
