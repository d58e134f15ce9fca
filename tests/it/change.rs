//! `mc change`, told everything by flags.

use std::collections::BTreeSet;
use std::thread;

use insta::assert_snapshot;

use crate::repo::Repo;

fn workspace() -> Repo {
    Repo::new().cargo("core", "1.0.0").npm("@acme/ui", "2.0.0")
}

/// Runs `mc change`, and returns the path that it printed.
fn change(repo: &Repo, flags: &str) -> String {
    repo.mc(&format!("change {flags}")).success().stdout.trim_end().to_owned()
}

#[test]
fn writes_a_file_named_after_the_summary() {
    let repo = workspace();
    let path =
        change(&repo, "-p core -p @acme/ui -b minor -m 'Add streams' --details 'In chunks.'");
    assert_snapshot!(format!("{path}\n{}", repo.read(&path)));
    assert_eq!(repo.planned(), ["@acme/ui 2.1.0", "core 1.1.0"]);
}

#[test]
fn flags_decide_the_version() {
    for (flags, planned) in [
        ("", "core 1.0.1"),
        ("--type feat", "core 1.1.0"),
        ("--type fix --bump major", "core 2.0.0"),
        ("--version 4.5.6", "core 4.5.6"),
    ] {
        let repo = workspace();
        change(&repo, &format!("--package core --reason Why {flags}"));
        assert_eq!(repo.planned(), [planned], "{flags}");
    }
}

#[test]
fn an_empty_changeset_releases_no_package() {
    let repo = workspace();
    let path = change(&repo, "--empty");
    assert!(repo.planned().is_empty());
    repo.mc("release").success();
    assert!(!repo.exists(&path));
}

#[test]
fn a_dry_run_shows_the_file() {
    let repo = workspace();
    assert_snapshot!(repo.untouched(|| repo.mc("change -p core -m 'Fix it' --dry-run").success()));
}

#[test]
fn refuses_what_could_not_be_released() {
    let repo = workspace();
    let refusals = [
        "",
        "-p core",
        "-p croe -p @acme/iu -m Why",
        "-p core -m Why --type feet",
        "-p core -m Why --version 0.9.0",
        "-p core -m Why --empty",
        "-p core -m Why --output ../outside.md",
    ]
    .map(|flags| format!("$ mc change {flags}\n{}", repo.mc(&format!("change {flags}")).refused()));
    assert_snapshot!(refusals.join("\n"));
}

#[test]
fn never_overwrites() {
    let repo = workspace().changeset("taken", "core: major");
    repo.mc("change -p core -m Why --output .changeset/taken.md").refused().says("taken.md");
}

#[test]
fn avoids_the_name_of_a_released_changeset() {
    let repo = workspace();
    let first = change(&repo, "-p core -m 'Fix a typo'");
    repo.mc("release").success();
    assert_ne!(change(&repo, "-p core -m 'Fix a typo'"), first);
    assert_eq!(repo.planned(), ["core 1.0.2"]);
}

#[test]
fn runs_at_the_same_time_get_a_file_each() {
    let repo = workspace();
    let paths: BTreeSet<_> = thread::scope(|scope| {
        let runs = [(); 12].map(|()| scope.spawn(|| change(&repo, "-p core -m 'Fix it'")));
        runs.map(|run| run.join().unwrap()).into()
    });
    assert_eq!(paths.len(), 12);
    assert!(paths.iter().all(|path| repo.read(path).contains("Fix it")));
}

#[test]
fn any_summary_gives_a_file_that_is_released() {
    for summary in ["README", "../up/and/out", ".hidden", "修复错误", "???", &"long ".repeat(99)]
    {
        let repo = workspace();
        repo.mc("change -p core -m").args([summary]).success();
        assert_eq!(repo.planned(), ["core 1.0.1"], "{summary}");
    }
}

#[test]
fn text_reaches_the_changelog_as_typed() {
    let text = r#"Keep $1, {{ version }}, "quotes" and `ticks`"#;
    let repo = workspace();
    repo.mc("change -p core -m").args([text, "--details", text]).success();
    repo.mc("release").success();
    assert_eq!(repo.read("crates/core/CHANGELOG.md").matches(text).count(), 2);
}

#[test]
fn a_mistake_in_the_flags_comes_before_any_question() {
    let repo = Repo::new().cargo("core", "1.0.0");
    for flags in ["--type feature", "--type feature --interactive --package core"] {
        repo.mc(&format!("change {flags}")).refused().says("`feature`");
    }
}
