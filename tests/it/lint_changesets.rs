//! The lint rules for changesets.

use crate::repo::Repo;

const FILE: &str = ".changeset/x.md";

fn repo(rule: &str, setting: &str) -> Repo {
    Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0").cargo("c", "1.0.0").config(&format!(
        "[group.sdk]\npackages = ['b', 'c']\n[lints.rules]\n'changesets/{rule}' = {setting}\n"
    ))
}

/// Asserts the start of each message and the text that it marks, with either line ending.
#[track_caller]
fn finds(repo: &Repo, targets: &str, body: &str, expected: &[(&str, &str)]) {
    for ending in ["\n", "\r\n"] {
        let text = format!("---\n{targets}\n---\n\n{body}\n").replace('\n', ending);
        let run = repo.write(FILE, &text).mc("check --format json");
        let report = run.exits(i32::from(!expected.is_empty())).json();
        let results = report["results"].as_array().unwrap();
        assert_eq!(results.len(), expected.len(), "{report:#}");
        for (found, (message, marked)) in results.iter().zip(expected) {
            let span: [usize; 2] =
                serde_json::from_value(found["location"]["span"].clone()).unwrap();
            assert!(found["message"].as_str().unwrap().contains(message), "{found:#}");
            assert_eq!(text[span[0]..span[1]], marked.replace('\n', ending));
        }
    }
}

#[test]
fn a_package_is_a_duplicate_through_its_group() {
    let repo = repo("duplicate", "'error'");
    finds(&repo, "a: patch\nb: patch\nc: fix", "Note", &[]);
    finds(
        &repo,
        "sdk: minor\nc: patch",
        "Note",
        &[("`c` is already covered by the entry on line 2", "c: patch")],
    );
    finds(&repo, "b: patch\nsdk: minor", "Note", &[("`b` is already", "sdk: minor")]);
}

#[test]
fn only_a_real_heading_repeats_a_type() {
    let repo = repo("no_section_headings", "'error'");
    finds(&repo, "a: fix", "# Café\n\n```\n## Fix\n```\n\n> ## Fix\n\n## Breaking", &[]);
    finds(
        &repo,
        "a: fix\nb: fix",
        "# Café\n\nText\n\n## **FIX**\n\nMore",
        &[("`fix`", "## **FIX**")],
    );
}

#[test]
fn each_summary_option_is_checked() {
    for (options, good, bad, message) in [
        ("required = true", "Add it\n===", "Add it", "does not open"),
        ("heading_level = 2", "## Add it", "# Add it", "level 1"),
        ("min_length = 5", "# Cafés", "# Café", "4 characters, fewer than 5"),
        ("max_length = 4", "Café", "Cafés", "5 characters, more than 4"),
        ("max_heading_length = 4", "Cafés", "# Cafés", "more than 4"),
        ("forbid_trailing_period = true", "# Add 1.0", "# Add it.", "period"),
        (
            "forbid_conventional_commit_prefix = true",
            "# Parser: add it",
            "# Feat(ui)!: add it",
            "`Feat(ui)!:`",
        ),
        ("require_description = true", "# Add it\nMore", "# Add it", "nothing follows"),
    ] {
        let repo = repo("summary", &format!("{{ {options} }}"));
        finds(&repo, "a: patch", good, &[]);
        finds(&repo, "a: patch", bad, &[(message, bad)]);
    }
}

#[test]
fn max_length_replaces_the_usual_limit_on_a_heading() {
    let heading = format!("# {}", "x".repeat(61));
    finds(&repo("summary", "'error'"), "a: patch", &heading, &[("more than 60", &heading)]);
    finds(&repo("summary", "{ max_length = 80 }"), "a: patch", &heading, &[]);
}

#[test]
fn only_an_empty_changeset_needs_no_summary() {
    let repo = repo("summary", "{ required = true }");
    finds(&repo, "", "", &[]);
    finds(&repo, "a: patch", "", &[("does not open", "a")]);
}

#[test]
fn details_may_extend_the_summary_but_not_repeat_it() {
    let repo = repo("summary-description", "'error'");
    finds(&repo, "a: fix", "# Add `v1.2`\n\nAdd v1.2 to the list.", &[]);
    finds(&repo, "a: fix", "# Add `v1.2`\n\nadd\nv1.2. More", &[("repeating", "add\nv1.2. More")]);
}

#[test]
fn a_needless_table_becomes_one_line() {
    let repo = repo("prefer-inline", "'error'");
    let needed = "a: { type: feat, bump: patch }\nb: { type: fix, caused_by: a }\nc: { type: fix, version: 2.0.0 }";
    finds(&repo, needed, "Note", &[]);
    repo.write(FILE, "---\r\n'a':\r\n  bump: minor\r\n  type: feat\r\n\r\n# why\r\nb: { bump: patch } # so\r\nc:\r\n  type: 'fix'\r\n---\r\nNote\r\n");
    repo.mc("check --fix").success().prints("Fixed 3 problems");
    assert_eq!(
        repo.read(FILE),
        "---\r\n'a': feat\r\n\r\n# why\r\nb: patch # so\r\nc: 'fix'\r\n---\r\nNote\r\n"
    );
}

#[test]
fn a_comment_is_never_fixed_away() {
    let repo = repo("prefer-inline", "'error'").changeset("x", "a:\n  # why\n  type: fix");
    repo.mc("check --fix").refused().prints("write `a: fix`");
}

#[test]
fn a_bump_rule_holds_for_a_bump_that_a_type_implies() {
    let options = "{ required_sections = ['Migration'], forbidden_headings = ['Notes'], require_code_block = true, min_body_chars = 20, max_body_chars = 50 }";
    let (repo, entry) = (repo("bump/major", options), "a: breaking");
    finds(&repo, "a: minor", "Short", &[]);
    finds(&repo, entry, "# Drop\n\n### migration\n\n- So:\n  ```\n  b()\n  ```", &[]);
    finds(&repo, entry, "# Drop\n\n```\n## Migration\n```", &[("`Migration`", entry)]);
    finds(
        &repo,
        entry,
        &format!("# Migration\n\n    {}", "x".repeat(34)),
        &[("51 characters, more", entry)],
    );
    finds(
        &repo,
        entry,
        "# Migration\n# Notes",
        &[("19 characters, fewer", entry), ("code block", entry), ("`Notes`", "# Notes")],
    );
}

#[test]
fn a_type_rule_checks_each_entry_of_its_type() {
    let repo = repo("types/breaking", "{ required_bump = 'major' }");
    let entry = "c:\n  type: breaking\n  bump: minor";
    finds(&repo, &format!("a: breaking\nb: fix\n{entry}"), "Note", &[("has `minor`", entry)]);
}

#[test]
fn an_error_stops_a_release_and_a_warning_does_not() {
    let strict = repo("summary", "{ required = true }").changeset("x", "a: patch");
    strict.mc("release").refused().says("changesets/summary");
    strict.mc("validate").refused().says("changesets/summary");
    repo("summary", "{ level = 'warning', required = true }")
        .changeset("x", "a: patch")
        .mc("release")
        .success();
}
