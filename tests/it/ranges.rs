//! Internal ranges follow the packages that they name.

use insta::assert_snapshot;

use crate::repo::Repo;

/// Gives `core` 1.2.0 a major release, and asserts that `text` at `path` changes only at its `§`.
#[track_caller]
fn assert_follows(repo: &Repo, path: &str, text: &str, [before, after]: [&str; 2]) {
    repo.write(path, text.replace('§', before)).changeset("rewrite", "core: major");
    repo.mc("release").success();
    assert_eq!(repo.read(path), text.replace('§', after));
}

#[test]
fn npm_keeps_operators_and_protocols() {
    for change in [
        ["^1.2.0", "^2.0.0"],
        ["~1.2.0", "~2.0.0"],
        ["1.2.0", "2.0.0"],
        ["workspace:^1.0.0", "workspace:^2.0.0"],
        [">=1.0.0 <2.0.0", ">=2.0.0 <3.0.0"],
        ["^0.9.0 || ^1.0.0", "^0.9.0 || ^1.0.0 || ^2.0.0"],
        ["^1.0.0 || ^2.0.0"; 2],
        ["*"; 2],
        ["workspace:*"; 2],
        ["npm:other@^1.2.0"; 2],
    ] {
        let text = r#"{ "name": "app", "peerDependencies": { "core": "§", "other": "^1.2.0" } }"#;
        assert_follows(
            &Repo::new().npm("core", "1.2.0"),
            "packages/app/package.json",
            text,
            change,
        );
    }
}

#[test]
fn the_root_follows_too() {
    let text = r#"{ "workspaces": ["packages/*"], "devDependencies": { "core": "^§" } }"#;
    assert_follows(&Repo::new().npm("core", "1.2.0"), "package.json", text, ["1.2.0", "2.0.0"]);
}

#[test]
fn an_unmanaged_crate_follows_wherever_it_has_a_path() {
    let repo = Repo::new().cargo("core", "1.2.0");
    repo.config("package.core = { path = 'crates/core', type = 'cargo' }");
    let text = "[package]
        name = 'app'
        version = '1.2.0'
        [dependencies]
        engine = { package = 'core', path = '../core', version = '=§' } # renamed
        [target.'cfg(unix)'.build-dependencies.core]
        version = \"~§\"
        path = '../core'
        [dev-dependencies]
        core = '1.2.0' # from the registry";
    assert_follows(&repo, "crates/app/Cargo.toml", text, ["1.2.0", "2.0.0"]);
}

#[test]
fn dart_follows_in_both_forms() {
    let repo = Repo::new().dart("core", "1.2.0").dart("app", "1.0.0");
    let text = "name: app\ndependencies:\n  core: ^§ # ours\ndev_dependencies:\n  core:\n    version: '^§'\n";
    assert_follows(&repo, "dart/app/pubspec.yaml", text, ["1.2.0", "2.0.0"]);
}

#[test]
fn a_range_that_cannot_be_rewritten_stops_the_release() {
    let repo = Repo::new().npm("core", "1.2.0").changeset("rewrite", "core: major");
    let text = r#"{ "name": "app", "dependencies": { "core": "<2.0.0" } }"#;
    assert_snapshot!(repo.write("packages/app/package.json", text).mc("release").refused());
}

#[test]
fn a_range_that_a_patched_crate_leaves_is_a_warning() {
    let repo = Repo::new().cargo("core", "1.0.0").cargo("app", "1.0.0");
    repo.append("crates/app/Cargo.toml", "[dependencies]\ncore = '1.0.0'\n");
    let warnings = |bump| {
        repo.changeset("x", &format!("core: {bump}")).mc("release --dry-run").success().stderr
    };
    assert_eq!(warnings("major"), "");
    repo.append("Cargo.toml", "[patch.crates-io]\ncore.path = 'crates/core'\n");
    assert_eq!(warnings("minor"), "");
    assert!(warnings("major").contains("`[patch]` no longer applies"));
}

#[test]
fn a_star_on_a_prerelease_is_a_warning_under_yarn() {
    let repo = Repo::new().npm("a", "1.0.0").changeset("x", "a: minor");
    repo.write("packages/b/package.json", r#"{"name": "b", "dependencies": {"a": "*"}}"#);
    assert_eq!(repo.write("yarn.lock", "").mc("release --dry-run").success().stderr, "");
    repo.mc("pre enter beta").success();
    repo.mc("release").success().says("Yarn takes no prerelease for `*`");
}
