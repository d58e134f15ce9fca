//! Go modules: versions from tags, and `require` lines.

use crate::repo::Repo;

fn module(repo: &Repo, folder: &str, path: &str, more: &str) -> Repo {
    repo.write(&format!("{folder}/go.mod"), format!("module x.org/{path}\n\ngo 1.22\n\n{more}"))
}

fn tagged(repo: &Repo, tags: &[&str]) -> Repo {
    repo.commit("Start");
    for tag in tags {
        repo.git(&format!("tag {tag}"));
    }
    repo.clone()
}

/// The tags that a release from `folder` would make.
fn tags(repo: &Repo, folder: &str) -> Vec<String> {
    let summary = repo.mc("release --dry-run --format json").cwd(folder).success().json();
    let targets = summary["release_targets"].as_array().unwrap().iter();
    let made = targets.filter(|target| target["tag"] == true);
    made.map(|target| target["tag_name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn nested_modules_are_tagged_by_folder_before_and_after_init() {
    let repo = Repo::new();
    module(&repo, ".", "m", "require x.org/m/a/v2 v2.9.0\n");
    module(&repo, "a/v2", "m/a/v2", "");
    for skipped in ["testdata/t", "vendor/v", "examples/e"] {
        module(&repo, skipped, skipped, "require x.org/m v1.0.0\n");
    }
    tagged(&repo, &["v1.0.0", "v2.0.0", "a/v1.5.0", "a/v2.9.0", "a/v2.10.0", "a/v3.0.0"]);
    repo.changeset("x", "x.org/m/a/v2: minor");
    assert_eq!(tags(&repo, "."), ["v1.0.1", "a/v2.11.0"]);
    repo.mc("init").success();
    assert_eq!(tags(&repo, "."), ["v1.0.1", "a/v2.11.0"]);
}

#[test]
fn tags_count_from_the_top_of_the_repository() {
    let repo = module(&Repo::new(), "go/a", "m/go/a", "");
    repo.write("go/.changeset/x.md", "---\nx.org/m/go/a: patch\n---\n\nMend it\n");
    assert_eq!(tags(&tagged(&repo, &["a/v1.0.0"]), "go"), ["go/a/v0.0.1"]);
}

#[test]
fn require_lines_follow_unless_replaced_by_another_source() {
    let repo = module(&Repo::new(), "base", "base", "");
    let lines = "require (\r\n\t\"x.org/base\" v0.0.0-20240101000000-abcdefabcdef // indirect\r\n\tx.org/base2 v1.0.0\r\n)\r\n";
    module(&repo, "app", "app", lines);
    module(&repo, "old", "old", "require x.org/base v3.0.0+incompatible\n");
    module(
        &repo,
        "fork",
        "fork",
        "require x.org/base v1.0.0\nreplace x.org/base => y.org/b v1.0.0\n",
    );
    let [app, fork] = ["app/go.mod", "fork/go.mod"].map(|path| repo.read(path));
    tagged(&repo, &["base/v1.0.0"]).changeset("x", "x.org/base: minor").mc("release").success();
    assert_eq!(repo.read("app/go.mod"), app.replace("0.0.0-20240101000000-abcdefabcdef", "1.1.0"));
    assert!(repo.read("old/go.mod").ends_with("x.org/base v1.1.0\n"));
    assert_eq!(repo.read("fork/go.mod"), fork);
}

#[test]
fn a_second_major_needs_its_module_path() {
    let repo = module(&Repo::new(), "a", "a", "").config("[package.a]\npath = 'a'");
    tagged(&repo, &["a/v1.4.0"]).changeset("x", "a: major");
    repo.mc("release").refused().says("x.org/a/v2");
    assert_eq!(tags(&module(&repo, "a", "a/v2", ""), "."), ["a/v2.0.0"]);
}

#[test]
fn members_of_a_group_keep_their_own_tags() {
    let repo = module(&module(&Repo::new(), ".", "m", ""), "a", "m/a", "").config(
        "package.m.path = '.'\npackage.a.path = 'a'\n\
         [group.all]\npackages = ['m', 'a']\ntag = true\nversion_format = 'primary'",
    );
    tagged(&repo, &["v1.2.0", "a/v1.2.0"]).changeset("x", "a: minor");
    assert_eq!(tags(&repo, "."), ["v1.3.0", "a/v1.3.0"]);
}

#[test]
fn a_typed_entry_writes_the_v_once() {
    let repo = module(&Repo::new(), "a", "a", "").changeset("x", "a: patch").config(
        "[package.a]\npath = 'a'\nversioned_files = [{ path = 'docs/go.mod', type = 'go', prefix = '' }]",
    );
    module(&repo, "docs", "docs", "require x.org/a v1.0.0\n");
    tagged(&repo, &["a/v1.0.0"]).mc("release").success();
    assert!(repo.read("docs/go.mod").ends_with("x.org/a v1.0.1\n"));
}

#[test]
#[ignore = "needs .ci/tools"]
fn go_resolves_the_modules_before_their_tags_exist() {
    let require = "require x.org/base v1.0.0\n";
    let replaced = format!("{require}replace x.org/base => ../base\n");
    let work = "go 1.22\nuse (\n\t.\n\t./app\n\t./base\n)\nreplace x.org/base v1.0.0 => ./base\n";
    for (app, work) in [(require, Some(work)), (&replaced, None)] {
        let repo = module(&Repo::new().using("go"), "app", "app", app);
        module(&module(&repo, ".", "m", ""), "base", "base", "");
        repo.write("base/base.go", "package base\n");
        repo.write("app/app.go", "package app\n\nimport _ \"x.org/base\"\n");
        if let Some(work) = work {
            repo.write("go.work", work);
        }
        tagged(&repo, &["base/v1.0.0"]).changeset("x", "x.org/base: minor\nx.org/m: patch");
        repo.mc("release").success();
        assert!(repo.read("app/go.mod").contains("require x.org/base v1.1.0\n"));
        for line in ["list -m all", "list -deps ./..."] {
            repo.tool("go", line).env("GOPROXY", "off").cwd("app").success().prints("x.org/base");
        }
    }
}

#[test]
fn a_half_undone_release_is_noticed_though_no_manifest_has_a_version() {
    let repo = module(&Repo::new(), ".", "m", "").changeset("x", "x.org/m: minor");
    tagged(&repo, &["v1.0.0"]).mc("release").success();
    repo.git("restore .");
    repo.mc("release").refused().says("was undone");
}

#[test]
fn a_vendored_module_is_a_warning() {
    let repo = Repo::new();
    module(&repo, "a", "m/a", "");
    module(&repo, "b", "m/b", "require x.org/m/a v1.0.0\nreplace x.org/m/a => ../a\n");
    tagged(&repo, &["a/v1.0.0", "b/v1.0.0"]).changeset("x", "x.org/m/a: minor");
    assert_eq!(repo.mc("release --dry-run").success().stderr, "");
    repo.write("b/vendor/modules.txt", "").mc("release").success().says("go mod vendor");
}
