//! The `Command` step: its streams, its variables, and stopping it.

use crate::repo::Repo;
use crate::terminal::{CTRL_C, Terminal};

const PREPARE: &str = "type = 'PrepareRelease'";
/// Says that it is ready, and takes a while to clean up once it is told to stop.
const SLOW_TO_STOP: &str = "trap 'sleep 0.2; touch cleaned; exit 0' INT TERM; sh -c 'echo ready$((1 + 1)); exec sleep 600'";

/// A repository with a pending changeset, in which `mc go` runs these steps.
fn workflow(steps: &[&str]) -> Repo {
    let steps = steps.iter().map(|step| format!("[[cli.go.steps]]\n{step}\n"));
    let format = "name = 'format'\ntype = 'choice'\nchoices = ['text', 'json']\ndefault = 'text'";
    let config = format!("[[cli.go.inputs]]\n{format}\n{}", steps.collect::<Vec<_>>().concat());
    Repo::new().cargo("core", "1.0.0").changeset("fix", "core: patch").config(&config)
}

fn sh(command: &str, keys: &str) -> String {
    format!("type = 'Command'\nshell = true\ncommand = '''{command} '''\n{keys}")
}

#[test]
fn a_command_runs_in_the_root_and_sees_the_release() {
    let print = "printf '[%s]' {{ v }} {{ release.version }} > out; ls {{ changed_files }}";
    let repo = workflow(&[PREPARE, &sh(print, "variables = { v = 'version' }")]);
    repo.mc("go").cwd(".changeset").success().prints("Cargo.toml\n");
    assert_eq!(repo.read("out"), "[1.0.1][1.0.1]");
}

#[test]
fn later_steps_see_the_files_that_a_command_wrote() {
    let write = r"printf -- '---\ncore: major\n---\n\nBreak it\n' > .changeset/break.md";
    workflow(&["type = 'Validate'", &sh(write, ""), PREPARE]).mc("go").success().prints("2.0.0");
}

#[test]
fn a_faulty_command_is_reported_at_its_line_before_any_step_runs() {
    let faulty = sh("echo $(( {{ version }} ))", "variables = { v = 'verison' }");
    let repo = workflow(&[PREPARE, &faulty]);
    repo.mc("go").refused().says("arithmetic").says("command = '''echo").says("`version`");
}

#[test]
fn an_undefined_variable_stops_the_command() {
    let repo = workflow(&[PREPARE, &sh("touch out {{ release.verison }}", "")]);
    repo.mc("go").failure().says("verison");
    assert!(!repo.exists("out"));
}

#[test]
fn output_is_shown_and_captured_even_after_a_failure() {
    let report =
        "printf '%s|' {{ steps.a.stdout }} {{ steps.b.stdout }} {{ steps.b.stderr }} > out";
    let repo = workflow(&[
        &sh("echo first", "id = 'a'"),
        &sh("echo one; echo $((1 + 1))nd >&2; exit 7", "id = 'b'"),
        &sh(report, "always_run = true"),
    ]);
    repo.mc("go").failure().prints("first\none\n").says("2nd\n").says("failed (exit status: 7)");
    assert_eq!(repo.read("out"), "first\n|one\n|2nd\n|");
}

#[test]
fn much_output_is_captured_whole() {
    let repo = workflow(&[
        &sh("seq 200000 >&2; seq 200000", "id = 'big'"),
        &sh("echo {{ steps.big.stdout | length }} {{ steps.big.stderr | length }} > out", ""),
    ]);
    let length = repo.mc("go").success().stdout.len();
    assert_eq!(repo.read("out"), format!("{length} {length}\n"));
}

#[test]
fn a_background_process_that_keeps_the_pipe_does_not_hold_up_the_run() {
    let repo = workflow(&[
        &sh("sleep 600 & echo $!", "id = 'daemon'"),
        &sh("kill {{ steps.daemon.stdout | trim }}", ""),
    ]);
    repo.mc("go").success();
}

#[test]
fn a_dry_run_runs_only_dry_run_commands() {
    let repo = workflow(&[
        &sh("touch real", "id = 'a'"),
        &sh("touch real", "dry_run_command = 'echo [{{ steps.a.stdout }}]'"),
    ]);
    repo.untouched(|| repo.mc("go --dry-run").success().prints("[]").says("skipped `touch real`"));
}

#[test]
fn json_keeps_stdout_to_itself() {
    let repo = workflow(&[&sh("seq 11 12", ""), &sh("seq 13 14", "id = 'a'"), PREPARE]);
    assert!(
        repo.mc("go --format json").success().says("11\n12\n").says("13\n14\n").json().is_object()
    );
}

#[test]
fn quiet_shows_output_only_after_a_failure() {
    for keys in ["", "id = 'a'"] {
        let repo = workflow(&[&sh("seq 11 12; seq 13 14 >&2; test -e fine", keys)]);
        assert_eq!(repo.mc("go -q").failure().says("11\n").says("14\n").stdout, "");
        assert_eq!(repo.write("fine", "").mc("go -q").success().to_string(), "exit 0\n");
    }
}

#[test]
fn piped_input_reaches_a_command() {
    let repo = workflow(&[&sh("cat", "id = 'a'")]);
    repo.tool("sh", "-c 'echo piped | \"$0\" go'")
        .args([env!("CARGO_BIN_EXE_mc")])
        .success()
        .prints("piped");
}

#[test]
fn a_command_has_the_terminal_and_can_ask_questions() {
    let ask = "echo question$((1 + 1)); read answer; echo \"$answer\" >> out";
    let repo = workflow(&[
        &sh(&format!("test -t 0 && test -t 1 && test -t 2 || exit; {ask}"), ""),
        &sh("cat", "id = 'unattended'"),
        &sh(ask, "id = 'attended'\nshow_progress = false"),
    ]);
    let mut terminal = Terminal::open(repo.mc("go"));
    terminal.answer("question2", "yes\r");
    terminal.answer("question2", "no\r");
    terminal.exits(0);
    assert_eq!(repo.read("out"), "yes\nno\n");
}

#[test]
fn ctrl_c_waits_for_the_command_and_runs_nothing_more() {
    let repo = workflow(&[&sh(SLOW_TO_STOP, ""), &sh("touch later", "always_run = true")]);
    let mut terminal = Terminal::open(repo.mc("go"));
    terminal.answer("ready2", CTRL_C);
    assert!(terminal.exits(1).contains("was interrupted"));
    assert!(repo.exists("cleaned") && !repo.exists("later"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_to_mc_alone_reaches_all_that_the_command_started() {
    use std::io::{BufRead, BufReader, Read};
    use std::process::Stdio;

    for signal in ["-TERM", "-INT"] {
        let repo =
            workflow(&[&sh(SLOW_TO_STOP, "id = 'a'"), &sh("touch later", "always_run = true")]);
        let mut run = repo.mc("go");
        let mut mc = run.command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut stdout = BufReader::new(mc.stdout.take().unwrap());
        assert_eq!(stdout.by_ref().lines().next().unwrap().unwrap(), "ready2");
        repo.tool("sh", &format!("-c 'kill {signal} {}'", mc.id())).success();
        assert_eq!(mc.wait().unwrap().code(), Some(1));
        assert!(repo.exists("cleaned") && !repo.exists("later"));
    }
}

#[test]
fn an_interrupted_lockfile_command_rolls_the_release_back() {
    let command = "echo half > Cargo.lock; kill -TERM $PPID; exec sleep 600";
    let repo = workflow(&[]).config(&format!(
        "[ecosystems.cargo]\nlockfile_commands = [{{ command = '{command}', shell = true }}]"
    ));
    repo.mc("release").refused().says("was interrupted");
}
