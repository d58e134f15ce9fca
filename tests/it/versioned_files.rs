//! `versioned_files`: a version written where the config says, and nowhere else.

use insta::assert_snapshot;

use crate::repo::Repo;

fn with_entries(entries: &str) -> Repo {
    Repo::new().cargo("core", "1.0.0").changeset("streams", "core: minor").config(&format!(
        "[package.core]\npath = 'crates/core'\ntype = 'cargo'\nversioned_files = [{entries}]\n"
    ))
}

#[test]
fn each_form_changes_only_what_it_names() {
    for (path, form, text) in [
        ("a.md", r"regex = 'core@(?<version>\S+)'", "core@§ other@1.0.0\r\ncore@§"),
        ("a.json", "format = 'json', fields = ['a.v']", r#"{"v":"1.0.0", "a":{"v":"§"}}"#),
        ("a.toml", "format = 'toml', fields = ['a.v']", "v = '1.0.0'\n[a]\nv = '§' # 1.0.0\n"),
        ("a.yml", "format = 'yaml', fields = ['a.v']", "v: 1.0.0\na:\n  v: § # 1.0.0\n"),
        ("a.env", "format = 'env', fields = ['V']", "MIN_V=1.0.0\nexport V=\"§\"\n"),
        (
            "docs/Cargo.toml",
            "type = 'cargo'",
            "[package]\nname = 'docs'\nversion = '1.0.0'\n[dependencies]\ncore = '§'\nlog = '1.0.0'",
        ),
    ] {
        let repo = with_entries(&format!("{{ path = '{path}', {form} }}"));
        repo.write(path, text.replace('§', "1.0.0")).mc("release").success();
        assert_eq!(repo.read(path), text.replace('§', "1.1.0"));
    }
}

#[test]
fn a_glob_reaches_every_match() {
    let repo = with_entries("{ path = 'docs/**/*.md', regex = 'v(?<version>.+)' }");
    let paths = ["docs/a.md", "docs/deep/b.md", "docs/c.txt"];
    for path in paths {
        repo.write(path, "v1.0.0");
    }
    repo.mc("release").success();
    assert_eq!(paths.map(|path| repo.read(path)), ["v1.1.0", "v1.1.0", "v1.0.0"]);
}

#[test]
fn entries_that_find_nothing_are_reported() {
    let entries = ["gone.md", "README.md", "docs/*.md"]
        .map(|path| format!("\n  {{ path = '{path}', regex = 'v(?<version>[0-9.]+)' }},"));
    let repo = with_entries(&entries.concat()).write("README.md", "No number here\n");
    assert_snapshot!(repo.mc("release").refused());
}

#[test]
fn a_pattern_for_three_numbers_lasts_through_a_series() {
    let repo = with_entries(r"{ path = 'a.md', regex = 'core@(?<version>\d+\.\d+\.\d+)' }");
    repo.write("a.md", "core@1.0.0.").mc("pre enter beta").success();
    for (id, version) in [("one", "1.1.0-beta.0"), ("two", "1.1.0-beta.1")] {
        assert_eq!(repo.changeset(id, "core: patch").mc("release").success().stderr, "");
        assert_eq!(repo.read("a.md"), format!("core@{version}."));
    }
    repo.mc("pre exit").success();
    repo.mc("release").success();
    assert_eq!(repo.read("a.md"), "core@1.1.0.");
}

#[test]
fn a_pattern_that_would_lose_its_place_is_a_warning() {
    let repo = with_entries(r#"{ path = 'a.md', regex = '"(?<version>[0-9.]+)"' }"#);
    repo.write("a.md", "\"1.0.0\"").mc("pre enter beta").success();
    repo.mc("release").success().says("will not find `1.1.0-beta.0` in `a.md`");
}

#[test]
fn a_glob_leaves_the_old_entries_of_a_changelog() {
    let entry = r"{ path = '**/*.md', regex = 'core@(?<version>\S+)' }";
    let repo = with_entries(entry).append("monochange.toml", "changelog = 'NEWS.md'\n");
    repo.write("a.md", "core@1.0.0").write("NEWS.md", "## 1.0.0\n\nReplaces core@0.9.0\n");
    repo.mc("release").success();
    assert_eq!(repo.read("a.md"), "core@1.1.0");
    assert!(repo.read("NEWS.md").ends_with("Replaces core@0.9.0\n"));
}

#[test]
fn the_lockfile_of_a_wrapped_crate_follows() {
    for form in ["format = 'toml'", "type = 'cargo'"] {
        let entry = format!("path = 'shell/Cargo.toml', {form}, fields = ['package.version']");
        let repo = Repo::new()
            .write("package.json", r#"{"name": "app", "version": "1.0.0"}"#)
            .write("shell/Cargo.toml", "[package]\nname = 'shell'\nversion = '1.0.0'\n")
            .write("shell/src/lib.rs", "")
            .config(&format!("[package.app]\npath = '.'\nversioned_files = [{{ {entry} }}]\n"));
        repo.tool("cargo", "generate-lockfile --offline").cwd("shell").success();
        repo.changeset("x", "app: minor").mc("release").success();
        let metadata = repo.tool("cargo", "metadata --format-version 1 --locked --offline");
        metadata.cwd("shell").success().prints("1.1.0");
    }
}
