//! What `mc` does on a terminal: questions and progress.

use crate::repo::Repo;
use crate::terminal::{CTRL_C, ENTER, Terminal};

fn workspace() -> Repo {
    Repo::new().cargo("alpha", "1.0.0").cargo("omega", "1.0.0").commit("Start")
}

#[test]
fn offers_changed_packages_first() {
    let repo = workspace().write("crates/omega/src/lib.rs", "// new\n");
    let mut terminal = Terminal::open(repo.mc("change"));
    let above = terminal.answer("alpha", &format!(" {ENTER}"));
    assert!(above.contains("omega (changed)"), "{above}");
    terminal.answer("What kind of change is it for omega (library)?", &format!("minor{ENTER}"));
    terminal.answer("Summary:", &format!("Add streams{ENTER}"));
    terminal.answer("from a template?", ENTER);
    terminal.answer("Details:", ENTER);
    let shown = terminal.exits(0);
    let path = shown[shown.find(".changeset/add-streams").unwrap()..].trim_end();
    assert_eq!(repo.read(path), "---\nomega: minor\n---\n\n# Add streams\n");
}

#[test]
fn fits_its_hints_and_its_template_to_the_artifact_type() {
    let repo = workspace().write("crates/omega/src/main.rs", "").commit("Add a tool");
    let mut terminal = Terminal::open(repo.mc("change"));
    terminal.answer("alpha  library", "");
    terminal.answer("omega  mixed", &format!("om {ENTER}"));
    terminal.answer("for omega (mixed)?", "");
    terminal.answer("A new export, command or flag", &format!("minor{ENTER}"));
    terminal.answer("Summary:", &format!("Add a tool{ENTER}"));
    terminal.answer("from a template?", &format!("y{ENTER}"));
    let shown = terminal.exits(0);
    let text = repo.read(shown[shown.find(".changeset/add-a-tool").unwrap()..].trim_end());
    assert!(text.contains("omega: minor") && text.contains("- Program: [[fill in"), "{text}");
}

#[test]
fn preselects_the_bump_that_analysis_suggests() {
    let repo = workspace().cargo("fresh", "1.0.0");
    let mut terminal = Terminal::open(repo.mc("change -i -p fresh -m Why"));
    terminal.answer("major is suggested: the package is new", ENTER);
    terminal.exits(0);
    assert_eq!(repo.planned(), ["fresh 2.0.0"]);
}

#[test]
fn asks_only_for_what_the_flags_leave_open() {
    let repo = workspace();
    let mut terminal = Terminal::open(repo.mc("change --bump major --reason Why"));
    terminal.answer("omega", &format!(" {ENTER}"));
    terminal.exits(0);
    assert_eq!(repo.planned(), ["alpha 2.0.0"]);
}

#[test]
fn ctrl_c_writes_nothing() {
    let repo = workspace();
    repo.untouched(|| {
        let mut terminal = Terminal::open(repo.mc("change -i -p alpha -b patch"));
        terminal.answer("Summary:", &format!("Half a th{CTRL_C}"));
        assert!(terminal.exits(1).contains("nothing was written"));
    });
}

/// The terminal's output of a release, with `CI` set to `ci`.
fn progress(ci: &str) -> String {
    let repo = workspace().changeset("fix", "alpha: patch");
    Terminal::open(repo.mc("release --progress-format ascii").env("CI", ci)).exits(0)
}

#[test]
fn progress_is_a_spinner() {
    let shown = progress("");
    let frames = ['-', '\\', '|', '/'].map(|frame| format!("{frame} Reading the workspace"));
    assert!(frames.iter().any(|frame| shown.contains(frame)), "{shown}");
}

#[test]
fn progress_in_ci_is_plain_lines() {
    let shown = progress("true");
    let lines: Vec<_> = shown.lines().take(3).collect();
    assert_eq!(lines, ["Reading the workspace", "Preparing the release", "Writing the release"]);
}
