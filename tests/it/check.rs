//! `mc check` and `mc lint`: which rules run where, and what is printed.

use serde_json::json;

use crate::repo::Repo;

const SORTED: &str = "cargo/sorted-dependencies";
const UNSORTED: &str = "[dependencies]\nz = \"1\"\ny = \"1\"\n";
const A: &str = "error crates/a/Cargo.toml";
const B: &str = "error crates/b/Cargo.toml";

/// Two crates with unsorted dependencies, of which `b` is private.
fn crates(config: &str) -> Repo {
    let repo = Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0").config(config);
    repo.append("crates/a/Cargo.toml", UNSORTED)
        .append("crates/b/Cargo.toml", &format!("publish = false\n{UNSORTED}"))
}

fn sorting(settings: &str) -> Repo {
    crates(&format!("[lints]\nrules = {{ '{SORTED}' = 'error' }}\n{settings}"))
}

/// A changeset whose summary is no heading and ends with a period.
fn noted(config: &str) -> Repo {
    Repo::new().cargo("a", "1.0.0").changeset("x", "a: patch").config(config)
}

/// Asserts the severity and file of each finding, and the exit code that follows from them.
#[track_caller]
fn finds(repo: &Repo, flags: &str, expected: &[&str]) {
    let fails = expected.iter().any(|found| found.starts_with("error"));
    let report = repo.mc(&format!("check --format json {flags}")).exits(i32::from(fails)).json();
    let found = report["results"].as_array().unwrap().iter().map(|found| {
        [&found["severity"], &found["location"]["file_path"]]
            .map(|part| part.as_str().unwrap())
            .join(" ")
    });
    assert_eq!(found.collect::<Vec<_>>(), expected, "{report:#}");
}

#[test]
fn without_lints_the_recommended_rules_only_warn() {
    crates("").mc("check").success().prints(SORTED).prints("cargo/required-package-fields");
    crates("[lints]").mc("check").success().prints("No problems found.");
}

#[test]
fn later_settings_win() {
    let only = format!("--only {SORTED}");
    let warnings = ["warning crates/a/Cargo.toml", "warning crates/b/Cargo.toml"];
    finds(&crates("[lints]\nuse = ['cargo/recommended', 'cargo/strict']"), &only, &[A, B]);
    finds(&crates("[lints]\nuse = ['cargo/strict', 'cargo/recommended']"), &only, &warnings);
    finds(
        &crates(&format!("[lints]\nuse = ['cargo/strict']\nrules = {{ '{SORTED}' = 'off' }}")),
        &only,
        &[],
    );
    finds(&sorting("[[lints.scopes]]\nuse = ['cargo/recommended']"), &only, &warnings);
}

#[test]
fn tables_merge_their_options_and_a_bare_level_drops_them() {
    let with = |setting| {
        noted(&format!(
            "[lints]\nuse = ['changesets/recommended']\nrules = {{ 'changesets/summary' = {setting} }}"
        ))
    };
    finds(&with("{ forbid_trailing_period = true }"), "", &["error .changeset/x.md"; 2]);
    finds(&with("{ level = 'warning' }"), "", &["warning .changeset/x.md"]);
    finds(&with("'error'"), "", &[]);
}

#[test]
fn a_scope_needs_all_its_keys_to_hold() {
    for (selector, expected) in [
        ("ecosystems = ['npm', 'cargo']", &[A, B][..]),
        ("paths = ['crates/a/**']", &[A]),
        ("package_ids = ['b']", &[B]),
        ("group_ids = ['sdk']", &[A]),
        ("private = true", &[B]),
        ("publishable = true", &[A]),
        ("publishable = true, package_ids = ['b']", &[]),
    ] {
        let scope = format!(
            "[[lints.scopes]]\nmatch = {{ {selector} }}\nrules = {{ '{SORTED}' = 'error' }}"
        );
        finds(&crates(&format!("[group.sdk]\npackages = ['a']\n{scope}")), "", expected);
    }
}

#[test]
fn exclude_wins_over_include() {
    finds(&sorting("include = ['crates/b/**']"), "", &[B]);
    finds(&sorting("include = ['crates/**']\nexclude = ['crates/b/**']"), "", &[A]);
}

#[test]
fn what_git_ignores_is_skipped() {
    finds(&sorting("").write("crates/.gitignore", "/b/\n"), "", &[A]);
    finds(&sorting("").write(".gitignore", "crates/a\n"), "", &[B]);
    finds(&sorting("disable_gitignore = true").write(".gitignore", "crates/a\n"), "", &[A, B]);
}

#[test]
fn flags_narrow_the_run() {
    let repo = sorting("");
    finds(&repo, "--ecosystem npm", &[]);
    finds(&repo, "-e npm,cargo", &[A, B]);
    finds(&repo, "--only changesets/summary", &[]);
    repo.mc("check --only cargo/sorted-dependences").refused().says(SORTED);
    repo.mc("check --ecosystem cobol").exits(2);
}

#[test]
fn an_unknown_name_warns_and_a_wrong_value_fails() {
    let rule = |line| noted(&format!("[lints.rules]\n{line}")).mc("check");
    rule("'changesets/sumary' = 'error'").success().says("did you mean `changesets/summary`");
    rule("'changesets/types/braking' = 'error'").success().says("did you mean `breaking`");
    rule("'changesets/summary' = { requird = true }").success().says("did you mean `required`");
    rule("'changesets/summary' = 'eror'").failure().prints("did you mean `error`");
    rule("'changesets/summary' = { min_length = -1 }").failure().prints("a whole number");
    noted("[lints]\nuse = ['cargo/strikt']").mc("check").success().says("`cargo/strict`");
}

#[test]
fn validation_errors_are_findings_beside_the_others() {
    let repo = sorting("").changeset("x", "nobody: patch");
    finds(&repo, "", &["error .changeset/x.md", A, B]);
    repo.mc("check").failure().prints("error[validation]").prints("3 errors and 0 warnings.");
    finds(&crates("[lints"), "", &["error monochange.toml"]);
}

#[test]
fn each_format_places_a_finding() {
    let repo = Repo::new()
        .write("my app/package.json", r#"{"name": "a", "version": "1.0.0"}"#)
        .write("my app/monochange.toml", "[lints.rules]\n'changesets/prefer-inline' = 'error'")
        .write("my app/.changeset/x,y.md", "---\na: { type: fix }\n---\n");
    let check = |format| repo.mc("check --format").args([format]).cwd("my app").failure();
    check("text").prints("--> .changeset/x,y.md:2:1").prints("`mc check --fix` mends 1");

    let report = check("json").json();
    assert_eq!([&report["error_count"], &report["warning_count"]], [1, 0]);
    let found = &report["results"][0];
    assert_eq!(
        found["location"],
        json!({ "file_path": ".changeset/x,y.md", "line": 2, "column": 1, "span": [4, 20] })
    );
    assert_eq!(found["fix"]["edits"][0]["replacement"], "a: fix");

    assert_eq!(
        check("github").stdout,
        "::error file=my app/.changeset/x%2Cy.md,line=2,endLine=2,col=1,endColumn=17,title=changesets/prefer-inline\
         ::this table says no more than one word; write `a: fix`\n"
    );
    let found = &check("sarif").json()["runs"][0]["results"][0];
    assert_eq!([&found["ruleId"], &found["level"]], ["changesets/prefer-inline", "error"]);
    assert_eq!(
        found["locations"][0]["physicalLocation"],
        json!({
            "artifactLocation": { "uri": "my%20app/.changeset/x%2Cy.md" },
            "region": { "startLine": 2, "startColumn": 1, "endLine": 2, "endColumn": 17 },
        })
    );
}

#[test]
fn a_dry_run_shows_the_fix_and_still_fails() {
    let repo = noted("[lints.rules]\n'changesets/prefer-inline' = 'error'")
        .changeset("x", "a: { type: fix }");
    repo.mc("check --fix --dry-run").refused().prints("+a: fix").prints("would fix 1 problem");
    repo.mc("check --fix").success().prints("Fixed 1 problem");
    repo.untouched(|| repo.mc("check --fix").success());
}

#[test]
fn nothing_is_fixed_under_a_faulty_config() {
    crates("[lints").mc("check --fix").refused();
    crates(&format!("[lints.rules]\n'{SORTED}' = {{ fix = 'no' }}")).mc("check --fix").refused();
}

#[test]
fn rules_and_presets_are_listed_and_explained() {
    let repo = Repo::without_git();
    repo.mc("lint list").success().prints("changesets/summary").prints("dart/strict");
    repo.mc("lint explain changesets/bump/major --format md")
        .success()
        .prints("| `min_body_chars` |");
    let preset = repo.mc("lint explain changesets/recommended --format json").success().json();
    assert_eq!([&preset["kind"], &preset["rules"][0]["level"]], ["preset", "error"]);
    let catalog = repo.mc("lint list --format json").success().json();
    let rule = catalog["rules"]
        .as_array()
        .unwrap()
        .iter()
        .find(|rule| rule["id"] == "changesets/prefer-inline");
    assert_eq!(rule.unwrap()["fixable"], true);
    repo.mc("lint explain dart/strikt").refused().says("did you mean `dart/strict`");
}

#[test]
fn validate_applies_the_same_fixes_if_asked() {
    let [checked, validated] = [(); 2].map(|()| sorting(""));
    validated.untouched(|| validated.mc("validate").success());
    validated.untouched(|| validated.mc("validate --fix --dry-run").success().prints("would fix"));
    let before = validated.files();
    checked.mc("check --fix").success();
    validated.mc("validate --fix").success().prints("Fixed");
    assert_ne!(validated.files(), before);
    assert_eq!(validated.files(), checked.files());
}
