//! What every command has in common: exit codes, streams, formats and help.

use insta::assert_snapshot;

use crate::repo::Repo;

fn pending() -> Repo {
    Repo::new().cargo("core", "1.0.0").changeset("fix", "core: patch")
}

#[test]
fn a_usage_error_exits_with_two() {
    let repo = pending();
    repo.mc("").exits(2).says("Usage:");
    repo.mc("relese").exits(2).says("'release'");
    repo.mc("release --dryrun").exits(2).says("'--dry-run'");
    repo.mc("status --format xml").exits(2).says("json");
}

#[test]
fn help_and_version_need_no_workspace() {
    let repo = Repo::without_git();
    repo.mc("--version").success().prints(env!("CARGO_PKG_VERSION"));
    repo.mc("--help").success().prints("Write a changeset");
    assert_snapshot!(repo.mc("help change").success());
}

#[test]
fn quiet_silences_all_but_errors_and_still_acts() {
    let repo = pending().config("unknown = true");
    assert_eq!(repo.mc("release -q").success().to_string(), "exit 0\n");
    assert!(!repo.exists(".changeset/fix.md"));
    repo.mc("-q release").failure().says("nothing to release");
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    let repo = pending().config("unknown = true");
    for (flag, coloured) in [("auto", false), ("never", false), ("always", true)] {
        let outcome = repo.mc("status --color").args([flag]).success();
        assert_eq!(
            [outcome.stdout, outcome.stderr].map(|text| text.contains('\x1b')),
            [coloured; 2]
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let repo = pending();
    for line in ["--help", "status", "release --diff"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut run = repo.mc(line);
        run.command.stdout(writer);
        assert_eq!(run.success().stderr, "");
    }
}

#[test]
fn each_format_shows_the_same_result() {
    let repo = pending();
    let shown = |format| repo.mc("versions --format").args([format]).success().stdout;
    assert_eq!(shown("md"), shown("markdown"));
    assert_snapshot!(["text", "markdown", "json", "json-min"].map(shown).join("\n"));
}

#[test]
fn json_is_alone_on_stdout_and_holds_no_absolute_path() {
    let repo = pending().config("unknown = true");
    for line in ["status", "validate", "discover", "versions", "change --empty", "release --diff"] {
        let outcome = repo.mc(line).args(["--format", "json"]).env("CI", "true").success();
        assert!(outcome.json().is_object() && !outcome.stdout.contains("[ROOT]"), "{outcome}");
    }
}

#[test]
fn findings_fail_in_every_format() {
    let repo = pending().changeset("typo", "croe: patch");
    for format in ["text", "markdown", "json", "json-min"] {
        repo.mc("validate --format").args([format]).refused().says("croe");
    }
}

#[test]
fn a_step_runs_by_either_name() {
    let repo = pending();
    let shown = |line| repo.mc(line).args(["--dry-run"]).success().stdout;
    assert_eq!(shown("step:prepare-release"), shown("release"));
    assert_eq!(shown("step prepare-release"), shown("release"));
}
