//! Each rule of planning by example. [`properties`] holds what is true of every plan.

mod properties;

use super::{Options, Plan};
use crate::version::Bump;
use crate::workspace::Sandbox;

/// The releases as `id version`, or else the errors.
fn planned(sandbox: &Sandbox) -> String {
    match Plan::new(&sandbox.read()) {
        Ok(plan) => {
            let releases = plan.releases().map(|one| format!("{} {}", one.package.id, one.next));
            releases.collect::<Vec<_>>().join(", ")
        }
        Err(problems) => problems.to_string(),
    }
}

/// `base` at 1.0.0, and `app` at `version` with `^1.0.0` for it in `table`.
fn pair(version: &str, table: &str, config: &str, targets: &str) -> Sandbox {
    Sandbox::new()
        .npm("base", "1.0.0", "")
        .npm("app", version, &format!(r#", "{table}": {{"base": "^1.0.0"}}"#))
        .config(config)
        .changeset("x", targets)
}

#[test]
fn the_policy_decides_which_dependents_are_released() {
    let (runtime, dev, peer) = ("dependencies", "devDependencies", "peerDependencies");
    for (policy, table, bump, app) in [
        ("", runtime, "minor", Some("1.0.1")),
        ("dependents = 'out-of-range'", runtime, "minor", None),
        ("dependents = 'out-of-range'", runtime, "major", Some("1.0.1")),
        ("preset = 'changesets-2'\ndependents = 'always'", runtime, "patch", Some("1.0.1")),
        ("", dev, "major", Some("1.0.1")),
        ("dev_dependents = false", dev, "major", None),
        ("preset = 'changesets-2'", dev, "major", None),
        ("", peer, "minor", Some("1.0.1")),
        ("preset = 'changesets-2'", peer, "patch", None),
        ("preset = 'changesets-2'", peer, "minor", Some("2.0.0")),
        ("preset = 'changesets-3'", peer, "minor", None),
        ("preset = 'changesets-3'", peer, "major", Some("1.0.1")),
        ("peer_dependents = 'major-out-of-range'", peer, "minor", Some("1.0.1")),
        ("peer_dependents = 'major-out-of-range'", peer, "major", Some("2.0.0")),
    ] {
        let plan = planned(&pair(
            "1.0.0",
            table,
            &format!("[policy]\n{policy}"),
            &format!("base: {bump}"),
        ));
        let released = plan.strip_prefix("app ").and_then(|rest| rest.split(',').next());
        assert!(plan.contains("base "), "{plan}");
        assert_eq!(released, app, "{policy}, {table}, {bump}");
    }
}

#[test]
fn zero_major_shifts_a_bump_or_takes_it_literally() {
    for (rule, bump, next) in [
        ("shift", "major", "0.4.0"),
        ("shift", "minor", "0.3.2"),
        ("literal", "major", "1.0.0"),
        ("literal", "minor", "0.4.0"),
    ] {
        let config = format!("policy.zero_major = '{rule}'");
        let sandbox = pair("0.3.1", "dependencies", &config, &format!("app: {bump}"));
        assert_eq!(planned(&sandbox), format!("app {next}"));
    }
}

#[test]
fn a_private_package_may_be_left_unversioned() {
    let sandbox =
        Sandbox::new().npm("a", "1.0.0", r#", "private": true"#).changeset("x", "a: minor");
    assert_eq!(planned(&sandbox), "a 1.1.0");
    let sandbox = sandbox.config("policy.private = false");
    assert_eq!(planned(&sandbox), "");
    let mixed = sandbox.npm("b", "1.0.0", "").changeset("x", "a: minor\nb: minor");
    assert!(planned(&mixed).contains("`a` is never versioned"));
}

#[test]
fn a_dependency_says_what_its_dependents_get() {
    for (keys, app) in [
        ("parent_bump = 'minor'", "app 1.1.0, "),
        ("parent_bump = 'minor'\nbump_propagation = 'none'", ""),
        ("bump_propagation = 'inherit'", "app 2.0.0, "),
        ("bump_propagation = 'inherit'\nbump_propagation_max = 'minor'", "app 1.1.0, "),
        (
            "bump_propagation = 'none'\n[group.g]\npackages = ['base']\nbump_propagation = 'major'",
            "app 2.0.0, ",
        ),
    ] {
        let sandbox = pair("1.0.0", "dependencies", &format!("[defaults]\n{keys}"), "base: major");
        assert_eq!(planned(&sandbox), format!("{app}base 2.0.0"), "{keys}");
    }
}

#[test]
fn caused_by_stands_in_for_propagation() {
    let targets = "base: minor\napp: { bump: none, caused_by: [base] }";
    assert_eq!(planned(&pair("1.0.0", "dependencies", "", targets)), "base 1.1.0");
}

#[test]
fn max_bump_names_the_cause_and_can_be_lifted() {
    let config = "[policy]\npreset = 'changesets-2'\nmax_bump = 'minor'";
    let sandbox = pair("1.0.0", "peerDependencies", config, "base: minor");
    let refusal = planned(&sandbox);
    assert!(refusal.contains("`app` would get a major bump (depends on base (x))"), "{refusal}");
    let options = Options { allow_bump: Some(Bump::Major), ..Options::default() };
    assert_eq!(Plan::with(&sandbox.read(), &options).unwrap().releases().count(), 2);
}

#[test]
fn max_bump_sees_through_an_explicit_version() {
    let targets = "app: { bump: patch, version: 2.0.0 }";
    let refusal = planned(&pair("1.0.0", "dependencies", "policy.max_bump = 'minor'", targets));
    assert!(refusal.contains("`app` would get a major bump"), "{refusal}");
}

#[test]
fn the_higher_of_rival_pins_wins_unless_strict() {
    let group = "group.g.packages = ['app', 'base']";
    let sandbox = pair("1.0.0", "dependencies", group, "app: { version: 3.0.0 }")
        .changeset("y", "base: { version: 2.0.0 }");
    assert_eq!(planned(&sandbox), "app 3.0.0, base 3.0.0");
    let rivals = "`base` is given the version 2.0.0 here, and 3.0.0 by `.changeset/x.md`";
    assert!(Plan::new(&sandbox.read()).unwrap().warnings.to_string().contains(rivals));
    let strict = sandbox.config(&format!("{group}\ndefaults.strict_version_conflicts = true"));
    assert!(planned(&strict).contains(rivals));
}

#[test]
fn a_pin_must_exceed_the_whole_group() {
    let group = "group.g.packages = ['app', 'base']";
    let sandbox = pair("3.0.0", "dependencies", group, "base: { version: 2.0.0 }");
    assert!(planned(&sandbox).contains("cannot go from 3.0.0 to 2.0.0"));
}

#[test]
fn a_prerelease_graduates_by_a_direct_bump() {
    let changesets = "[policy]\npreset = 'changesets-2'";
    for (config, targets, plan) in [
        ("", "app: patch", "app 1.0.0"),
        ("", "app: major", "app 1.0.0"),
        ("", "base: major", "app 1.0.0-beta.2, base 2.0.0"),
        (changesets, "base: major", "app 1.0.0, base 2.0.0"),
    ] {
        assert_eq!(planned(&pair("1.0.0-beta.1", "dependencies", config, targets)), plan);
    }
}
