//! The rules for `package.json`.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::repo::Repo;

const APP: &str = "packages/app/package.json";
const LOCK: &str = "pnpm-lock.yaml";

impl Repo {
    /// Turns on just these rules of `family`, as errors.
    pub(crate) fn linting(&self, family: &str, rules: &[&str]) -> Self {
        let lines = rules.iter().map(|rule| ["'", family, "/", rule, "' = 'error'\n"].concat());
        self.config(&format!("[lints.rules]\n{}", lines.collect::<String>()))
    }

    /// The text that each finding underlines.
    #[track_caller]
    pub(crate) fn underlined(&self) -> Vec<String> {
        let report = self.mc("check --format json").failure().json();
        let text = |result: &Value| {
            let at = &result["location"];
            let [start, end] = serde_json::from_value::<[usize; 2]>(at["span"].clone()).unwrap();
            self.read(at["file_path"].as_str().unwrap())[start..end].to_owned()
        };
        report["results"].as_array().unwrap().iter().map(text).collect()
    }

    /// Asserts that `--fix` reports `text` and changes nothing.
    #[track_caller]
    pub(crate) fn has_no_fix(&self, text: &str) {
        self.untouched(|| self.mc("check --fix").failure().prints(text));
    }
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn app(rest: &str) -> String {
    format!(r#"{{"name": "app", "version": "1.0.0", {rest}}}"#)
}

fn workspace(rule: &str, rest: &str) -> Repo {
    Repo::new().npm("base", "1.0.0").write(APP, app(rest)).linting("npm", &[rule])
}

fn with_pnpm(repo: &Repo) -> Repo {
    repo.write("pnpm-workspace.yaml", "packages:\n  - packages/*\n")
}

fn on_base() -> Repo {
    workspace("workspace-protocol", r#""dependencies": {"base": "^1.0.0"}"#)
}

fn lock(importers: &str) -> String {
    format!("lockfileVersion: '9.0'\n\nimporters:\n\n{importers}\n  packages/base: {{}}\n")
}

fn locked(name: &str, specifier: &str, version: &str) -> String {
    format!("      {name}:\n        specifier: {specifier}\n        version: {version}\n")
}

#[test]
fn the_protocol_is_asked_for_only_where_it_is_read() {
    let declared =
        |manager| format!(r#"{{"workspaces": ["packages/*"], "packageManager": "{manager}"}}"#);
    on_base().mc("check").success();
    on_base().write("yarn.lock", "# yarn lockfile v1\n").mc("check").success();
    on_base().write("package.json", declared("yarn@1.22.22")).mc("check").success();
    with_pnpm(&on_base()).write("package-lock.json", "{}").mc("check").success();
    for repo in [with_pnpm(&on_base()), on_base().write("package.json", declared("yarn@4.1.0"))] {
        assert_eq!(repo.underlined(), [r#""^1.0.0""#]);
        repo.mc("check --fix").success();
        assert_eq!(repo.read(APP), app(r#""dependencies": {"base": "workspace:*"}"#));
    }
}

#[test]
fn a_lockfile_that_cannot_follow_leaves_the_fix_to_its_manager() {
    on_base().write("bun.lock", "{}").has_no_fix("bun install");
    on_base().write("yarn.lock", "__metadata:\n  version: 8\n").has_no_fix("yarn install");
    let published =
        format!("  packages/app:\n    dependencies:\n{}", locked("base", "^1.0.0", "1.0.0"));
    with_pnpm(&on_base()).write(LOCK, lock(&published)).has_no_fix("pnpm install");
}

#[test]
fn the_protocol_spares_peers_private_packages_and_older_ranges() {
    let repo = |rest| with_pnpm(&workspace("workspace-protocol", rest));
    repo(r#""peerDependencies": {"base": "^1.0.0"}"#).mc("check").success();
    repo(r#""dependencies": {"base": "^0.9.0"}"#).has_no_fix("asks for a published copy");
    let private = repo(r#""private": true, "dependencies": {"base": "1"}"#);
    private.mc("check").success();
    private.config("[lints.rules]\n'npm/workspace-protocol' = { require_for_private = true }");
    assert_eq!(private.underlined(), [r#""1""#]);
}

#[test]
fn the_pnpm_lockfile_follows_the_fixes() {
    let [a, z] = ["a", "z"].map(|name| locked(name, "^2.0.0", "2.0.0"));
    let member = |specifier| {
        format!("  packages/app:\n    dependencies:\n{}", locked("base", specifier, "link:../base"))
    };
    let root = r#"{"dependencies": {"a": "^2.0.0"}, "devDependencies": {"z": "^2.0.0"}}"#;
    let before =
        format!("  .:\n    dependencies:\n{a}    devDependencies:\n{z}\n{}", member("^1.0.0"));
    let repo = with_pnpm(&on_base()).write("package.json", root).write(LOCK, lock(&before));
    repo.linting("npm", &["workspace-protocol", "root-no-prod-deps"]).mc("check --fix").success();
    let after = format!("  .:\n    devDependencies:\n{a}{z}\n{}", member("workspace:*"));
    assert_eq!(repo.read(LOCK), lock(&after));
    assert_eq!(repo.read("package.json"), r#"{"devDependencies": {"a": "^2.0.0", "z": "^2.0.0"}}"#);
}

#[test]
fn a_root_that_is_published_alone_or_run_keeps_its_dependencies() {
    let repo = workspace("root-no-prod-deps", r#""private": true"#);
    let root =
        |rest| repo.write("package.json", format!(r#"{{{rest}, "dependencies": {{"a": "1"}}}}"#));
    root(r#""name": "r", "version": "1.0.0", "workspaces": ["packages/*"]"#).mc("check").success();
    root(r#""name": "r", "version": "1.0.0", "private": true"#).mc("check").success();
    root(r#""workspaces": ["packages/*"], "scripts": {"start": "a"}"#).has_no_fix("npm install");
    root(r#""workspaces": ["packages/*"], "devDependencies": {"a": "2"}"#).has_no_fix("move each");
}

#[test]
fn only_a_dev_copy_is_dropped() {
    let repo = |rest| workspace("no-duplicate-dependencies", rest);
    repo(r#""peerDependencies": {"a": "1"}, "devDependencies": {"a": "1"}"#).mc("check").success();
    repo(r#""peerDependencies": {"a": "1"}, "dependencies": {"a": "1"}"#)
        .has_no_fix("one of the two");
    let differing = r#""dependencies": {"a": "1"}, "devDependencies": {"b": "1", "a": "2"}"#;
    repo(differing).write("package-lock.json", "{}").has_no_fix("npm install");
    let unlocked = repo(differing);
    unlocked.mc("check --fix").success();
    assert_eq!(
        unlocked.read(APP),
        app(r#""dependencies": {"a": "1"}, "devDependencies": {"b": "1"}"#)
    );
}

#[test]
fn the_order_that_npm_writes_passes() {
    let rest = r#""dependencies": {"string_decoder": "1", "string-width": "1", "Zed": "1"}"#;
    workspace("sorted-dependencies", rest).mc("check").success();
}

#[test]
fn new_fields_take_the_layout_of_the_file() {
    let config = "[source]\nprovider = 'github'\nowner = 'acme'\nrepo = 'tools'\n\
        [package.base]\npath = 'packages/base'\ntype = 'npm'\n\
        [lints.rules]\n'npm/unlisted-package-private' = 'error'\n'npm/manifest-repository' = 'error'";
    let base = r#"{"name": "base", "version": "1.0.0", "repository":
        {"url": "git+https://github.com/acme/tools.git", "directory": "packages/base"}}"#;
    let repo = on_base().config(config).write("packages/base/package.json", base);
    repo.write(APP, "{\r\n\t\"name\": \"app\"\r\n}").mc("check --fix").success();
    assert_eq!(repo.read("packages/base/package.json"), base);
    assert_eq!(
        repo.read(APP),
        "{\r\n\t\"name\": \"app\",\r\n\t\"private\": true,\r\n\t\"repository\": \
         \"https://github.com/acme/tools/tree/main/packages/app\"\r\n}"
    );
}

#[test]
fn missing_fields_are_named() {
    workspace("required-package-fields", r#""description": " ", "license": "MIT""#)
        .has_no_fix("`app` can be published, but has no `description`");
}

fn names() -> impl Strategy<Value = Vec<&'static str>> {
    prop::sample::subsequence(vec!["@s/a", "a", "b", "c", "d", "e", "z"], 0..=7).prop_shuffle()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn fixes_keep_the_meaning_and_the_layout(
        prod in names(),
        dev in prop::option::of(names()),
        line in prop::sample::select(vec!["", "\n", "\r\n"]),
    ) {
        let table = |names: &[&str]| names.iter().map(|name| (*name, "1")).collect::<Value>();
        let layout = |value: &Value| {
            if line.is_empty() { value.to_string() } else { format!("{value:#}\n").replace('\n', line) }
        };
        let mut member = json!({"name": "app", "version": "1.0.0", "dependencies": table(&prod)});
        if let Some(dev) = &dev {
            member["devDependencies"] = table(dev);
        }
        let mut root = member.clone();
        (root["name"], root["private"], root["workspaces"]) = (json!("root"), json!(true), json!(["packages/*"]));
        let repo = Repo::new().write(APP, layout(&member)).write("package.json", layout(&root));
        repo.linting("npm", &["sorted-dependencies", "no-duplicate-dependencies", "root-no-prod-deps"]);
        repo.mc("check --fix").success();

        let dev_only = dev.iter().flatten().copied().filter(|name| !prod.contains(name)).collect::<Vec<_>>();
        if dev.is_some() {
            member["devDependencies"] = table(&dev_only);
        }
        if !prod.is_empty() {
            root.as_object_mut().unwrap().remove("dependencies");
            root["devDependencies"] = table(&[prod, dev_only].concat());
        }
        for (path, expected) in [(APP, member), ("package.json", root)] {
            let after: Value = serde_json::from_str(&repo.read(path)).unwrap();
            prop_assert_eq!(&after, &expected);
            prop_assert_eq!(repo.read(path), layout(&after));
        }
        repo.untouched(|| repo.mc("check --fix").success());
    }
}
