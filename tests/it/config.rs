//! `monochange.toml`: nothing in it is ignored in silence.

use insta::assert_snapshot;

use crate::repo::Repo;

const CORE: &str = "[package.core]\npath = \"crates/core\"\ntype = \"cargo\"\n";

/// A pending fix, and a config that declares `core` and goes on with `rest`.
fn configured(rest: &str) -> Repo {
    Repo::new()
        .cargo("core", "1.0.0")
        .changeset("fix", "core: patch")
        .config(&[CORE, rest].concat())
}

#[test]
fn an_unknown_key_is_a_warning_with_the_nearest_name() {
    assert_snapshot!(configured("changlog = true\n\n[polcy]\n").mc("validate").success());
}

#[test]
fn a_lacking_feature_is_an_error_only_if_it_would_change_a_version() {
    configured("bump_ceiling = 'minor'").mc("release").success().says("`bump_ceiling`");
    let group = "[group.sdk]\npackages = [{ name = 'core', max_bump = 'patch' }]\n";
    assert_snapshot!(configured(group).mc("release").refused());
}

#[test]
fn wrong_values_are_reported_together() {
    let repo = configured("tag = 'yes'\n\n[defaults]\nparent_bump = 'pach'\n");
    assert_snapshot!(repo.mc("release").refused());
}

#[test]
fn wrong_references_are_reported_together() {
    let rest = "[package.gone]\npath = 'crates/gone'\ntype = 'cargo'\n";
    assert_snapshot!(configured(rest).changeset("typo", "core: mnor").mc("release").refused());
}

#[test]
fn broken_syntax_shows_its_line_and_leaves_help_working() {
    let repo = configured("[defaults\n");
    assert_snapshot!(repo.mc("status").refused());
    repo.mc("--help").success().prints("release");
}

#[test]
fn a_declared_package_has_a_changelog_only_if_asked() {
    for (rest, written) in [("", false), ("changelog = true", true)] {
        let repo = configured(rest);
        repo.mc("release").success();
        assert_eq!(repo.exists("crates/core/CHANGELOG.md"), written);
    }
}

#[test]
fn a_type_of_ones_own_has_its_bump_and_section() {
    let repo = configured(
        "changelog = true
         [changelog]
         sections.looks = { heading = 'Looks' }
         types.ux = { section = 'looks', bump = 'minor' }",
    );
    repo.changeset("theme", "core: ux").mc("release").success().prints("1.1.0");
    assert!(repo.read("crates/core/CHANGELOG.md").contains("### Looks\n\n- Note of theme.\n"));
}

#[test]
fn a_path_out_of_the_workspace_is_refused() {
    let repo = configured("changelog = '../NEWS.md'");
    repo.mc("release").refused().says("NEWS.md");
    assert!(!repo.exists("../NEWS.md"));
}

#[test]
fn validation_sees_a_changelog_outside_the_workspace() {
    for path in ["../x.md", "/x.md"] {
        let repo =
            Repo::new().cargo("core", "1.0.0").config(&format!("[defaults]\nchangelog = '{path}'"));
        repo.mc("validate").refused().says("leads outside the workspace");
    }
}

#[test]
fn a_type_that_mc_lacks_is_one_error() {
    let package = "[package.ios]\npath = 'ios'\n";
    for config in [
        format!("{package}type = 'swift'\n"),
        format!("{package}[defaults]\npackage_type = 'swift'\n"),
    ] {
        let repo = Repo::new().config(&config).changeset("tabs", "ios: patch");
        let found = repo.mc("check --format json").failure().json();
        assert_eq!(found["error_count"], 1, "{found:#}");
        assert_eq!(found["results"][0]["message"], "`swift` is not valid here");
    }
}

#[test]
fn a_lacking_feature_that_is_switched_off_is_no_warning() {
    let warnings = |value: bool| {
        let repo = configured(&format!(
            "[source]\nowner = 'acme'\nrepo = 'tools'\npull_requests.verified_commits = {value}\n\
            releases.attestations.require_github_artifact_attestations = {value}\n"
        ));
        repo.mc("validate --format json").success().json()["warnings"].as_array().unwrap().len()
    };
    assert_eq!([warnings(false), warnings(true)], [0, 2]);
}
