//! Lockfiles after a release: edited in place, or left to `lockfile_commands`.

use crate::repo::Repo;

fn locked() -> Repo {
    let repo = Repo::new().cargo("engine", "1.0.0").cargo("app", "0.4.0");
    repo.cargo_dependency("app", "engine", "1.0.0").changeset("rewrite", "engine: major");
    repo.tool(env!("CARGO"), "generate-lockfile --offline").success();
    repo
}

#[track_caller]
fn assert_cargo_accepts(repo: &Repo, folder: &str) {
    repo.tool(env!("CARGO"), "metadata --locked --offline --format-version 1")
        .cwd(folder)
        .success();
}

fn with_command(command: &str) -> Repo {
    locked().config(&format!(
        "[[ecosystems.cargo.lockfile_commands]]\ncommand = '{command}'\nshell = true\n"
    ))
}

#[test]
fn only_our_versions_move() {
    let repo = locked();
    let before = repo.read("Cargo.lock");
    repo.mc("release").success();
    assert_eq!(repo.read("Cargo.lock"), before.replace("1.0.0", "2.0.0").replace("0.4.0", "0.4.1"));
    assert_cargo_accepts(&repo, ".");
}

#[test]
fn a_nested_workspace_stays_locked() {
    let manifest =
        "[workspace]\n[package]\nname = 'fuzz'\n[dependencies]\nengine.path = '../crates/engine'";
    let repo = locked().write("fuzz/Cargo.toml", manifest).write("fuzz/src/lib.rs", "");
    repo.tool(env!("CARGO"), "generate-lockfile --offline").cwd("fuzz").success();
    repo.mc("release").success();
    assert_cargo_accepts(&repo, "fuzz");
}

#[test]
fn a_command_sees_the_new_versions() {
    let repo = with_command("cargo update --workspace --offline");
    repo.mc("release --format json").success().json();
    assert_cargo_accepts(&repo, ".");
}

#[test]
fn a_command_replaces_the_direct_edit() {
    let repo = with_command("echo done");
    let before = repo.read("Cargo.lock");
    repo.mc("release").success();
    assert_eq!(repo.read("Cargo.lock"), before);
}

#[test]
fn a_dry_run_starts_no_command() {
    let repo = with_command("echo ran > ran.txt");
    repo.untouched(|| repo.mc("release --dry-run").success());
}

#[test]
fn a_failed_command_rolls_the_release_back() {
    let repo = with_command("echo half > Cargo.lock && echo no network >&2 && exit 3");
    insta::assert_snapshot!(repo.mc("release").refused());
}
