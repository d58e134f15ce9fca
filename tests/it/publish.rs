//! What publishing decides, whatever the registry. A script stands in for npm and for Cargo.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::repo::Repo;

/// Keeps its registry in `$HOME`. A file `on-view` or `on-NAME` there runs before the answer.
const CLIENT: &str = r#"#!/bin/sh
hook() { if [ -f "$HOME/on-$1" ]; then . "$HOME/on-$1"; fi; }
case $1 in
view)
    hook view "$2"
    if [ -f "$HOME/has-$2" ]; then cat "$HOME/has-$2"; else echo 'code E404' >&2; exit 1; fi ;;
info)
    hook view "$2"
    name=$(echo "$*" | grep -o '[a-z]*@' | tr -d @)
    if [ -f "$HOME/has-$name" ]; then exit 0; fi
    echo "error: could not find \`$2\` in registry" >&2; exit 101 ;;
publish)
    name=$(basename "$PWD")
    for word; do case $last in -p|--package) name=$word ;; esac; last=$word; done
    echo "$name $*" >> "$HOME/uploads"
    hook "$name"
    grep -s '"version"' package.json | cut -d: -f2 | tr -d , > "$HOME/has-$name" ;;
esac
"#;

fn with_client(repo: &Repo) -> Repo {
    for name in ["npm", "cargo"] {
        let path = format!("../bin/{name}");
        repo.write(&path, CLIENT);
        fs::set_permissions(repo.path(&path), fs::Permissions::from_mode(0o755)).unwrap();
    }
    repo.write("../home/uploads", "").with_programs(repo.path("../bin"))
}

fn package(repo: &Repo, name: &str, more: &Value) {
    let mut manifest = json!({ "name": name, "version": "1.0.0" });
    manifest.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    repo.npm(name, "1.0.0")
        .write(&format!("packages/{name}/package.json"), format!("{manifest:#}"));
}

/// `app` needs `core`, and `extra` stands alone.
fn workspace() -> Repo {
    let repo = with_client(&Repo::new()).npm("core", "1.0.0").npm("extra", "1.0.0");
    package(&repo, "app", &json!({ "dependencies": { "core": "^1.0.0" } }));
    repo.changeset("all", "app: minor\ncore: minor\nextra: minor")
}

fn released(repo: &Repo) -> Repo {
    repo.commit("Start").mc("commit-release").success();
    repo.clone()
}

fn uploads(repo: &Repo) -> Vec<String> {
    let log = repo.read("../home/uploads");
    log.lines().map(|line| line.split(' ').next().unwrap().into()).collect()
}

fn statuses(report: &Value) -> Vec<String> {
    let line = |row: &Value| format!("{} {}", row["package"], row["status"]).replace('"', "");
    report["packages"].as_array().unwrap().iter().map(line).collect()
}

fn saved(repo: &Repo) -> Value {
    serde_json::from_str(&repo.read("../report.json")).unwrap()
}

#[test]
fn dependencies_go_first_and_a_rerun_does_nothing() {
    let repo = released(&workspace());
    let record = repo.mc("release-record --format json").success().json();
    assert_eq!(record["record"]["package_publications"][0]["registry"], "npm");
    repo.untouched(|| repo.mc("publish --dry-run").success().prints("would publish 3 packages"));
    assert!(uploads(&repo).is_empty());
    repo.mc("publish").success().prints("Published 3 packages.");
    repo.mc("publish").success().prints("Nothing to publish.");
    assert_eq!(uploads(&repo), ["core", "app", "extra"]);
}

#[test]
fn a_failure_holds_back_its_dependents_and_shows_no_token() {
    let repo = released(&workspace());
    repo.write("../home/on-core", "echo \"E401 bad token $NPM_TOKEN\" >&2; exit 1");
    let run = repo.mc("publish --format json --output ../report.json");
    let outcome = run.env("NPM_TOKEN", "npm_hush_hush").failure().says("E401 bad token ***");
    assert_eq!(outcome.json()["package_publish"], saved(&repo));
    assert_eq!(statuses(&saved(&repo)), ["core failed", "app blocked", "extra published"]);
    assert!(!format!("{outcome}").contains("hush"));

    // The report is believed where the registry lags.
    fs::remove_file(repo.path("../home/has-extra")).unwrap();
    repo.write("../home/on-core", "").mc("publish --resume ../report.json").success();
    assert_eq!(uploads(&repo), ["core", "extra", "core", "app"]);
}

#[test]
fn the_report_is_up_to_date_during_the_run() {
    let repo = released(&workspace());
    repo.write("../home/on-app", "cp \"$HOME/../report.json\" \"$HOME/seen\"");
    repo.mc("publish --output ../report.json").success();
    let seen = serde_json::from_str(&repo.read("../home/seen")).unwrap();
    assert_eq!(statuses(&seen), ["core published", "app planned", "extra planned"]);
}

#[test]
fn unknown_is_not_taken_for_no() {
    let repo = released(&workspace());
    repo.write("../home/on-view", "if [ $2 = extra ]; then echo 'code E503' >&2; exit 1; fi");
    repo.mc("publish --output ../report.json").failure().says("cannot tell whether `extra`");
    assert_eq!(statuses(&saved(&repo)), ["extra blocked", "core blocked", "app blocked"]);
    assert_eq!(repo.mc("publish-readiness --format json").failure().json()["status"], "blocked");
    assert!(uploads(&repo).is_empty());
}

#[test]
fn a_long_rate_limit_stops_the_run() {
    let repo = released(&workspace()).write("../home/on-app", "echo 'code E429' >&2; exit 1");
    let run = repo.mc("publish --output ../report.json").env("MC_MAX_WAIT_SECONDS", "0");
    run.failure().says("run this again after");
    assert_eq!(statuses(&saved(&repo)), ["core published", "app failed", "extra blocked"]);
}

#[test]
fn a_client_that_hangs_is_ended() {
    let repo = released(&workspace()).write("../home/on-view", "sleep 600");
    let run = repo.mc("publish --package core").env("MC_CLIENT_TIMEOUT_SECONDS", "1");
    run.failure().says("did not end within 1 s");
}

#[test]
fn an_interruption_leaves_a_true_report() {
    let repo = released(&workspace()).write("../home/on-app", "kill $PPID; exec sleep 600");
    repo.mc("publish --output ../report.json").failure().says("was interrupted");
    assert_eq!(statuses(&saved(&repo)), ["core published", "app failed", "extra blocked"]);
}

#[test]
fn only_a_cycle_that_matters_blocks() {
    let repo = workspace();
    package(&repo, "core", &json!({ "dependencies": { "app": "^1.0.0" } }));
    released(&repo).mc("publish").failure().says("depend on each other");
    assert!(uploads(&repo).is_empty());
    repo.config("[ecosystems.npm.publish_order]\ndependency_fields = []\n");
    repo.mc("publish --dry-run").success();

    let (repo, app) = (workspace(), json!({ "app": "^1.0.0" }));
    package(&repo, "core", &json!({ "devDependencies": app, "peerDependencies": app }));
    released(&repo).mc("publish").success();
    assert_eq!(uploads(&repo), ["core", "app", "extra"]);
}

#[test]
fn what_is_not_ours_is_reported_and_filters_narrow() {
    let repo = released(&workspace());
    repo.mc("publish --ecosystem cargo").success().prints("Nothing to publish.");
    repo.mc("publish --ecosystem nmp").failure().says("`npm`");
    repo.mc("publish --package extra").success();
    repo.config("[ecosystems.npm.publish]\nmode = \"external\"\n");
    repo.mc("publish").success().prints("skipped: `publish.mode` is `external`");
    assert_eq!(uploads(&repo), ["extra"]);
}

#[test]
fn manifests_must_hold_the_released_versions() {
    let repo = released(&workspace()).npm("extra", "2.0.0");
    repo.mc("publish --output ../report.json").failure().says("its manifest has 2.0.0");
    assert!(saved(&repo)["error"].is_string() && uploads(&repo).is_empty());
    repo.mc("publish --all").success().prints("2.0.0");
}

#[test]
fn an_untrusted_job_or_the_wrong_branch_uploads_nothing() {
    let repo = released(&workspace());
    repo.config("[ecosystems.npm.publish]\ntrusted_publishing = true\n");
    repo.mc("publish").failure().says("trusted job");
    repo.config("[source]\nprovider = \"github\"\nowner = \"o\"\nrepo = \"r\"\n");
    repo.git("switch -c topic");
    repo.commit("Add a source").mc("publish").failure().says("on no release branch");
    assert!(uploads(&repo).is_empty());
}

#[test]
fn prereleases_and_snapshots_pass_their_channel() {
    let repo = workspace();
    repo.mc("pre enter beta").success();
    released(&repo).mc("publish --package core").success();
    assert_eq!(repo.read("../home/uploads"), "core publish --tag beta\n");
    repo.config("[prerelease]\n").mc("publish").success().prints("`[prerelease] publish_packages`");

    let steps = r#"[{ type = "PrepareRelease", inputs = { snapshot = "canary" } }, { type = "PublishPackages" }]"#;
    let repo = workspace().config(&format!("[cli.canary]\nsteps = {steps}\n")).commit("Start");
    repo.mc("canary").success();
    assert!(repo.read("../home/uploads").starts_with("core publish --tag canary\n"));
}

#[test]
fn a_changesets_repository_goes_by_its_manifests() {
    let repo = workspace().write(".changeset/config.json", "{}").commit("Start");
    repo.write("../home/has-extra", "\"1.0.0\"");
    repo.mc("publish").success().prints("New tag: core@1.0.0");
    assert_eq!(uploads(&repo), ["core", "app"]);
    assert_eq!(repo.git("tag").trim(), "app@1.0.0\ncore@1.0.0");

    repo.write("notes", "").commit("Go on").mc("tag-release").success();
    assert_eq!(repo.git("tag --points-at HEAD").trim(), "extra@1.0.0");
    repo.mc("tag-release").success().prints("Nothing to do.");
    repo.mc("release").success();
    repo.mc("tag-release").failure().says("not committed");
}

#[test]
fn placeholders_claim_only_the_missing_names() {
    let repo = workspace().write("../home/has-core", "\"0.3.0\"");
    let report = repo.mc("placeholder-publish --format json").success().json();
    let expected = ["core skipped_existing", "app published", "extra published"];
    assert_eq!(statuses(&report["package_publish"]), expected);
    assert_eq!(uploads(&repo).len(), 2);
}

fn crates(names: &[&str]) -> Repo {
    let repo = with_client(&Repo::new());
    for name in names {
        let more = "description = \"A crate\"\nlicense = \"MIT\"\n";
        repo.cargo(name, "1.0.0").append(&format!("crates/{name}/Cargo.toml"), more);
        repo.changeset(name, &format!("{name}: minor"));
    }
    repo
}

#[test]
fn a_crate_waits_for_its_dev_dependency_to_show() {
    let needs = "[dev-dependencies]\nkit = { path = \"../kit\", version = \"1.0.0\" }\n";
    let repo = released(&crates(&["app", "kit"]).append("crates/app/Cargo.toml", needs));
    repo.write("../home/on-kit", "exit 0");
    repo.mc("publish").env("MC_MAX_WAIT_SECONDS", "0").failure().says("does not show it");
    assert_eq!(uploads(&repo), ["kit"]);

    // Now it shows at the second look.
    let lag = r#"echo 'echo "touch $HOME/has-kit" > "$HOME/on-view"' > "$HOME/on-view"; exit 0"#;
    repo.write("../home/on-kit", lag).mc("publish").success();
    assert_eq!(uploads(&repo), ["kit", "kit", "app"]);
}

#[test]
fn new_crates_are_planned_in_batches() {
    let repo = released(&crates(&["a", "b", "c", "d", "e", "f"]));
    repo.mc("publish-readiness --output ../report.json").success();
    let plan = repo.mc("publish-plan --readiness ../report.json --ci gitlab-ci").success();
    plan.prints("2 of 2").prints("    - mc publish --package f\n");
    repo.config("[ecosystems.cargo.publish.rate_limits]\nenforce = true\n");
    repo.mc("publish").failure().says("`rate_limits.enforce` is set");
    repo.mc("publish-plan --readiness ../report.json").failure().says("other manifests");
    assert!(uploads(&repo).is_empty());
}

#[test]
fn a_short_rate_limit_is_waited_out() {
    let repo = released(&crates(&["a"]));
    let limit = "echo 'status 429: try again after Mon, 01 Jan 2001 00:00:00 GMT' >&2; exit 101";
    repo.write("../home/on-a", format!("rm \"$HOME/on-a\"; {limit}"));
    repo.mc("publish --output ../report.json").success();
    assert_eq!(uploads(&repo), ["a", "a"]);
    assert_eq!(statuses(&saved(&repo)), ["a published"]);
}

#[test]
fn a_missing_client_is_named_and_nothing_is_taken_for_absent() {
    let repo = released(&workspace());
    let path = std::env::var_os("PATH").unwrap();
    let git = std::env::split_paths(&path).map(|folder| folder.join("git")).find(|it| it.is_file());
    fs::remove_file(repo.path("../bin/npm")).unwrap();
    std::os::unix::fs::symlink(git.unwrap(), repo.path("../bin/git")).unwrap();
    let run = repo.mc("publish --output ../report.json").env("PATH", repo.path("../bin"));
    run.failure().says("cannot run `npm`");
    assert_eq!(statuses(&saved(&repo)), ["app blocked", "core blocked", "extra blocked"]);
}

#[test]
fn an_upload_that_hangs_is_ended_and_a_rerun_finds_what_arrived() {
    let repo = released(&workspace());
    let hang = r#"echo '"1.1.0"' > "$HOME/has-core"; echo "sent $NPM_TOKEN"; sleep 600"#;
    let run = repo.write("../home/on-core", hang).mc("publish --output ../report.json");
    let run = run.env("MC_CLIENT_TIMEOUT_SECONDS", "3").env("NPM_TOKEN", "npm_hush_hush");
    run.failure().says("did not end within 3 s").says("sent ***");
    assert_eq!(statuses(&saved(&repo)), ["core failed", "app blocked", "extra published"]);
    assert!(!repo.read("../report.json").contains("hush"));
    repo.mc("publish").success();
    assert_eq!(uploads(&repo), ["core", "extra", "app"]);
}

#[test]
fn a_group_narrows_and_a_tag_is_passed_on() {
    let repo = released(&workspace().config("[group.kit]\npackages = ['app', 'core']\n"));
    repo.mc("publish --group kat").failure().says("`kit`");
    repo.mc("publish --group kit --tag next").success();
    repo.mc("publish --tag latest").success();
    let expected = "core publish --tag next\napp publish --tag next\nextra publish --tag latest\n";
    assert_eq!(repo.read("../home/uploads"), expected);
}

#[test]
fn neither_a_backport_nor_a_prerelease_can_be_told_to_be_latest() {
    let repo = workspace().npm("extra", "2.0.0-rc.1").write("../home/has-core", "\"3.0.0\"");
    repo.mc("publish --all --package core --package extra --tag latest").success();
    let expected = "core publish --tag release-1.0\nextra publish --tag pre-latest\n";
    assert_eq!(repo.read("../home/uploads"), expected);
}

#[test]
fn only_a_snapshot_of_a_crate_may_hold_uncommitted_files() {
    let is_dirty = |repo: &Repo, line| {
        repo.mc(line).success();
        repo.read("../home/uploads").contains("--allow-dirty")
    };
    assert!(!is_dirty(&released(&crates(&["a"])), "publish --tag next"));
    let repo = crates(&["a"]);
    repo.mc("pre enter beta").success();
    assert!(!is_dirty(&released(&repo), "publish"));
    let repo = crates(&["a"]).commit("Start");
    repo.mc("release --snapshot canary").success();
    assert!(is_dirty(&repo, "publish --all --tag canary"));
}

#[test]
fn a_version_that_npm_has_after_all_counts_but_a_spent_number_does_not() {
    let repo = released(&workspace());
    let has = "E403 You cannot publish over the previously published versions: 1.1.0.";
    let spent = "E400 Cannot publish over previously published version \"1.1.0\".";
    repo.write("../home/on-core", format!("echo '{has}' >&2; exit 1"));
    repo.write("../home/on-extra", format!("echo '{spent}' >&2; exit 1"));
    repo.mc("publish --output ../report.json").failure().says("E400");
    assert_eq!(statuses(&saved(&repo)), ["core skipped_existing", "app published", "extra failed"]);
}

#[test]
fn later_steps_can_read_the_report() {
    let words = "{{ publish.mode }} {{ publish.packages[0].package }} {{ publish.packages[0].status }} \
        {{ publish.rate_limits.windows[0].pending }} {{ publish_rate_limits.batches[0].registry }}";
    let tell =
        format!(r#"{{ type = "Command", shell = true, command = "echo {words} > ../told" }}"#);
    let config = format!("[cli.ship]\nsteps = [{{ type = 'PublishPackages' }}, {tell}]\n");
    let repo = released(&workspace().config(&config));
    repo.mc("ship").success();
    assert_eq!(repo.read("../told"), "release core published 3 npm\n");
}

#[test]
fn a_dry_run_outside_ci_reports_on_trust_but_in_the_wrong_job_it_fails() {
    let repo = released(&workspace());
    repo.config("[ecosystems.npm.publish]\ntrusted_publishing = true\n");
    let run = repo.mc("publish --dry-run --output ../report.json");
    run.success().prints("would publish 3 packages").says("outside CI");
    let trust = &saved(&repo)["packages"][0]["trusted_publishing"];
    assert_eq!(trust["status"], "manual_action_required");
    repo.mc("publish --dry-run").env("GITHUB_ACTIONS", "true").failure().says("id-token: write");
    repo.mc("publish-readiness").failure().says("only in CI");
    assert!(uploads(&repo).is_empty());
}

#[test]
fn a_dependency_that_is_left_out_must_be_published() {
    let repo = released(&workspace());
    repo.mc("publish --package app --dry-run").success().says("`app` needs `core` 1.1.0");
    repo.mc("publish --package app").failure().says("`app` needs `core` 1.1.0");
    repo.mc("publish --package core").success();
    repo.mc("publish --package app").success();
    assert_eq!(uploads(&repo), ["core", "app"]);
}
