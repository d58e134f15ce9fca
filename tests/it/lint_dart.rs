//! The rules for `pubspec.yaml`.

use proptest::prelude::*;

use crate::lint_npm::seeded;
use crate::repo::Repo;

const APP: &str = "dart/app/pubspec.yaml";
const HEAD: &str = "name: app\nversion: 1.0.0\nresolution: workspace\n";

fn workspace(rule: &str, rest: &str) -> Repo {
    let repo = Repo::new().dart("base", "2.0.0").dart("app", "1.0.0");
    repo.append(APP, rest).linting("dart", &[rule])
}

#[test]
fn each_finding_underlines_its_cause_and_an_option_lets_it_pass() {
    let path = "dependencies:\n  base:\n    path: ../base\n";
    for (rule, rest, cause, option) in [
        (
            "sdk-constraint-modern",
            "environment:\n  sdk: ^2.19.0\n",
            "^2.19.0",
            "minimum = '2.19.0'",
        ),
        (
            "sdk-constraint-modern",
            "environment:\n  sdk: '>=3.0.0'\n",
            "'>=3.0.0'",
            "require_upper_bound = false",
        ),
        (
            "no-unexpected-dependency-overrides",
            "dependency_overrides:\n  a: any\n",
            "dependency_overrides",
            "allow_packages = ['app']",
        ),
        (
            "internal-path-dependency-policy",
            "dependencies:\n  base: any\n",
            "base",
            "mode = 'hosted'",
        ),
        (
            "no-git-dependencies-in-published-packages",
            "dev_dependencies:\n  a:\n    git: x\n",
            "git",
            "allow = ['a']",
        ),
        (
            "workspace-internal-version-consistency",
            "dependencies:\n  base: ^1.0.0\n",
            "^1.0.0",
            "level = 'off'",
        ),
        ("flutter-package-metadata-consistent", "flutter:\n", "flutter", "level = 'off'"),
    ] {
        let repo = workspace(rule, rest);
        assert_eq!(repo.underlined(), [cause], "{rule}");
        repo.config(&format!("[lints.rules]\n'dart/{rule}' = {{ {option} }}"))
            .mc("check")
            .success();
    }
    let repo = workspace("internal-path-dependency-policy", path);
    repo.mc("check").success();
    repo.config("[lints.rules]\n'dart/internal-path-dependency-policy' = { mode = 'hosted' }");
    repo.has_no_fix("base: ^2.0.0");
}

#[test]
fn missing_fields_are_named() {
    workspace("sdk-constraint-present", "").has_no_fix("`environment.sdk` is missing");
    workspace("required-package-fields", "description: An app\n").has_no_fix("has no `repository`");
}

#[test]
fn an_alias_is_not_sorted_above_its_anchor() {
    workspace("dependency-sorted", "dependencies:\n  z: &v ^1.0.0\n  a: *v\n")
        .has_no_fix("alphabetical");
}

#[test]
fn fonts_are_sorted_by_family() {
    let [a, z] = ["A", "Z"]
        .map(|name| format!("    - family: {name}\n      fonts:\n        - asset: {name}.ttf\n"));
    let repo = workspace("assets-sorted", &format!("flutter:\n  fonts:\n{z}{a}"));
    repo.mc("check --fix").success();
    assert_eq!(repo.read(APP), format!("{HEAD}flutter:\n  fonts:\n{a}{z}"));
}

#[test]
fn fields_are_set_without_losing_a_comment() {
    let config = "[source]\nprovider = 'github'\nowner = 'acme'\nrepo = 'tools'\n\
        [package.base]\npath = 'dart/base'\ntype = 'dart'\n\
        [lints.rules]\n'dart/unlisted-package-private' = 'error'\n'dart/manifest-repository' = 'error'";
    let repo = workspace("assets-sorted", "").config(config);
    repo.write(APP, "name: app # ours\r\nrepository: 'old' # moved\r\n")
        .mc("check --fix")
        .success();
    assert_eq!(
        repo.read(APP),
        "name: app # ours\r\npublish_to: none\r\n\
         repository: 'https://github.com/acme/tools/tree/main/dart/app' # moved\r\n"
    );
    repo.write(APP, repo.read(APP).replace("none", "https://example.com"));
    repo.has_no_fix("is not in `monochange.toml`");
}

/// Blocks of lines in any order, each with its place among the sorted. `@` stands for the name.
fn blocks(shapes: &'static [&'static str]) -> impl Strategy<Value = Vec<(usize, String)>> {
    let block = |(rank, (shape, above)): (usize, (&str, bool))| {
        let comment = if above { "  # above @\n" } else { "" };
        (rank, [comment, shape].concat().replace('@', &format!("n{rank}")))
    };
    prop::collection::vec((prop::sample::select(shapes), any::<bool>()), 1..6)
        .prop_map(move |shapes| shapes.into_iter().enumerate().map(block).collect::<Vec<_>>())
        .prop_shuffle()
}

const DEPENDENCIES: &[&str] = &[
    "  @: ^1.0.0\n",
    "  @:\n",
    "  @: # none @\n",
    "  '@': \">=1.0.0 <2.0.0\" # é @\n",
    "  @: { sdk: flutter }\n",
    "  @: # source @\n    # inside @\n    git:\n      url: x # last @\n",
];
const ASSETS: &[&str] =
    &["  - @.png\n", "  - '@/' # all @\n", "  - path: @\n    flavors: [free]\n"];

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn sorting_moves_whole_entries_with_their_comments(
        mut dependencies in blocks(DEPENDENCIES),
        mut assets in blocks(ASSETS),
        line in prop::sample::select(vec!["\n", "\r\n"]),
        ends_bare: bool,
    ) {
        let pubspec = |dependencies: &[(usize, String)], assets: &[(usize, String)]| {
            let [dependencies, assets] = [dependencies, assets]
                .map(|blocks| blocks.iter().map(|(_, block)| block.as_str()).collect::<String>());
            let text = format!("{HEAD}flutter:\n  assets:\n{assets}\n# Needs\ndependencies:\n{dependencies}");
            if ends_bare { text.trim_end() } else { &text }.replace('\n', line)
        };
        let repo = Repo::new().dart("app", "1.0.0").write(APP, pubspec(&dependencies, &assets));
        repo.linting("dart", &["dependency-sorted", "assets-sorted"]).mc("check --fix").success();
        dependencies.sort();
        assets.sort();
        prop_assert_eq!(repo.read(APP), pubspec(&dependencies, &assets));
        repo.untouched(|| repo.mc("check --fix").success());
    }
}
