use crate::ecosystem::Ecosystem;
use crate::ecosystem::fixture::Fixture;

fn workspace(files: &[(&str, &str)]) -> Fixture {
    Fixture::new(Ecosystem::Dart, files)
}

#[test]
fn pub_workspaces_nest() {
    let repo = workspace(&[
        ("pubspec.yaml", "name: _\nworkspace: [pkgs/*]"),
        ("pkgs/a/pubspec.yaml", "name: a\nresolution: workspace\nworkspace: [example]"),
        ("pkgs/a/example/pubspec.yaml", "name: example\nresolution: workspace"),
    ]);
    assert_eq!(repo.members().0.unwrap(), ["pkgs/a", "pkgs/a/example"]);
    assert_eq!(repo.read("pkgs/a/example").unwrap().workspace_root, "");
}

#[test]
fn melos_ignores_what_it_is_told_to() {
    let repo = workspace(&[
        ("melos.yaml", "packages: ['pkgs/**']\nignore: ['**/example']"),
        ("pkgs/a/pubspec.yaml", "name: a"),
        ("pkgs/a/example/pubspec.yaml", "name: example"),
    ]);
    assert_eq!(repo.members().0.unwrap(), ["pkgs/a"]);
}

#[test]
fn every_form_of_dependency_is_read() {
    let pubspec = "name: app\npublish_to: none\n\
        dependencies:\n  a:\n  b: any\n  c: {hosted: x, version: ^1.0.0}\n  d: {sdk: flutter}\n\
        dev_dependencies:\n  e: {path: ../e, version: 2.0.0}\n\
        dependency_overrides:\n  a: {path: ../a}\n  b: ^3.0.0\n";
    let repo = workspace(&[("app/pubspec.yaml", pubspec)]);
    assert!(repo.read("app").unwrap().private);
    assert_eq!(
        repo.dependencies("app"),
        [
            "a Runtime Name Any",
            "b Runtime Name Any",
            "c Runtime Name ^1.0.0",
            "d Runtime Elsewhere Any",
            "e Development ./e 2.0.0",
            "b Shared Name ^3.0.0"
        ]
    );
}

#[test]
fn the_build_number_keeps_counting() {
    let repo = workspace(&[]);
    for (old, new) in
        [("", ""), ("+37", "+38"), ("+009", "+010"), ("+1.99.x", "+1.100.x"), ("+x", "+x")]
    {
        assert_eq!(repo.succeed(&format!("1.4.2{old}"), "1.4.3"), format!("1.4.3{new}"));
    }
}

#[test]
fn only_the_path_entry_of_a_lockfile_moves() {
    let lock = |source: &str, path: &str| {
        format!(
            "packages:\n  a:\n    description:\n      path: \"{path}\"\n    source: {source}\n    version: \"1.0.0\"\n"
        )
    };
    let repo = workspace(&[("a/pubspec.yaml", "name: a\nversion: 1.0.0")]);
    let users = [
        ("b", "path", "../a", "1.1.0"),
        ("c", "git", "../a", "1.0.0"),
        ("d", "path", "fork", "1.0.0"),
    ];
    for (name, source, path, _) in users {
        repo.write(&format!("{name}/pubspec.yaml"), &format!("name: {name}"));
        repo.write(&format!("{name}/pubspec.lock"), &lock(source, path));
    }
    repo.release(&["a", "b", "c", "d"], "1.1.0");
    for (name, source, path, version) in users {
        assert_eq!(
            repo.text(&format!("{name}/pubspec.lock")),
            lock(source, path).replace("1.0.0", version)
        );
    }
    assert_eq!(repo.mentions("b/pubspec.lock", "a", None), ["version 1.1.0"]);
}
