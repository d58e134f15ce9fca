//! Publishing with the real npm, pnpm, Yarn and Bun, to a real registry on loopback.

use serde_json::{Value, json};

use crate::repo::Repo;
use crate::server::{Daemon, Fake, Reply};

const VERDACCIO: &str = "\
storage: ./storage
auth: {htpasswd: {file: ./htpasswd}}
uplinks: {}
packages: {'**': {access: $all, publish: $all}}
middlewares: {audit: {enabled: false}}
web: {enable: false}
";

fn npmrc(url: &str) -> String {
    let host = url.trim_start_matches("http:");
    format!(
        "registry={url}/\n{host}/:_authToken=hidden-token\nupdate-notifier=false\naudit=false\nfetch-retries=0\n"
    )
}

/// A repository whose clients all lead to a new, empty registry.
fn served() -> (Repo, Daemon) {
    let repo = Repo::new().using("npm").using("verdaccio").write("../v/v.yaml", VERDACCIO);
    let registry = Daemon::start(|port| {
        repo.tool("verdaccio", &format!("--config ../v/v.yaml --listen 127.0.0.1:{port}")).command
    });
    repo.write("../home/.npmrc", npmrc(&registry.url));
    (repo.write(".gitignore", "node_modules\n.yarn\n"), registry)
}

fn package(repo: &Repo, name: &str, version: &str, dependencies: &Value) {
    let manifest =
        json!({"name": format!("@t/{name}"), "version": version, "dependencies": dependencies});
    repo.npm(name, version)
        .write(&format!("packages/{name}/package.json"), format!("{manifest:#}"));
}

fn release(repo: &Repo, targets: &str) {
    repo.changeset(
        &format!("after-{}", repo.commit("Work").git("rev-parse --short HEAD")),
        targets,
    );
    repo.commit("Note").mc("commit-release").success();
}

fn stored(repo: &Repo, name: &str) -> Value {
    serde_json::from_str(&repo.read(&format!("../v/storage/@t/{name}/package.json"))).unwrap()
}

/// The statuses in a report, as `package status`.
pub(crate) fn statuses(report: &Value) -> Vec<String> {
    let packages = report["package_publish"]["packages"].as_array().unwrap().iter();
    packages
        .map(|it| ["package", "status"].map(|key| it[key].as_str().unwrap()).join(" "))
        .collect()
}

fn publish(repo: &Repo) -> Vec<String> {
    statuses(&repo.mc("publish --format json").success().json())
}

/// `app` depends on `core` by `range`. What is published can be installed, and is published once.
fn round_trip(repo: &Repo, install: (&str, &str), range: &str) {
    package(repo, "core", "1.0.0", &json!({}));
    package(repo, "app", "1.0.0", &json!({"@t/core": range}));
    repo.tool(install.0, install.1).success();
    release(repo, "'@t/core': major\n'@t/app': minor");
    assert_eq!(publish(repo), ["@t/core published", "@t/app published"]);
    assert_eq!(publish(repo), ["@t/app skipped_existing", "@t/core skipped_existing"]);
    assert_eq!(repo.git("status --porcelain") + &repo.git("tag"), "");
    assert_eq!(stored(repo, "app")["versions"]["1.1.0"]["dependencies"]["@t/core"], "^2.0.0");

    repo.write("../user/package.json", "{}").tool("npm", "install @t/app").cwd("../user").success();
    assert!(repo.read("../user/node_modules/@t/core/package.json").contains("2.0.0"));
}

#[test]
#[ignore = "needs .ci/tools"]
fn npm_publishes_what_installs() {
    let (repo, _registry) = served();
    round_trip(&repo, ("npm", "install"), "^1.0.0");
}

#[test]
#[ignore = "needs .ci/tools"]
fn pnpm_publishes_what_installs() {
    let (repo, _registry) = served();
    repo.write("pnpm-workspace.yaml", "packages: ['packages/*']\n");
    round_trip(&repo.using("pnpm"), ("pnpm", "install"), "workspace:^");
}

#[test]
#[ignore = "needs .ci/tools"]
fn yarn_1_publishes_what_installs() {
    let (repo, registry) = served();
    repo.write(
        ".yarnrc",
        format!("registry \"{}\"\ndisable-self-update-check true\n", registry.url),
    );
    round_trip(&repo.using("yarn1"), ("yarn", "install"), "^1.0.0");
}

#[test]
#[ignore = "needs .ci/tools"]
fn yarn_4_publishes_what_installs_and_looks_where_it_publishes() {
    let (repo, registry) = served();
    let mirror = Fake::start((), |(), _, _| Reply::new(404, ""));
    let settings = json!({
        "npmRegistryServer": mirror.url, "npmPublishRegistry": registry.url,
        "npmAuthToken": "hidden-token", "unsafeHttpWhitelist": ["127.0.0.1"],
        "nodeLinker": "node-modules", "enableTelemetry": false,
    });
    repo.write(".yarnrc.yml", settings.to_string());
    round_trip(&repo.using("yarn4"), ("yarn", "install"), "workspace:^");
}

#[test]
#[ignore = "needs .ci/tools"]
fn bun_publishes_what_installs_and_placeholders() {
    let (repo, _registry) = served();
    let repo = repo.using("bun");
    round_trip(&repo, ("bun", "install"), "workspace:^");
    package(&repo, "new", "1.0.0", &json!({}));
    repo.mc("placeholder-publish --package @t/new").success();
    assert_eq!(stored(&repo, "new")["dist-tags"]["placeholder"], "0.0.0");
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_placeholder_goes_to_the_manifests_registry_whatever_the_scope_has() {
    let (repo, registry) = served();
    let other = Fake::start(0, |requests, _, _| {
        *requests += 1;
        Reply::new(404, "")
    });
    let manifest =
        json!({"name": "@t/a", "version": "1.0.0", "publishConfig": {"registry": registry.url}});
    repo.npm("a", "1.0.0").write("packages/a/package.json", manifest.to_string());
    repo.write(".npmrc", format!("@t:registry={}\n", other.url)).commit("Start");
    repo.untouched(|| repo.mc("placeholder-publish").success());
    assert_eq!(stored(&repo, "a")["dist-tags"]["placeholder"], "0.0.0");
    assert_eq!(*other.state(), 0);
}

#[cfg(unix)]
#[test]
#[ignore = "needs .ci/tools"]
fn after_a_kill_a_fresh_clone_uploads_what_is_missing_in_order() {
    let (repo, registry) = served();
    repo.config(&format!("[ecosystems.npm.publish]\nregistry = \"{}\"\n", registry.url));
    package(&repo, "a", "1.0.0", &json!({"@t/b": "^1.0.0"}));
    package(&repo, "b", "1.0.0", &json!({"@t/c": "^1.0.0"}));
    package(&repo, "c", "1.0.0", &json!({}));
    release(&repo, "'@t/a': patch\n'@t/b': patch\n'@t/c': patch");
    // Runs the real npm, and after an upload kills the `mc` that started it.
    let fatal = crate::publish_dart::stand_in(
        &repo,
        "npm",
        r#"PATH=${PATH#*:} npm "$@" || exit
[ "$1" = publish ] || exit 0
echo "${PWD##*/}" >>"$HOME/uploads"; kill -9 $PPID"#,
    );
    for (clone, uploads) in ["c\n", "c\nb\n", "c\nb\na\n"].into_iter().enumerate() {
        repo.git(&format!("clone --quiet . ../{clone}"));
        let killed = fatal.mc("publish").cwd(&format!("../{clone}")).command.output().unwrap();
        assert_eq!(killed.status.code(), None, "{killed:?}");
        assert_eq!(repo.read("../home/uploads"), uploads);
    }
    assert_eq!(publish(&fatal), ["a", "b", "c"].map(|it| format!("@t/{it} skipped_existing")));
}

/// A repository that publishes to a registry which has only version 2.0.0 of every package.
fn listed() -> (Repo, Fake<()>) {
    let registry =
        Fake::start((), |(), _, _| Reply::json(200, &json!({"versions": {"2.0.0": {}}})));
    let config =
        format!("[ecosystems.npm.publish]\nregistry = \"{}\"\naccess = \"public\"\n", registry.url);
    (Repo::new().config(&config), registry)
}

#[test]
fn only_the_highest_stable_version_asks_for_latest() {
    let (repo, _registry) = listed();
    let cases = [
        ("2.0.1", "latest"),
        ("1.4.2", "release-1.4"),
        ("3.0.0-rc.1", "rc"),
        ("3.0.0-0", "pre-0"),
        ("3.0.0-v2", "pre-v2"),
        ("3.0.0-x", "pre-x"),
        ("3.0.0-latest.1", "pre-latest"),
    ];
    for (index, (version, _)) in cases.iter().enumerate() {
        package(&repo, &format!("p{index}"), version, &json!({}));
    }
    let report = repo.commit("Start").mc("publish --all --dry-run --format json").success().json();
    for (index, (_, tag)) in cases.iter().enumerate() {
        let command = report["package_publish"]["packages"][index]["command"].as_str().unwrap();
        assert!(command.ends_with(&format!("--tag {tag} --access public")), "{command}");
    }
}

#[test]
fn npm_is_not_given_the_workspace_protocol() {
    let (repo, _registry) = listed();
    package(&repo, "core", "2.0.0", &json!({}));
    package(&repo, "app", "2.0.0", &json!({"@t/core": "workspace:*"}));
    release(&repo, "'@t/app': patch");
    repo.mc("publish").failure().says("`npm` would publish `workspace:*` as it is");
}

#[test]
fn no_client_is_given_a_protocol_that_it_would_leave_in() {
    for manager in ["pnpm@10.0.0", "yarn@4.10.0", "bun@1.3.0"] {
        let (repo, _registry) = listed();
        let root =
            json!({"private": true, "workspaces": ["packages/*"], "packageManager": manager});
        package(&repo, "core", "2.0.0", &json!({}));
        let dry_run = |range: &str| {
            package(&repo, "app", "2.0.1", &json!({"@t/core": range}));
            repo.write("package.json", root.to_string()).mc("publish --all --dry-run")
        };
        dry_run("workspace:^2").success();
        dry_run("workspace:^1 || workspace:^2").failure().says("as it is");
    }
}

#[cfg(unix)]
#[test]
fn a_one_time_password_travels_in_the_environment() {
    let (repo, _registry) = listed();
    package(&repo, "a", "2.0.0", &json!({}));
    release(&repo, "'@t/a': patch");
    let script = r#"echo "$npm_config_otp" >"$HOME/otp"; echo "$*" >"$HOME/words""#;
    crate::publish_dart::stand_in(&repo, "npm", script).mc("publish --otp 918273").success();
    assert_eq!(repo.read("../home/otp"), "918273\n");
    assert!(!repo.read("../home/words").contains("918273"));
}
