use serde_json::json;

use crate::ecosystem::Ecosystem;
use crate::ecosystem::fixture::Fixture;

fn workspace(files: &[(&str, &str)]) -> Fixture {
    let repo = Fixture::new(Ecosystem::Npm, files);
    for folder in ["packages/a", "packages/b", "packages/test", "packages/a/node_modules/x"] {
        repo.write(&format!("{folder}/package.json"), "{}");
    }
    repo
}

#[test]
fn each_manager_declares_members_in_its_own_way() {
    let all = Some("packages/a packages/b packages/test");
    let root = ("package.json", r#"{"workspaces": ["packages/b"]}"#);
    let cases: [(&[_], _); 8] = [
        (&[("package.json", r#"{"workspaces": {"packages": ["./packages/*/"]}}"#)], all),
        (
            &[("package.json", r#"{"workspaces": ["packages/*", "!packages/a", "packages/a"]}"#)],
            all,
        ),
        (
            &[("package.json", r#"{"version": "1.0.0", "workspaces": ["packages/a"]}"#)],
            Some(" packages/a"),
        ),
        (&[("package.json", r#"{"workspaces": {"nohoist": []}}"#)], None),
        (
            &[root, ("pnpm-workspace.yaml", "packages: ['!**/test/**', 'packages/**']")],
            Some("packages/a packages/b"),
        ),
        (&[root, ("pnpm-workspace.yaml", "# settings only\n")], None),
        (&[root, ("lerna.json", "{}")], Some("packages/b")),
        (&[("lerna.json", "{}")], all),
    ];
    for (files, expected) in cases {
        let (members, problems) = workspace(files).members();
        assert_eq!(members.map(|members| members.join(" ")).as_deref(), expected, "{files:?}");
        assert_eq!(problems, "");
    }
}

#[test]
fn a_specifier_says_where_to_look() {
    for (specifier, expected) in [
        ("^1.0.0", "key Runtime Name ^1.0.0"),
        ("v1", "key Runtime Name v1"),
        ("workspace:*", "key Runtime Name Current(\"\")"),
        ("workspace:@s/b@^", "@s/b Runtime Name Current(\"^\")"),
        ("workspace:@s/b@~1.0.0", "@s/b Runtime Name ~1.0.0"),
        ("workspace:>=1 <3", "key Runtime Name >=1 <3"),
        ("workspace:../b", "key Runtime ./packages/b Current(\"\")"),
        ("workspace:packages/@s/b", "key Runtime ./packages/@s/b Current(\"\")"),
        ("link:../b", "key Runtime ./packages/b Any"),
        ("npm:@s/b@^1.0.0", "@s/b Runtime Elsewhere ^1.0.0"),
        ("latest", "key Runtime Elsewhere Any"),
        ("catalog:", "key Runtime Elsewhere Any"),
        ("1user/repo#1.0.0", "key Runtime Elsewhere Any"),
    ] {
        let repo = workspace(&[("lerna.json", "{}")]);
        repo.write(
            "packages/a/package.json",
            &json!({"dependencies": {"key": specifier}}).to_string(),
        );
        assert_eq!(repo.dependencies("packages/a"), [expected]);
    }
}

#[test]
fn the_wrong_shape_is_an_error() {
    for (manifest, expected) in
        [("[]", "must be a table"), (r#"{"version": 1}"#, "`version` must be a string")]
    {
        let problems = workspace(&[("package.json", manifest)]).read("").unwrap_err().to_string();
        assert!(problems.contains(expected), "{problems}");
    }
    let (_, problems) = workspace(&[("package.json", r#"{"workspaces": "a"}"#)]).members();
    assert!(problems.contains("`workspaces` must be a list of paths"), "{problems}");
}

#[test]
fn a_lockfile_mentions_only_the_member() {
    let lock = json!({"name": "root", "version": "3.0.0", "packages": {
        "": {"name": "root", "version": "3.0.0"},
        "packages/a": {"version": "1.0.0"},
        "other/a": {"name": "b", "version": "2.0.0"},
        "other/a/node_modules/a": {"version": "0.1.0"},
    }});
    let repo = workspace(&[("package-lock.json", &lock.to_string())]);
    assert_eq!(repo.mentions("package-lock.json", "a", None), ["version 1.0.0"]);
    assert_eq!(repo.mentions("package-lock.json", "root", None), ["version 3.0.0"; 2]);
}
