//! Publishing to a pub server, with stand-ins for the server and for `dart`.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::publish_npm::statuses;
use crate::repo::Repo;
use crate::server::{Fake, Reply};

/// Puts a shell script first on the `PATH`, as `program`.
pub(crate) fn stand_in(repo: &Repo, program: &str, script: &str) -> Repo {
    let path = format!("../bin/{program}");
    repo.write(&path, format!("#!/bin/sh\n{script}\n"));
    fs::set_permissions(repo.path(&path), Permissions::from_mode(0o755)).unwrap();
    repo.with_programs(repo.path("../bin"))
}

/// A server that wants a token, and has version 1.0.1 of `old` and nothing else.
fn server() -> Fake<()> {
    Fake::start((), |(), _, request| match (request.header("authorization"), &*request.path) {
        (Some("Bearer hidden-token"), "/api/packages/old") => {
            Reply::json(200, &json!({"versions": [{"version": "1.0.1", "retracted": true}]}))
        }
        (Some("Bearer hidden-token"), _) => Reply::new(404, ""),
        _ => Reply::new(401, ""),
    })
}

/// A release of `old`, `plain` and `widget` at 1.0.1. Both clients run `script`.
fn released(server: &Fake<()>, script: &str) -> Repo {
    let repo = Repo::new().dart("old", "1.0.0").dart("plain", "1.0.0").dart("widget", "1.0.0");
    let tokens = json!({"version": 1, "hosted": [{"url": server.url, "token": "hidden-token"}]});
    for folder in [".config", "Library/Application Support"] {
        repo.write(&format!("../home/{folder}/dart/pub-tokens.json"), tokens.to_string());
    }
    repo.append("dart/widget/pubspec.yaml", "dependencies:\n  flutter:\n    sdk: flutter\n")
        .config(&format!("[ecosystems.dart.publish]\nregistry = \"{}\"\n", server.url))
        .changeset("x", "old: patch\nplain: patch\nwidget: patch")
        .commit("Start")
        .mc("commit-release")
        .success();
    stand_in(&stand_in(&repo, "flutter", script), "dart", script)
}

#[test]
fn each_missing_package_goes_through_its_own_client() {
    let server = server();
    let repo =
        released(&server, r#"echo "${PWD##*/}: ${0##*/} $* $PUB_HOSTED_URL" >>"$HOME/calls""#);
    repo.mc("publish --dry-run").success();
    assert!(!repo.exists("../home/calls"));
    let report = repo.mc("publish --format json").success().json();
    assert_eq!(statuses(&report), ["old skipped_existing", "plain published", "widget published"]);
    assert_eq!(
        repo.read("../home/calls").replace(&server.url, "URL"),
        "plain: dart pub publish --force URL\nwidget: flutter pub publish --force URL\n"
    );
}

#[test]
fn a_dependency_that_an_earlier_release_left_unpublished_is_a_warning() {
    let server = server();
    let repo = released(&server, "");
    repo.append("dart/widget/pubspec.yaml", "  plain: ^1.0.1\n");
    repo.changeset("y", "widget: patch").commit("More").mc("commit-release").success();
    for command in ["publish-readiness", "publish"] {
        repo.mc(command).success().says("`widget` needs `plain` 1.0.1").says("publish --all");
    }
    repo.append("dart/plain/pubspec.yaml", "publish_to: none\n").commit("Hide");
    repo.mc("publish --dry-run").success().says("`widget` needs `plain`, which is private");
}

#[test]
fn a_refused_look_up_is_not_taken_for_no() {
    let server = server();
    let repo = released(&server, r#"touch "$HOME/calls""#);
    let outcome = repo.mc("publish").env("HOME", repo.path("../bin")).failure();
    assert!(outcome.to_string().contains("answered 401"), "{outcome}");
    assert!(!repo.exists("../bin/calls"));
}

#[test]
fn a_duplicate_is_no_failure() {
    let server = server();
    let repo = released(&server, "echo 'Version 1.0.1 of package plain already exists.'; exit 1");
    let report = repo.mc("publish --package plain --format json").success().json();
    assert_eq!(statuses(&report), ["plain skipped_existing"]);
}

#[test]
fn a_full_day_stops_the_run() {
    let server = server();
    let script = "echo 'Blocked, as its rate limit has been reached (12 in the last day).'; exit 1";
    let outcome = released(&server, script).mc("publish").failure();
    assert!(outcome.to_string().contains("86400 s"), "{outcome}");
}

#[test]
fn a_placeholder_has_the_workspaces_licence() {
    let server = server();
    let repo = released(&server, r#"cp -R . "$HOME/sent""#).write("LICENSE", "Our terms\n");
    repo.untouched(|| repo.mc("placeholder-publish --package plain").success());
    assert!(repo.read("../home/sent/pubspec.yaml").starts_with("name: plain\nversion: 0.0.0\n"));
    assert_eq!(repo.read("../home/sent/LICENSE"), "Our terms\n");
}

#[test]
fn the_config_and_the_pubspec_must_name_one_server() {
    let (server, other) = (server(), server());
    let repo = released(&server, r#"touch "$HOME/calls""#);
    repo.append("dart/plain/pubspec.yaml", &format!("publish_to: {}\n", other.url));
    repo.git("commit --quiet --all --amend --no-edit");
    let outcome = repo.mc("publish --package plain").failure();
    assert!(outcome.to_string().contains("but the manifest names"), "{outcome}");
    assert!(!repo.exists("../home/calls"));
}
