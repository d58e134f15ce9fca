//! `mc completions`: scripts that complete, and man pages.

use crate::repo::Repo;

const KINDS: [&str; 6] = ["bash", "zsh", "fish", "powershell", "elvish", "man"];

#[test]
fn the_output_is_the_same_wherever_it_is_asked_for() {
    let nowhere = Repo::without_git();
    let broken = Repo::new().config("[package\n");
    let own = Repo::new().config("[cli.ship]\nsteps = [{ type = \"Validate\" }]\n");
    for line in KINDS.map(|kind| format!("completions {kind}")).into_iter().chain(["schema".into()])
    {
        let expected = nowhere.mc(&line).success().prints("release").stdout;
        for repo in [&broken, &own] {
            let outcome = repo.mc(&line).success();
            assert!(outcome.stdout == expected && outcome.stderr.is_empty(), "{line}");
        }
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut run = Repo::without_git().mc("completions zsh");
    run.command.stdout(writer);
    assert_eq!(run.success().stderr, "");
}

#[test]
fn a_folder_gets_a_page_for_each_command() {
    let repo = Repo::without_git().write("here/file", "");
    repo.untouched(|| repo.mc("completions man --out-dir man --dry-run").success())
        .prints("man/mc.1\n");
    repo.mc("-C here completions man --out-dir man").success();
    assert_eq!(repo.read("here/man/mc.1"), repo.mc("completions man").success().stdout);
    assert!(repo.read("here/man/mc-step-prepare-release.1").contains(r"\-\-allow\-empty"));
    assert!(repo.exists("here/man/mc-pre-enter.1") && !repo.exists("here/man/mc-run-release.1"));

    repo.mc("completions zsh --out-dir .").success();
    assert!(repo.read("_mc").starts_with("#compdef mc"));
    repo.mc("completions man --out-dir here/file").refused().says("cannot write `here/file`");
}

#[test]
fn a_workflow_may_be_called_man() {
    let repo = Repo::new().cargo("core", "1.0.0");
    repo.config("[cli.man]\nsteps = [{ type = \"Discover\" }]\n")
        .mc("man")
        .success()
        .prints("core");
}

/// What is typed after `mc`, and what the Tab key makes of it.
#[cfg(target_os = "linux")]
const COMPLETED: [(&str, &str); 4] = [
    ("commit-r\t--no-v\t", "commit-release --no-verify"),
    ("status --format ma\t", "status --format markdown"),
    ("-C . pre en\t", "-C . pre enter"),
    ("step prep\t--allow-e\t", "step prepare-release --allow-empty"),
];

#[cfg(target_os = "linux")]
const STAND_IN: &str = "PS1='ready> '\nmc() { echo \"got $*.\"; }\n";

/// Presses Tab in a real shell, which alone knows how a line is split into words.
#[cfg(target_os = "linux")]
fn completes(shell: crate::run::Run, lines: &[(&str, &str)]) {
    let shell = shell.env("TERM", "dumb").command;
    let mut terminal = rexpect::session::spawn_command(shell, Some(30_000)).unwrap();
    for (typed, completed) in lines {
        terminal.exp_string("ready> ").unwrap();
        terminal.send_line(&format!("mc {typed}")).unwrap();
        terminal.exp_string(&format!("got {completed}.")).unwrap();
    }
    terminal.send_line("exit").unwrap();
    terminal.exp_eof().unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_commands_flags_values_and_steps() {
    let repo = Repo::without_git();
    repo.mc("completions bash --out-dir .").success();
    repo.write("rc", format!("source mc.bash\n{STAND_IN}"));
    let with_colons = [
        ("step:prep\t--allow-e\t", "step:prepare-release --allow-empty"),
        ("step:prepare-release --allow-bump ma\t", "step:prepare-release --allow-bump major"),
        ("step:\tva\t--dry\t", "step:validate --dry-run"),
    ];
    completes(repo.tool("bash", "--rcfile rc -i"), &[&COMPLETED[..], &with_colons].concat());
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs .ci/tools"]
fn zsh_completes_commands_flags_values_and_steps() {
    let repo = Repo::without_git().using("shells");
    repo.mc("completions zsh --out-dir .").success();
    let start = format!("autoload compinit\ncompinit -u\nsource ./_mc\n{STAND_IN}");
    completes(repo.write("../home/.zshrc", start).tool("zsh", "-i"), &COMPLETED);
}

/// Each of these shells can be asked what it would offer for a line.
#[test]
#[ignore = "needs .ci/tools"]
fn fish_and_powershell_offer_commands_and_flags() {
    let mc = std::path::Path::new(env!("CARGO_BIN_EXE_mc"));
    let repo = Repo::without_git().using("shells").with_programs(mc.parent().unwrap().into());
    for (typed, offered) in [
        ("mc commit-r", "commit-release"),
        ("mc commit-release --no-v", "--no-verify"),
        ("mc step prepare-release --allow-e", "--allow-empty"),
    ] {
        let fish = format!("mc completions fish | source; complete --do-complete '{typed}'");
        repo.tool("fish", "-c").args([fish]).success().prints(offered);
        let pwsh = format!(
            "mc completions powershell | Out-String | Invoke-Expression
            (TabExpansion2 '{typed}' {}).CompletionMatches.CompletionText",
            typed.len()
        );
        let run = repo.tool("pwsh", "-NoProfile -Command").args([pwsh]);
        run.env("POWERSHELL_TELEMETRY_OPTOUT", "1").success().prints(offered);
    }
}
