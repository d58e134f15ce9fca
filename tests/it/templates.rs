//! `mc change --template`, placeholders, and the comment that gives a type.

use insta::assert_snapshot;

use crate::repo::Repo;

const UX: &str = "[defaults]\nextra_changelog_sections = \
    [{ name = 'User Experience', types = ['ux'], default_bump = 'major' }]\n";

/// The library `core` and the application `web`.
fn workspace() -> Repo {
    let repo = Repo::new().cargo("core", "1.0.0").npm("web", "1.0.0");
    repo.write("packages/web/index.html", "")
}

fn with_note(repo: &Repo, targets: &str, body: &str) -> Repo {
    repo.write(".changeset/note.md", format!("---\n{targets}\n---\n\n{body}\n"))
}

#[track_caller]
fn drafted(repo: &Repo, flags: &str, more: &[&str]) -> String {
    let run = repo.mc(&format!("change --template --dry-run --format json {flags}")).args(more);
    run.success().json()["content"].as_str().unwrap().to_owned()
}

#[test]
fn every_type_has_a_template_that_the_lints_accept_once_filled_in() {
    for artifact_type in ["library", "application", "cli", "lsp", "mcp", "mixed"] {
        let repo = Repo::new().cargo("core", "1.0.0").config(&format!(
            "defaults.artifact_type = '{artifact_type}'\nlints.use = ['changesets/recommended']"
        ));
        for bump in ["minor", "major"] {
            let text = drafted(&repo, &format!("-p core -b {bump}"), &[]);
            assert!(text.contains("**Before:**") && text.contains("**After:**"), "{text}");
            assert_eq!(text.contains("**Migration:**"), bump == "major");
            assert!(!text.contains("\n\n\n"), "{text}");
            let filled = text.replace("[[fill in: ", "").replace("]]", "");
            repo.write(".changeset/note.md", filled).mc("check").success();
        }
    }
}

#[test]
fn packages_of_different_types_get_a_part_each() {
    let repo = workspace().config(UX);
    assert_snapshot!(drafted(&repo, "-p core -p web -b minor -m Tabs --details Faster.", &[]));
    repo.config("group.all.packages = ['core', 'web']");
    let text = drafted(&repo, "-p all", &[]);
    assert!(text.contains("`all` (library)") && text.contains("`all` (application)"), "{text}");
}

#[test]
fn an_unfilled_template_can_be_looked_at_but_not_released() {
    let repo = workspace();
    repo.mc("change -p core -b minor -m Retry --template").success();
    repo.mc("change -p web --template").success().prints(".changeset/web-");
    assert_eq!(repo.planned(), ["core 1.1.0", "web 1.0.1"]);
    repo.mc("status").success().says("not filled in").prints("1.1.0");
    repo.mc("check").failure().prints("**Before:** [[fill in:");
    for line in ["validate", "release", "release --snapshot canary"] {
        repo.untouched(|| repo.mc(line).failure().says("**Before:** [[fill in:"));
    }
    repo.mc("change --empty --template").failure().says("contradict");
}

#[test]
fn placeholders_are_told_from_an_authors_text() {
    let repo = workspace();
    for body in [
        "Add {{feature_name}}",
        "A\r\n\r\n- [[fill\r\n  in: x]]",
        "<!-- [[fill in]] -->",
        r"\[\[fill in: x\]\]",
        "[[fill in: see [x]",
    ] {
        with_note(&repo, "core: patch", body).mc("validate").failure().says("not filled in");
    }
    let body = "Take {{ x }}, {{name}}, [[wiki]], `[[fill in: x]]` and `<!-- TYPE: x -->`";
    let code = "```\n{{before_state}}\n<!-- TYPE: x -->\n```";
    with_note(&repo, "core: patch", &format!("{body}\n\n{code}")).mc("release").success();
    let changelog = repo.read("crates/core/CHANGELOG.md");
    assert!(changelog.contains(body) && changelog.contains("{{before_state}}"), "{changelog}");
}

#[test]
fn a_project_can_have_its_own_templates() {
    let repo = workspace().config(
        "[changesets.templates]\nlibrary = 'In {{ packages }}: {{ details }}'\napplication = 'Why?'",
    );
    let data = ["-m", "{{ 1 + 1 }}", "--details", "{% if"];
    assert!(drafted(&repo, "-p core", &data).ends_with("# {{ 1 + 1 }}\n\nIn core: {% if\n"));
    assert!(drafted(&repo, "-p web", &data).ends_with("}}\n\n{% if\n\nWhy?\n"));
    for (line, problem) in [
        ("cli = '{{ sumary }}'", "did you mean `summary`"),
        ("cli = '{% if'", "is not valid"),
        ("cli = '{{ summary | shout }}'", "cannot be filled in"),
        ("tool = 'x'", "`tool`"),
    ] {
        repo.config(&format!("[changesets.templates]\n{line}"))
            .mc("validate")
            .failure()
            .says(problem);
    }
}

#[test]
fn the_application_template_gives_the_ux_type_only_where_it_can() {
    let has_comment = |repo: &Repo, flags| drafted(repo, flags, &[]).contains("<!-- TYPE: ux -->");
    let repo = workspace();
    assert!(!has_comment(&repo, "-p web"));
    repo.config(UX);
    assert!(has_comment(&repo, "-p web -b minor"));
    assert!(!has_comment(&repo, "-p web -t fix"));
}

#[test]
fn a_comment_gives_the_type_and_leaves_the_bump() {
    let repo = workspace().config(UX);
    let body = "<!-- TYPE: ux -->\n# Tabs\n\nOne <!--TYPE: UX--> two\n<!-- TYPE: ux -->\nThree";
    with_note(&repo, "web: minor\ncore: fix", body);
    assert_eq!(repo.planned(), ["core 1.0.1", "web 1.1.0"]);
    let note = repo.read(".changeset/note.md");
    repo.mc("release").success();
    let (web, core) =
        (repo.read("packages/web/CHANGELOG.md"), repo.read("crates/core/CHANGELOG.md"));
    assert!(web.contains("User Experience") && core.contains("Fixed"), "{web}{core}");
    assert!(web.contains("Tabs") && web.contains("One two\n\n") && !web.contains("<!--"), "{web}");

    // The comment is part of what the ledger remembers.
    assert!(repo.write(".changeset/note.md", &note).planned().is_empty());
    repo.write(".changeset/note.md", note.replace(": ux", ": fix").replace("UX", "fix"));
    repo.mc("validate").failure().says("already released");
}

#[test]
fn a_comment_with_an_unknown_or_a_second_type_is_refused() {
    let repo = workspace();
    for targets in ["web: minor", "web: fix"] {
        with_note(&repo, targets, "Tabs\n\n<!-- TYPE: ux -->");
        repo.mc("validate").failure().says("`ux` is no type that `web` may use").says("note.md:7");
    }
    with_note(&repo, "web: minor", "Tabs <!-- TYPE: fix --> <!-- TYPE: feat -->");
    repo.mc("validate").failure().says("already gives the type `fix`");
}

#[test]
fn to_changesets_the_comment_is_text() {
    let repo = Repo::new().npm("web", "1.0.0").write(".changeset/config.json", "{}");
    assert!(
        drafted(&repo, "-p web -m Tabs", &[]).starts_with("---\n\"web\": patch\n---\n\nTabs\n")
    );
    with_note(&repo, "web: minor", "Tabs\n\n<!-- TYPE: ux -->").mc("release").success();
    assert!(repo.read("packages/web/CHANGELOG.md").contains("<!-- TYPE: ux -->"));
}
