//! `[cli.*]`: users' own commands.

use insta::assert_snapshot;

use crate::repo::Repo;

fn with(workflows: &str) -> Repo {
    Repo::new().cargo("core", "1.0.0").cargo("app", "1.0.0").config(workflows)
}

const FIX: &str = r#"
[cli.fix]
help_text = "Describe a fix"
inputs = [
  { name = "package", type = "string_list", required = true, short = "p", help_text = "What was mended" },
  { name = "what", type = "string", default = "something" },
  { name = "size", type = "choice", choices = ["patch", "minor"], default = "patch" },
]
[[cli.fix.steps]]
type = "CreateChangeFile"
inputs = { package = "{{ inputs.package }}", bump = "{{ inputs.size }}", reason = "Fix {{ inputs.what }}", output = ".changeset/fix.md" }
"#;

#[test]
fn a_workflow_is_a_subcommand_with_typed_flags() {
    let repo = with(FIX);
    repo.mc("--help").success().prints("Describe a fix");
    assert_snapshot!(repo.mc("fix --help").success());
    repo.mc("fix").exits(2).says("--package");
    repo.mc("fix -p core --size major").exits(2).says("patch, minor");
    repo.mc("fix -p core -p app --size minor").success();
    assert_eq!(
        repo.read(".changeset/fix.md"),
        "---\ncore: minor\napp: minor\n---\n\n# Fix something\n"
    );
}

#[test]
fn a_default_bump_gives_way_to_a_type() {
    let repo = with(
        r#"[cli.change]
        inputs = [
          { name = "package", type = "string_list" },
          { name = "bump", type = "choice", choices = ["patch", "major"], default = "major" },
          { name = "type", type = "string" },
          { name = "reason", type = "string" },
        ]
        steps = [{ type = "CreateChangeFile" }]"#,
    );
    repo.mc("change --package core --type feat --reason One").success();
    repo.mc("change --package app --reason Two").success();
    assert_eq!(repo.planned(), ["app 2.0.0", "core 1.1.0"]);
}

#[test]
fn a_list_of_inputs_passes_only_those() {
    let repo = with(
        r#"[cli.note]
        inputs = [{ name = "package", type = "string_list" }, { name = "reason", type = "string" }, { name = "bump", type = "string" }]
        steps = [{ type = "CreateChangeFile", inputs = ["package", "reason"] }]"#,
    );
    repo.mc("note --package core --reason Why --bump major").success();
    assert_eq!(repo.planned(), ["core 1.0.1"]);
}

#[test]
fn run_reaches_a_workflow_with_a_reserved_name() {
    let repo = with("[cli.status]\nsteps = [{ type = 'Discover' }]");
    repo.mc("status").success().prints("Nothing to release");
    repo.mc("run status").success().prints("Found 2 packages");
}

#[test]
fn a_workflow_may_be_a_dry_run_for_good() {
    let repo = with("[cli.preview]\ndry_run = true\nsteps = [{ type = 'PrepareRelease' }]")
        .changeset("x", "core: minor");
    repo.untouched(|| repo.mc("preview --diff").success().prints("+version = \"1.1.0\""));
}

#[test]
fn every_fault_is_reported_at_its_line_and_stops_only_its_workflow() {
    let repo = with(
        r#"[cli.ship]
inputs = [{ name = "loud", type = "boolean" }]
steps = [
  { type = "Command", command = "touch {{ release.version }} {{ inputs.lodu }}" },
  { type = "CommitRelease", when = "{{ loud }}" },
  { type = "PrepareRelease", inputs = { dif = true, format = "yaml" } },
  { type = "Command", command = "echo {{ steps.notes.stdout }}" },
]
[cli.other]
inputs = [{ name = "quiet", type = "boolean" }, { name = "n", type = "choice", choices = ["a"], default = "b" }]
steps = [{ type = "Validat" }, { type = "Discover", inputs = ["format2"] }]
"#,
    );
    assert_snapshot!(repo.mc("validate").refused());
    repo.mc("ship --loud").refused().says("lodu");
    repo.mc("status").success();
}

#[test]
fn a_broken_config_is_named_rather_than_the_command_that_it_hides() {
    with("[cli.ship\n").mc("ship").refused().says("invalid TOML");
}

#[test]
fn several_results_make_one_json_document() {
    let repo = with(
        r#"[cli.both]
        steps = [{ type = "Discover" }, { type = "Command", command = "git --version" }, { type = "DisplayVersions", inputs = { format = "json" } }]"#,
    );
    let outcome = repo.mc("both").success().says("git version");
    assert_eq!(
        outcome.json().as_object().unwrap().keys().collect::<Vec<_>>(),
        ["discovery", "versions"]
    );
}

#[cfg(unix)]
mod with_a_shell {
    use super::*;

    #[test]
    fn when_and_always_run_decide_what_runs() {
        let repo = with(
            r#"[cli.go]
            inputs = [{ name = "extra", type = "boolean" }, { name = "safe", type = "boolean", default = true }]
            steps = [
              { type = "PrepareRelease", allow_empty_changesets = true },
              { type = "Command", command = "touch released", when = "{{ number_of_changesets > 0 }}" },
              { type = "Command", command = "touch extra", when = "{{ inputs.extra && inputs.safe }}" },
              { type = "Command", command = "false", name = "The risky part", when = "{{ !inputs.safe }}" },
              { type = "Command", command = "touch after" },
              { type = "Command", command = "touch tidy", always_run = true, show_progress = false },
            ]"#,
        );
        let made = || ["released", "extra", "after", "tidy"].map(|path| repo.exists(path));
        repo.mc("go --extra --safe=false").failure().says("[4/6] The risky part");
        assert_eq!(made(), [false, false, false, true]);
        repo.mc("go --extra").success();
        assert_eq!(made(), [false, true, true, true]);
    }

    #[test]
    fn later_steps_see_the_files_and_the_output_of_earlier_ones() {
        let repo = with(
            r#"[cli.go]
            steps = [
              { type = "Command", id = "why", command = "echo Made by a script" },
              { type = "CreateChangeFile", inputs = { package = ["core"], bump = "minor", reason = "{{ steps.why.stdout | trim }}" } },
              { type = "PrepareRelease" },
              { type = "Command", shell = true, inputs = { note = "v{{ version }}" }, command = "echo {{ inputs.note }} {{ config.policy.preset }} > out" },
            ]
            [defaults]
            parent_bump = "none""#,
        );
        repo.mc("go").success();
        assert!(repo.read("crates/core/CHANGELOG.md").contains("- Made by a script"));
        assert_eq!(repo.read("out"), "v1.1.0 monochange\n");
    }

    #[test]
    fn a_command_may_call_mc_after_a_step_that_wrote() {
        let mc = env!("CARGO_BIN_EXE_mc");
        let repo = with(&format!(
            "[cli.go]\nsteps = [{{ type = 'PrepareRelease' }}, {{ type = 'Command', command = '\"{mc}\" release --allow-empty' }}]"
        ));
        repo.changeset("x", "core: patch").mc("go").success().prints("Nothing to release");
    }
}

#[test]
fn an_input_that_only_monochange_has_is_a_warning() {
    let inputs = "{ show-all = true, fail-on-duplicate = true }";
    let repo =
        with(&format!("[cli.ship]\nsteps = [{{ type = 'PublishPackages', inputs = {inputs} }}]\n"));
    repo.mc("validate").success().says("`show_all`").says("`fail_on_duplicate`");
}
