//! Holds the presets and the examples to the rules.

use super::rule::Check;
use super::{Filter, PRESETS, RULES, Rule};
use crate::ecosystem::Ecosystem;
use crate::workspace::Sandbox;

#[test]
fn presets_name_only_rules_and_options_that_exist() {
    for member in PRESETS.iter().flat_map(super::Preset::members) {
        let rule = Rule::find(&member.id).unwrap_or_else(|| panic!("no rule `{}`", member.id));
        for (name, value) in &member.options {
            let fits =
                rule.options.iter().any(|option| option.name == *name && option.accepts(value));
            assert!(fits, "`{}` does not take {name} = {value:?}", rule.id);
        }
    }
}

#[test]
fn each_rule_reports_its_bad_example_and_not_its_good_one() {
    for rule in RULES.iter() {
        let findings = |example| {
            let (findings, problems) =
                super::run(&around(rule, example).read(), &Filter::default());
            assert_eq!(problems.to_string(), "", "{}", rule.id);
            findings
        };
        assert!(!findings(rule.bad).is_empty(), "`{}` accepts its bad example", rule.id);
        let found = findings(rule.good);
        assert!(
            found.is_empty(),
            "`{}` reports its good example: {}",
            rule.id,
            found[0].diagnostic
        );
    }
}

#[test]
fn each_fix_mends_its_bad_example() {
    for rule in RULES.iter().filter(|rule| rule.is_fixable()) {
        let sandbox = around(rule, rule.bad);
        let workspace = sandbox.read();
        let fixed = super::fix(&workspace, &Filter::default()).unwrap();
        assert!(fixed.count > 0 && fixed.findings.is_empty(), "`{}` leaves findings", rule.id);
    }
}

/// A workspace in which `rule` sees only `example`, beside the packages that examples speak of.
fn around(rule: &Rule, example: &str) -> Sandbox {
    let shown =
        rule.explanation.split("```").find_map(|block| block.strip_prefix("toml\n[lints.rules]\n"));
    let setting = shown.map_or_else(|| format!("'{}' = 'error'", rule.id), str::to_owned);
    let sandbox = Sandbox::new();
    let (sandbox, path, config) = match rule.check {
        Check::Changeset(_) => (
            sandbox.npm("core", "1.0.0", ""),
            ".changeset/example.md",
            "[group.sdk]\npackages = ['core']".to_owned(),
        ),
        Check::Manifest(ecosystem, _) => {
            let (sandbox, path) = siblings(sandbox, ecosystem);
            let (folder, _) = path.split_once('/').unwrap();
            let is_root = example.contains("\"workspaces\"");
            let is_listed = !is_root && !rule.id.contains("unlisted");
            let names = std::iter::once("shared").chain(is_listed.then_some("app"));
            let tables = names.map(|name| {
                format!("[package.{name}]\npath = '{folder}/{name}'\ntype = '{ecosystem}'\n")
            });
            (sandbox, if is_root { "package.json" } else { path }, tables.collect())
        }
    };
    sandbox.file(path, example).config(&format!(
        "{config}\n[source]\nprovider = 'github'\nowner = 'acme'\nrepo = 'tools'\n\
         [lints]\ninclude = ['{path}']\n[lints.rules]\n{setting}"
    ))
}

/// Adds the other members, and gives the place for the member `app`.
fn siblings(sandbox: Sandbox, ecosystem: Ecosystem) -> (Sandbox, &'static str) {
    match ecosystem {
        Ecosystem::Cargo => (
            sandbox.cargo("shared", Some("1.0.0"), "").cargo("testkit", Some("1.0.0"), "publish = false").file("Cargo.toml", "[workspace]\nmembers = ['crates/*']\ndependencies.shared = { path = 'crates/shared', version = '1.0.0' }\n"),
            "crates/app/Cargo.toml",
        ),
        Ecosystem::Npm => (
            sandbox.npm("shared", "1.0.0", "").file("pnpm-workspace.yaml", "packages: [packages/*]"),
            "packages/app/package.json",
        ),
        Ecosystem::Dart => (
            sandbox
                .file("pubspec.yaml", "name: _\nworkspace: [packages/app, packages/shared]")
                .file("packages/shared/pubspec.yaml", "name: shared\nversion: 1.0.0"),
            "packages/app/pubspec.yaml",
        ),
        _ => unreachable!("{ecosystem} has no lint rules"),
    }
}
