//! JavaScript lockfiles and catalogs after a release, judged by the package managers themselves.

use serde_json::{Value, json};

use crate::repo::Repo;

fn member(repo: &Repo, name: &str, mut manifest: Value) {
    manifest["name"] = name.into();
    manifest["version"] = "1.0.0".into();
    let folder = name.rsplit('/').next().unwrap();
    repo.write(&format!("packages/{folder}/package.json"), format!("{manifest:#}\n"));
}

/// Members that use each other from every table, and a tarball. `root` adds to the root manifest.
fn workspace(tool: &str, protocol: &str, mut root: Value) -> Repo {
    let repo = Repo::new().using(tool);
    let range = |range: &str| format!("{protocol}{range}");
    repo.write("../package/package.json", r#"{"name": "outside", "version": "1.0.0"}"#);
    repo.tool("tar", "-czf outside.tgz -C .. package").success();
    root["name"] = "root".into();
    root["private"] = true.into();
    root["workspaces"] = json!(["packages/*"]);
    root["dependencies"] = json!({"@s/core": range("^1.0.0"), "outside": "file:outside.tgz"});
    root["devDependencies"] = json!({"app": range("^1.0.0")});
    member(&repo, "@s/core", json!({}));
    let peer = json!({"@s/core": ">=1.0.0 <2"});
    let dev = json!({"@s/core": range("1.0.0")});
    member(&repo, "plugin", json!({"devDependencies": dev, "peerDependencies": peer}));
    member(&repo, "app", json!({"optionalDependencies": {"plugin": range("~1.0.0")}}));
    member(&repo, "site", json!({"dependencies": {"app": range("^1.0.0")}}));
    repo.write("package.json", format!("{root:#}\n"))
        .write(".gitignore", "node_modules\n.yarn\n.pnp.*\n")
        .changeset("rewrite", "'@s/core': major")
}

/// Adds members that use a catalog, an alias and a path.
fn indirect(repo: &Repo, alias: &str, path: &str) {
    member(repo, "listed", json!({"dependencies": {"@s/core": "catalog:", "app": "catalog:x"}}));
    member(repo, "renamed", json!({"dependencies": {"engine": alias, "plugin": path}}));
}

const CATALOGS: &str = "catalog:\n  '@s/core': ~1.0.0\ncatalogs:\n  x:\n    app: '*'\n";

/// After a release the locked install passes, and a lockfile made from nothing is the same.
#[track_caller]
fn assert_follows(repo: &Repo, program: &str, lockfile: &str, install: &str, locked: &str) {
    repo.tool(program, install).success();
    repo.mc("release").success();
    assert!(repo.read("package.json").contains("^2.0.0"));
    let edited = repo.read(lockfile);
    repo.tool(program, locked).success();
    std::fs::remove_file(repo.path(lockfile)).unwrap();
    repo.git("clean -dfXq");
    repo.tool(program, install).success();
    assert_eq!(edited, repo.read(lockfile));
}

#[test]
#[ignore = "needs .ci/tools"]
fn npm_would_write_the_same() {
    for version in 1..=3 {
        let repo = workspace("npm", "", json!({}));
        let flags = "--offline --no-audit --no-fund --no-update-notifier";
        let install = format!("install --package-lock-only --lockfile-version {version} {flags}");
        // Version 1 does not record the tarball's version, so `npm ci` refuses it offline.
        let locked = if version == 1 { install.clone() } else { format!("ci {flags}") };
        assert_follows(&repo, "npm", "package-lock.json", &install, &locked);
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn pnpm_would_write_the_same() {
    for settings in ["overrides:\n  plugin: workspace:~1.0.0\n", "injectWorkspacePackages: true\n"]
    {
        let repo = workspace("pnpm", "workspace:", json!({}));
        indirect(&repo, "workspace:@s/core@^1.0.0", "workspace:../plugin");
        let base = "packages: [packages/*]\nlinkWorkspacePackages: true\n";
        repo.write("pnpm-workspace.yaml", [base, settings, CATALOGS].concat());
        let locked = "install --offline --frozen-lockfile";
        assert_follows(
            &repo,
            "pnpm",
            "pnpm-lock.yaml",
            "install --offline --lockfile-only",
            locked,
        );
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn yarn_1_would_write_the_same() {
    let repo = workspace("yarn1", "", json!({}));
    let locked = "install --offline --frozen-lockfile";
    assert_follows(&repo, "yarn", "yarn.lock", "install --offline", locked);
}

#[test]
#[ignore = "needs .ci/tools"]
fn yarn_4_would_write_the_same() {
    let resolutions = json!({"resolutions": {"plugin": "workspace:~1.0.0"}});
    for (protocol, root) in [("", json!({})), ("workspace:", resolutions)] {
        let repo = workspace("yarn4", protocol, root);
        indirect(&repo, "workspace:packages/core", "workspace:^");
        repo.write(
            ".yarnrc.yml",
            format!("enableNetwork: false\nenableTelemetry: false\n{CATALOGS}"),
        );
        assert_follows(&repo, "yarn", "yarn.lock", "install", "install --immutable");
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn bun_would_write_the_same() {
    let root = json!({
        "catalog": {"@s/core": "~1.0.0"},
        "catalogs": {"x": {"app": "workspace:^1.0.0"}},
        "overrides": {"plugin": "workspace:~1.0.0"},
    });
    let repo = workspace("bun", "", root);
    indirect(&repo, "workspace:@s/core@^1.0.0", "workspace:*");
    assert_follows(&repo, "bun", "bun.lock", "install", "install --frozen-lockfile");
}

fn cataloged() -> Repo {
    let repo = Repo::new().npm("core", "1.0.0").changeset("rewrite", "core: major");
    member(&repo, "listed", json!({"dependencies": {"core": "catalog:"}}));
    member(&repo, "renamed", json!({"dependencies": {"engine": "workspace:core@^1.0.0"}}));
    repo.write("pnpm-workspace.yaml", "packages: [packages/*]\ncatalog:\n  core: ^1.0.0 # ours\n")
}

#[test]
fn a_catalog_or_an_alias_makes_a_dependent_except_for_changesets() {
    for (preset, planned) in [
        ("monochange", &["core 2.0.0", "listed 1.0.1", "renamed 1.0.1"][..]),
        ("changesets-2", &["core 2.0.0"]),
        ("changesets-3", &["core 2.0.0"]),
    ] {
        let repo = cataloged().config(&format!("[policy]\npreset = '{preset}'\n"));
        assert_eq!(repo.planned(), planned);
        repo.mc("release").success();
        assert!(repo.read("pnpm-workspace.yaml").ends_with("core: ^2.0.0 # ours\n"), "{preset}");
        assert!(repo.read("packages/renamed/package.json").contains("core@^2.0.0"), "{preset}");
    }
}

#[test]
fn a_range_that_pnpm_takes_from_the_registry_stays() {
    let lock = "importers:
  packages/app: {dependencies: {core: {specifier: ^1.0.0, version: 1.0.0}}}
  packages/listed: {dependencies: {core: {specifier: 'catalog:', version: 1.0.0}}}
catalogs: {default: {core: {specifier: ^1.0.0, version: 1.0.0}}}
";
    let repo = cataloged().write("pnpm-lock.yaml", lock);
    member(&repo, "app", json!({"dependencies": {"core": "^1.0.0"}}));
    let kept = ["pnpm-lock.yaml", "pnpm-workspace.yaml", "packages/app/package.json"];
    let before = kept.map(|path| repo.read(path));
    assert_eq!(repo.planned(), ["core 2.0.0", "renamed 1.0.1"]);
    repo.mc("release").success();
    assert_eq!(kept.map(|path| repo.read(path)), before);
}

#[test]
fn a_binary_lockfile_is_only_a_warning() {
    cataloged().write("bun.lockb", [0, 255]).mc("release").success().says("--save-text-lockfile");
}

#[test]
fn a_lockfile_that_cannot_change_is_not_parsed() {
    let repo = Repo::new().npm("core", "1.0.0").changeset("rewrite", "core: major");
    repo.write("pnpm-lock.yaml", "[ not YAML").mc("release").success();
}

#[test]
fn a_catalog_entry_that_is_missing_is_a_warning() {
    let repo = Repo::new().npm("core", "1.0.0");
    let uses = json!({ "core": "catalog:nope", "left": "catalog:", "tagged": "catalog:" });
    member(&repo, "app", json!({ "dependencies": uses }));
    repo.write("pnpm-workspace.yaml", "packages: [packages/*]\ncatalog:\n  tagged: latest\n");
    let outcome = repo.mc("validate --format json").success();
    let outcome = outcome.says("no entry for `core`").says("no entry for `left`");
    assert_eq!(outcome.json()["warnings"].as_array().unwrap().len(), 2);
}
