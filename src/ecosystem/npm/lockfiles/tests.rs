use relative_path::RelativePath;

use crate::ecosystem::fixture::Fixture;
use crate::ecosystem::{Changes, Constraint, Ecosystem, RangeChange, VersionChange};
use crate::text::Draft;
use crate::version::Version;

/// The lockfile and the problems after `a` moves to 2.0.0, and `b`'s range `^1.0.0` with it.
fn released(name: &str, text: &str) -> (String, String) {
    let repo = Fixture::new(
        Ecosystem::Npm,
        &[
            ("package.json", r#"{"workspaces": ["a", "b"]}"#),
            ("a/package.json", r#"{"name": "a", "version": "1.0.0"}"#),
            ("b/package.json", r#"{"name": "b", "dependencies": {"a": "^1.0.0"}}"#),
            (name, text),
        ],
    );
    let [a, b] = ["a", "b"].map(|folder| repo.read(folder).unwrap());
    let (old, new) = (&Version::new(1, 0, 0), &Version::new(2, 0, 0));
    let dependency = &b.dependencies[0];
    assert!(matches!(dependency.constraint, Constraint::Range(_)));
    let changes = Changes {
        manifests: vec![&a, &b],
        versions: vec![VersionChange { manifest: &a, old, new }],
        ranges: vec![RangeChange { manifest: &b, dependency, new: "^2.0.0".into() }],
    };
    let mut draft = Draft::default();
    let problems = repo.adapter.update_lockfiles(&repo.files(), &changes, &mut draft).err();
    let edits = draft.finish().unwrap();
    let edit = edits.iter().find(|(path, _)| *path == RelativePath::new(name));
    let after = edit.map_or(text.into(), |(_, edit)| edit.text().unwrap());
    (after.into_owned(), problems.unwrap_or_default().to_string())
}

/// In `template`, `#` is the digit that must go from 1 to 2.
#[track_caller]
fn assert_follows(name: &str, template: &str) {
    for template in [template.to_owned(), template.replace('\n', "\r\n")] {
        let after = released(name, &template.replace('#', "1"));
        assert_eq!(after, (template.replace('#', "2"), String::new()));
    }
}

#[test]
fn npm_leaves_a_third_party_alone() {
    let lock = r##"{"packages": {
        "a": {"version": "#.0.0"}, "b": {"dependencies": {"a": "^#.0.0"}},
        "node_modules/a": {"link": true},
        "node_modules/x": {"version": "1.0.0", "dependencies": {"a": "^1.0.0"}}
    }, "dependencies": {
        "b": {"version": "file:b", "requires": {"a": "^#.0.0"}},
        "x": {"version": "1.0.0", "requires": {"a": "^1.0.0"}}
    }}"##;
    assert_follows("npm-shrinkwrap.json", lock);
}

#[test]
fn pnpm_edits_the_last_document() {
    let importer = "importers:\n  b:\n    dependencies:\n      a:\n        \
                    specifier: ^#.0.0\n        version: link:../a\n";
    let first = importer.replace('#', "1");
    assert_follows("pnpm-lock.yaml", &format!("---\n{first}\n---\n{importer}"));
}

#[test]
fn pnpm_8_gives_a_lone_package_no_importers() {
    let lock = "lockfileVersion: '6.0'\ndependencies:\n  a:\n    specifier: ^#.0.0\n    version: link:../a\n";
    assert_follows("b/pnpm-lock.yaml", lock);
}

const YARN_B: &str =
    "\"b@workspace:b\":\n  resolution: \"b@workspace:b\"\n  dependencies:\n    a: ^#.0.0\n";

#[test]
fn yarn_3_writes_no_protocol() {
    let a = "\"a@^#.0.0, a@workspace:a\":\n  resolution: \"a@workspace:a\"\n";
    assert_follows("yarn.lock", &format!("__metadata:\n  version: 6\n\n{a}\n{YARN_B}"));
}

#[test]
fn a_yarn_entry_moves_past_a_published_copy() {
    let a = "\"a@^#.0.0, a@workspace:a\":\n  resolution: \"a@workspace:a\"\n";
    let copy = "\"a@^1.5.0\":\n  resolution: \"a@npm:1.5.0\"\n";
    let lock = |first, second| format!("__metadata:\n  version: 6\n\n{first}\n{second}\n{YARN_B}");
    let (after, _) = released("yarn.lock", &lock(a, copy).replace('#', "1"));
    assert_eq!(after, lock(copy, a).replace('#', "2"));
}

#[test]
fn a_lockfile_with_nothing_to_follow_stays() {
    for name in ["package-lock.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock"] {
        assert_follows(name, "");
        assert_follows(name, "{}\n");
    }
    assert_follows(
        "yarn.lock",
        "a@^1.0.0, a@1:\n  version \"1.0.0\"\n  dependencies:\n    x \"1\"\n",
    );
}

#[test]
fn what_cannot_follow_names_the_next_step() {
    let pnpm = "importers: {b: {dependencies: {a: {specifier: ^1.0.0, version: 1.0.0}}}}";
    let npm = r#"{"packages": {"b": {"dependencies": {"a": "^1.0.0"}}, "b/node_modules/a": {}}}"#;
    for (name, text, expected) in [
        ("bun.lockb", "\0", "is binary"),
        ("pnpm-lock.yaml", "importers: {b: {specifiers: {a: ^1.0.0}}}", "older than pnpm 8"),
        ("pnpm-lock.yaml", pnpm, "a published copy of `a`"),
        ("package-lock.json", npm, "a published copy of `a`"),
    ] {
        let (_, problems) = released(name, text);
        assert!(problems.contains(expected), "{problems}");
    }
}
