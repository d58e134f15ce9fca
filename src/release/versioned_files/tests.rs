//! Entries, applied to small workspaces.

use super::{apply, check};
use crate::diagnostic::{Diagnostics, Result};
use crate::plan::Plan;
use crate::text::Draft;
use crate::workspace::Sandbox;

/// Each changed file as `path: text`, and then each warning.
fn applied(sandbox: &Sandbox) -> Result<Vec<String>> {
    let workspace = sandbox.read();
    check(&workspace).into_warnings()?;
    let (mut draft, mut problems) = (Draft::default(), Diagnostics::default());
    apply(&Plan::new(&workspace)?, &mut draft, &mut problems);
    let edits = draft.finish()?;
    let files = edits.iter().map(|(path, edit)| format!("{path}: {}", edit.text().unwrap()));
    Ok(files.chain(problems.iter().map(crate::Diagnostic::message)).collect())
}

/// A workspace in which `a.js` goes to 1.1.0, and has these entries. `b` depends on it.
fn owning(entries: &str) -> Sandbox {
    let config = format!(
        "[package.b]\npath = 'packages/b'\n\
         [package.a]\npath = 'packages/a.js'\nversioned_files = [\n{entries}]"
    );
    Sandbox::new()
        .npm("a.js", "1.0.0", "")
        .npm("b", "3.0.0", r#", "dependencies": {"a.js": "workspace:~1.0.0"}"#)
        .config(&config)
        .changeset("x", "a: minor")
}

#[test]
fn each_kind_of_entry_changes_only_its_values() {
    // `@` is where the version stands.
    for (path, keys, text) in [
        ("v.md", "regex = 'a v(?<version>\\S+)'", "\u{e9} a v@\r\nb v1.0.0 a v@"),
        (
            "v.jsonc",
            "format = 'json', fields = ['l.1.v', 'l[0]']",
            "// c\n{\"l\": [\"@\", {\"v\": \"@\"}]}",
        ),
        (
            "v.toml",
            "format = 'toml', fields = ['t.{{name}}.v']",
            "[t]\n'a.js'.v = '@' # c\nv = '1.0.0'",
        ),
        ("v.yml", "format = 'yml', fields = ['tag'], prefix = 'v'", "tag: v@ # c\nw: 1.0.0\n"),
        (
            ".env",
            "format = 'env', fields = ['V']",
            "V=@ # c\r\nexport V=\"@\"\n# V=1.0.0\nVV=1.0.0\nV='@'",
        ),
        (
            "x/package.json",
            "type = 'npm'",
            r#"{"version": "1.0.0", "dependencies": {"a.js": "^@"}, "devDependencies": {"a.js": "*"}}"#,
        ),
        (
            "x/package.json",
            "type = 'npm', fields = ['version', 'overrides'], prefix = '~'",
            r#"{"version": "@", "overrides": {"a.js": "~@"}, "dependencies": {"a.js": "1.0.0"}}"#,
        ),
        (
            "x/Cargo.toml",
            "type = 'cargo', name = 'n', fields = ['dependencies.{{ name }}'], prefix = '='",
            "[dependencies]\nn = { version = '=@' }\n[dev-dependencies]\nn = '1.0.0'",
        ),
        (
            "x/Cargo.toml",
            "type = 'cargo', name = 'n', fields = ['dev_dependencies']",
            "[dependencies]\nn = '1.0.0'\n[target.x.dev-dependencies]\nm = { package = 'n', version = '@' }",
        ),
    ] {
        let sandbox = owning(&format!("{{ path = '{path}', {keys} }}"));
        let sandbox = sandbox.file(path, &text.replace('@', "1.0.0"));
        assert_eq!(applied(&sandbox).unwrap(), [format!("{path}: {}", text.replace('@', "1.1.0"))]);
    }
}

#[test]
fn an_internal_range_keeps_its_protocol_and_without_a_prefix_its_operator() {
    for (prefix, range) in [("", "~1.1.0"), (", prefix = '>='", ">=1.1.0")] {
        let sandbox = owning(&format!("{{ path = '*/*/package.json', type = 'npm'{prefix} }}"));
        let manifest = format!(
            r#"{{"name": "b", "version": "3.0.0", "dependencies": {{"a.js": "workspace:{range}"}}}}"#
        );
        assert_eq!(applied(&sandbox).unwrap(), [format!("packages/b/package.json: {manifest}")]);
    }
}

#[test]
fn another_packages_version_is_out_of_reach() {
    for keys in [
        "type = 'npm', fields = ['version']",
        "format = 'json', fields = ['version']",
        r#"regex = '"version": "(?<version>[^"]+)'"#,
    ] {
        let swept = applied(&owning(&format!("{{ path = 'packages/*/package.json', {keys} }}")));
        assert_eq!(swept.unwrap(), [""; 0]);
        let named = applied(&owning(&format!("{{ path = 'packages/b/package.json', {keys} }}")));
        assert!(matches!(&named.unwrap()[..], [warning] if warning.contains("version of `b`")));
    }
}

#[test]
fn the_workspace_version_is_set_only_if_no_member_inherits_it() {
    let config = "[package.a]\npath = 'crates/a'\n\
        versioned_files = [{ path = 'Cargo.toml', type = 'cargo', fields = ['workspace.package.version'] }]";
    let sandbox =
        Sandbox::new().cargo("a", Some("2.0.0"), "").config(config).changeset("x", "a: patch");
    assert!(applied(&sandbox).unwrap()[0].contains("package.version = '2.0.1'"));
    let inherited = applied(&sandbox.cargo("b", None, "")).unwrap();
    assert!(matches!(&inherited[..], [warning] if warning.contains("version of `b`")));
}

#[test]
fn a_groups_entry_covers_each_member() {
    let names: Vec<_> = (0..12).map(|n| format!("@s/p_{n}")).collect();
    let config = format!(
        "[group.all]\npackages = {names:?}\nversioned_files = [{{ path = 'site.json', type = 'npm' }}]"
    );
    let ranges: Vec<_> = names.iter().map(|name| format!(r#""{name}": "^1.0.0""#)).collect();
    let site = format!(r#"{{"dependencies": {{{}}}}}"#, ranges.join(","));
    let sandbox = names.iter().fold(Sandbox::new(), |sandbox, name| sandbox.npm(name, "1.0.0", ""));
    let sandbox = sandbox.config(&config).file("site.json", &site).changeset("x", "all: major");
    assert_eq!(
        applied(&sandbox).unwrap(),
        [format!("site.json: {}", site.replace("1.0.0", "2.0.0"))]
    );
}

#[test]
fn owners_that_disagree_are_a_conflict() {
    let sandbox = Sandbox::new()
        .npm("a", "1.0.0", "")
        .npm("b", "2.0.0", "")
        .config("[defaults]\nversioned_files = [{ path = 'V', regex = '(?<version>.+)' }]")
        .file("V", "0.0.0")
        .changeset("x", "a: patch");
    assert_eq!(applied(&sandbox).unwrap(), ["V: 1.0.1"]);
    let error = applied(&sandbox.changeset("y", "b: patch")).unwrap_err();
    assert!(error.to_string().contains("two edits disagree"), "{error}");
}

#[test]
fn a_missing_field_is_a_warning() {
    let sandbox =
        owning("{ path = 'v.json', format = 'json', fields = ['a.b'] }").file("v.json", "{}");
    assert_eq!(applied(&sandbox).unwrap(), ["`v.json` has no value at `a.b`"]);
}

#[test]
fn each_faulty_entry_is_reported_at_its_line() {
    let entries =
        "'gone.json',\n'bad.json',\n{ path = 'bad.*', regex = 'v(?<version>1)' },\n'no/*'";
    let problems = check(&owning(entries).file("bad.json", "{").read()).to_string();
    let starts = [
        "error: monochange.toml:6: the versioned file `gone.json` does not exist",
        "error: monochange.toml:7: cannot use the versioned file `bad.json` (line 1): invalid JSON",
        "error: monochange.toml:8: the pattern matches nothing in `bad.*`",
        "warning: monochange.toml:9: no file matches `no/*`",
    ];
    assert_eq!(problems.lines().count(), starts.len(), "{problems}");
    assert!(
        problems.lines().zip(starts).all(|(line, start)| line.starts_with(start)),
        "{problems}"
    );
}
