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
