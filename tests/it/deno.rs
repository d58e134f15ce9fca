//! Deno packages: discovery, import maps and `deno.lock`.

use crate::repo::Repo;

fn package(name: &str, version: &str, more: &str) -> String {
    format!(r#"{{"name": "@s/{name}", "version": "{version}", "exports": "./mod.ts"{more}}}"#)
}

/// `app` imports `base` in three ways, and the root shares it.
fn workspace(version: &str) -> Repo {
    let root = format!(
        r#"{{ // by hand
  "workspace": {{"members": ["./libs/*", "./node", "!libs/old"]}},
  "imports": {{"base": "jsr:@s/base@^{version}"}},
  "scopes": {{"./x/": {{"base": "jsr:@s/base@{version}"}}}},
}}"#
    );
    let imports = format!(
        r#", "imports": {{"a": "jsr:@s/base@^{version}", "b/": "jsr:/@s/base@~{version}/", "c": "jsr:@s/base", "n": "npm:node-lib@^1.0.0"}}"#
    );
    Repo::new()
        .write("deno.json", root)
        .write("libs/base/deno.jsonc", package("base", version, ", // kept\r\n"))
        .write("libs/app/deno.json", package("app", "1.0.0", &imports))
        .write("libs/old/deno.json", package("old", "1.0.0", &imports))
        .write("libs/base/mod.ts", "")
        .write("libs/app/mod.ts", "")
        .write("node/package.json", r#"{"name": "node-lib", "version": "1.0.0"}"#)
}

#[test]
fn only_versions_and_ranges_change() {
    let repo = workspace("3.1.4").changeset("x", "'@s/base': major");
    let paths = ["deno.json", "libs/base/deno.jsonc", "libs/app/deno.json", "libs/old/deno.json"];
    let [root, base, app, old] = paths.map(|path| repo.read(path));
    assert_eq!(repo.planned(), ["@s/app 1.0.1", "@s/base 4.0.0"]);
    repo.mc("release").success();
    let app = app.replace(r#""1.0.0""#, r#""1.0.1""#);
    let [root, base, app] = [root, base, app].map(|text| text.replace("3.1.4", "4.0.0"));
    assert_eq!(paths.map(|path| repo.read(path)), [root, base, app, old]);
}

#[test]
fn an_npm_member_releases_those_that_import_it() {
    let repo = workspace("1.0.0").changeset("x", "node-lib: major");
    repo.mc("init").success();
    assert_eq!(repo.planned(), ["@s/app 1.0.1", "node-lib 2.0.0"]);
    repo.mc("release").success();
    assert!(repo.read("libs/app/deno.json").contains("npm:node-lib@^2.0.0"));
}

#[test]
fn a_config_without_a_name_is_no_package() {
    let repo = Repo::new().npm("a", "1.0.0").write("packages/a/deno.json", r#"{"tasks": {}}"#);
    let repo = repo.config("[package.a]\npath = 'packages/a'").changeset("x", "a: patch");
    assert_eq!(repo.planned(), ["a 1.0.1"]);
}

#[test]
fn import_maps_and_typed_files_follow() {
    let map = r#"{"imports": {"a": "jsr:@s/a@^1.0.0/sub"}}"#;
    let repo = Repo::new()
        .write("deno.json", r#"{"workspace": ["a"], "importMap": "./map.json"}"#)
        .write("a/deno.json", package("a", "1.0.0", ""))
        .write("map.json", map)
        .write("docs/deno.json", map)
        .config("[package.a]\npath = 'a'\nversioned_files = [{ path = 'docs/deno.json', type = 'deno' }]")
        .changeset("x", "a: minor");
    repo.mc("release").success();
    for path in ["map.json", "docs/deno.json"] {
        assert_eq!(repo.read(path), map.replace("1.0.0", "1.1.0"));
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn deno_would_write_the_same_lockfile() {
    // Deno writes no lockfile that would hold only members.
    let seed = r#"{"version": "5", "remote": {"https://example.com/x.ts": "00"}}"#;
    for (version, bump) in
        [("1.0.0", "minor"), ("1.9.2", "major"), ("0.2.3", "major"), ("0.2.0", "patch")]
    {
        let repo = workspace(version).using("deno").write("deno.lock", seed);
        let user =
            r#"{"name": "user", "version": "1.0.0", "dependencies": {"node-lib": "^1.0.0"}}"#;
        repo.write("libs/user/package.json", user);
        repo.tool("deno", "install").success();
        let before = repo.read("deno.lock");
        repo.changeset("x", &format!("'@s/base': {bump}\nnode-lib: {bump}"))
            .mc("release")
            .success();
        let after = repo.read("deno.lock");
        assert_ne!(after, before);
        repo.tool("deno", "install --frozen").success();
        repo.write("deno.lock", seed).tool("deno", "install").success();
        assert_eq!(repo.read("deno.lock"), after);
    }
}
