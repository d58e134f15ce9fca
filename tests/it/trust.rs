//! Trusted publishing: what `mc doctor` sees in the workflow files, and `mc publish` in its job.

use crate::repo::Repo;

const FILE: &str = ".github/workflows/publish.yml";

const TAGGED: &str = r#"
on:
  push:
    tags: ["app-v[0-9]+.[0-9]+.[0-9]+"]
jobs:
  publish:
    permissions: { id-token: write }
    uses: dart-lang/setup-dart/.github/workflows/publish.yml@v1
    with:
      working-directory: dart/app
      environment: pub.dev
"#;

const BUILTIN: &str = "
on: { push: { branches: [main] } }
permissions: write-all
jobs:
  publish:
    steps:
      - uses: rust-lang/crates-io-auth-action@v1
      - run: devenv shell -- mc publish --output result.json
";

const JOB_EACH: &str = "
on: { push: { tags: ['*-v*'] } }
permissions: { id-token: write }
jobs:
  a:
    if: startsWith(github.ref, 'refs/tags/a-v')
    steps: [{ run: cargo publish --package a }]
  b:
    if: startsWith(github.ref_name, 'b-v')
    steps: [{ run: cargo publish, working-directory: ./crates/b/ }]
";

const DEFAULTS: &str = "[defaults]\ntag = true\n";
const FORMAT: &str = "version_format = '{{ name }}-v{{ version }}'\n";

fn dart(workflow: &str) -> Repo {
    let config = format!(
        "{DEFAULTS}package_type = 'dart'
[package.app_core]\npath = 'dart/app_core'\n{FORMAT}
[package.app]\npath = 'dart/app'\n{FORMAT}
[package.app.publish]\nmode = 'external'\nregistry = 'pub.dev'
trusted_publishing = {{ workflow = 'publish.yml', environment = 'pub.dev' }}\n"
    );
    Repo::new().dart("app", "1.2.3").dart("app_core", "2.0.0").config(&config).write(FILE, workflow)
}

fn crates(mode: &str, workflow: &str) -> Repo {
    let config = format!(
        "{DEFAULTS}package_type = 'cargo'
[package.a]\npath = 'crates/a'\n{FORMAT}
[package.b]\npath = 'crates/b'\n{FORMAT}
[ecosystems.cargo.publish]\nmode = '{mode}'\ntrusted_publishing = true\n"
    );
    Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0").config(&config).write(FILE, workflow)
}

fn configured(repo: &Repo, old: &str, new: &str) -> Repo {
    repo.config(&repo.read("monochange.toml").replace(old, new))
}

#[track_caller]
fn is_aligned(repo: &Repo) {
    let report = repo.commit("Start").mc("doctor --format json").success().json();
    assert_eq!(report["findings"], serde_json::json!([]));
}

#[track_caller]
fn finds(repo: &Repo, exit: i32, words: &str) {
    let report = repo.commit("Start").mc("doctor --format json").exits(exit).json();
    let first = &report["findings"][0];
    assert_eq!(first["check_name"], "publish-alignment", "{report}");
    assert!(first["message"].as_str().unwrap().contains(words), "{report}");
}

#[test]
fn the_three_usual_layouts_are_aligned() {
    is_aligned(&crates("builtin", BUILTIN));
    is_aligned(&dart(TAGGED));
    is_aligned(&crates("external", JOB_EACH));
}

#[test]
fn each_drift_of_a_workflow_is_found() {
    for (old, new, words) in [
        ("id-token: write", "contents: read", "lacks `id-token: write`"),
        ("environment: pub.dev", "environment: other", "the environment `pub.dev`"),
        ("dart/app", "dart/app_core", "`app` is in `dart/app`"),
        ("app-v[", "v[", "such as `app-v1.2.3`, do not start"),
        ("app-v[", "app*-v[", "`app_core-v2.0.0` of `app_core` also starts"),
        ("tags:", "branches:", "only a run on a tag"),
        ("jobs:", "jobs: [", "YAML"),
    ] {
        finds(&dart(&TAGGED.replace(old, new)), 1, words);
    }
}

#[test]
fn each_drift_of_the_config_is_found() {
    for (old, new, exit, words) in [
        ("publish.yml", "renamed.yml", 1, "renamed.yml`, which is to publish `app`, does not"),
        ("}}-v{{", "}}@{{", 1, "do not start"),
        ("'external'", "'builtin'", 0, "mode = \"external\""),
        ("tag = true", "tag = false", 0, "makes none"),
        (
            "[defaults]",
            "[source]\nprovider = 'gitea'\nowner = 'a'\nrepo = 'b'\n[defaults]",
            1,
            "gitea",
        ),
    ] {
        finds(&configured(&dart(TAGGED), old, new), exit, words);
    }
    finds(&configured(&dart(&TAGGED.replace("-v[", "@[")), "}}-v{{", "}}@{{"), 1, "cannot take");
}

#[test]
fn tag_filters_follow_the_syntax_of_github() {
    let filtered = |filter| dart(&TAGGED.replace(r#"tags: ["app-v[0-9]+.[0-9]+.[0-9]+"]"#, filter));
    for filter in ["tags: app-vv?1.**", "tags: ['**', '!app*', 'app-*']", "tags-ignore: ['app_*']"]
    {
        is_aligned(&filtered(filter));
    }
    for filter in ["tags: app-v?.?.?", "tags: app.v*", "tags: ['app-*', '!*3']", "tags-ignore: '*'"]
    {
        finds(&filtered(filter), 1, "do not start");
    }
    finds(&configured(&filtered("tags: app*"), "}}-v{{", "}}/v{{"), 1, "do not start");
}

#[test]
fn a_shared_trigger_needs_a_condition_a_group_or_mc() {
    let unguarded = JOB_EACH.replace("'refs/tags/a-v'", "'refs/tags/'");
    finds(&crates("external", &unguarded), 1, "`b-v1.0.0` of `b` also starts");
    let group = format!("[group.all]\npackages = ['a', 'b']\ntag = true\n{FORMAT}");
    is_aligned(&crates("external", &unguarded).append("monochange.toml", &group));
    is_aligned(&crates("builtin", &BUILTIN.replace("branches: [main]", "tags: ['*']")));
}

#[test]
fn mc_needs_the_action_that_gets_the_token() {
    let without = BUILTIN.replace("rust-lang/crates-io-auth-action", "actions/checkout");
    finds(&crates("builtin", &without), 1, "crates-io-auth-action");
}

#[test]
fn a_reusable_workflow_has_at_most_the_permissions_of_its_caller() {
    let reusable = BUILTIN.replace("{ push: { branches: [main] } }", "workflow_call");
    let with = |permissions: &str| {
        let caller = format!(
            "on: push\njobs:\n  all:\n    uses: ./{FILE}\n    permissions: {permissions}\n"
        );
        crates("builtin", &reusable).write(".github/workflows/main.yml", caller)
    };
    is_aligned(&with("{ id-token: write }"));
    finds(&with("read-all"), 1, "lacks `id-token: write`");
    let naming_it = "trusted_publishing.workflow = 'publish.yml'";
    finds(&configured(&with("write-all"), "trusted_publishing = true", naming_it), 1, "the caller");
}

#[test]
fn the_running_job_is_compared_with_the_config() {
    let job = [
        ("GITHUB_ACTIONS", "true"),
        ("GITHUB_REPOSITORY", "acme/widgets"),
        ("GITHUB_WORKFLOW_REF", "acme/widgets/.github/workflows/publish.yml@refs/heads/main"),
        ("GITHUB_JOB", "publish"),
        ("ACTIONS_ID_TOKEN_REQUEST_URL", "http://127.0.0.1:9"),
        ("ACTIONS_ID_TOKEN_REQUEST_TOKEN", "unused"),
    ];
    let workflow = format!("{BUILTIN}    environment: {{ name: Crates }}\n  other: {{}}\n");
    let table = "{ repository = 'acme/widgets', workflow = 'publish.yml', environment = 'crates' }";
    // An external package is reported on, and its registry is not asked.
    let repo = crates("external", &workflow);
    configured(&repo, "publishing = true", &format!("publishing = {table}")).commit("Start");
    for (name, value, status, words) in [
        ("CI", "true", "configured", "crates-io-auth-action"),
        ("GITHUB_ACTIONS", "", "manual_action_required", "only in CI"),
        ("GITEA_ACTIONS", "true", "manual_action_required", "no job on gitea"),
        ("GITHUB_REPOSITORY", "fork/widgets", "manual_action_required", "`fork/widgets`"),
        ("GITHUB_WORKFLOW_REF", "a/b/ci.yml@main", "manual_action_required", "`ci.yml`"),
        ("GITHUB_JOB", "other", "manual_action_required", "`crates`, but this job has none"),
        ("ACTIONS_ID_TOKEN_REQUEST_URL", "", "manual_action_required", "id-token: write"),
    ] {
        let run = repo.mc("publish --all --dry-run --format json");
        let run = job.iter().fold(run, |run, (name, value)| run.env(name, value));
        let report = run.env(name, value).success().json();
        let trust = &report["package_publish"]["packages"][0]["trusted_publishing"];
        assert_eq!(trust["status"], status, "{report}");
        assert!(trust["message"].as_str().unwrap().contains(words), "{trust}");
    }
}
