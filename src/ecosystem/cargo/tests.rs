use std::fmt::Write;
use std::process::Command;

use relative_path::RelativePath;

use crate::ecosystem::Ecosystem;
use crate::ecosystem::fixture::Fixture;

fn workspace(root: &str) -> Fixture {
    Fixture::new(Ecosystem::Cargo, &[("Cargo.toml", root)])
}

fn add(repo: &Fixture, folder: &str, name: &str, version: &str, rest: &str) {
    let manifest = format!("[package]\nname = '{name}'\nversion = '{version}'\n{rest}");
    repo.write(&format!("{folder}/Cargo.toml"), &manifest);
    repo.write(&format!("{folder}/src/lib.rs"), "");
}

fn metadata(repo: &Fixture, folder: &str, flags: &[&str]) {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--offline", "--format-version=1"])
        .args(flags)
        .current_dir(repo.root().join(folder))
        .env("CARGO_HOME", repo.root().join(".home"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// Cargo accepts the lockfile in `folder`, and has nothing to tidy in it.
fn assert_settled(repo: &Fixture, folder: &str) {
    let path = format!("{folder}/Cargo.lock");
    let ours = repo.text(&path);
    metadata(repo, folder, &["--locked"]);
    // Left unlocked, Cargo upgrades the two formats that state no number.
    if ours.contains("\nversion = 3\n") || ours.contains("\nversion = 4\n") {
        metadata(repo, folder, &[]);
        assert_eq!(ours, repo.text(&path));
    }
}

/// `app` uses the member `base` and a registry's `base` 1.9.0, which in turn uses `leaf`.
fn with_twin(version: &str) -> Fixture {
    let repo = workspace("[workspace]\nmembers = ['app', 'base']\nexclude = ['vendor']");
    let config = "source.crates-io.replace-with = 'here'\nsource.here.directory = 'vendor'";
    repo.write(".cargo/config.toml", config);
    for (name, rest) in [("base", "[dependencies]\nleaf = '1'"), ("leaf", "")] {
        add(&repo, &format!("vendor/{name}"), name, "1.9.0", rest);
        let checksum = format!(r#"{{"files": {{}}, "package": "{}"}}"#, "0".repeat(64));
        repo.write(&format!("vendor/{name}/.cargo-checksum.json"), &checksum);
    }
    add(&repo, "base", "base", version, "");
    let uses = "[dependencies]\nbase.path = '../base'\ntwin = { package = 'base', version = '1' }";
    add(&repo, "app", "app", "1.0.0", uses);
    metadata(&repo, ".", &[]);
    repo
}

#[test]
fn a_crate_may_meet_pass_and_leave_its_registry_twin() {
    for format in ["version = 4\n", "version = 3\n", ""] {
        let repo = with_twin("1.0.0");
        repo.write("Cargo.lock", &repo.text("Cargo.lock").replace("version = 4\n", format));
        for version in ["1.1.0", "1.9.0", "1.10.0", "2.0.0", "1.9.0", "0.0.0-next"] {
            repo.release(&["base", "app"], version);
            assert_settled(&repo, ".");
        }
    }
}

#[test]
fn the_first_format_keeps_its_sources() {
    let repo = with_twin("1.9.0");
    let source = "registry+https://github.com/rust-lang/crates.io-index";
    let lock = repo.text("Cargo.lock");
    // Cargo still reads format 1 but no longer starts one, so turn its own file back.
    let lines = lock.lines().filter(|line| !line.starts_with("checksum") && *line != "version = 4");
    let mut lock = lines.collect::<Vec<_>>().join("\n") + "\n\n[metadata]\n";
    lock = lock.replace(" \"leaf\",", &format!(" \"leaf 1.9.0 ({source})\","));
    for name in ["base", "leaf"] {
        writeln!(lock, "\"checksum {name} 1.9.0 ({source})\" = \"{}\"", "0".repeat(64)).unwrap();
    }
    repo.write("Cargo.lock", &lock);
    repo.release(&["base", "app"], "2.0.0");
    assert!(repo.text("Cargo.lock").contains(&format!("\"base 1.9.0 ({source})\",")));
    assert_settled(&repo, ".");
}

#[test]
fn nested_workspaces_follow_only_the_crate_that_they_use() {
    let repo = workspace("[workspace]\nmembers = ['base']\nexclude = ['far/away/down/demo']");
    add(&repo, "base", "base", "1.0.0", "");
    add(&repo, "base/fuzz", "fuzz", "0.0.0", "[workspace]\n[dependencies]\nbase.path = '..'");
    add(
        &repo,
        "far/away/down/demo",
        "demo",
        "0.0.0",
        "[patch.crates-io]\nbase.path = '../../../../base'",
    );
    add(&repo, "tests/namesake", "base", "1.0.0", "[workspace]");
    for hidden in ["scratch/copy", "target/copy", "base/src/copy", "submodule"] {
        add(&repo, hidden, "copy", "1.0.0", "");
    }
    repo.write(".gitignore", "/scratch\n");
    repo.write("submodule/.git", "");
    let found = repo.adapter.satellites(&repo.files(), RelativePath::new(""), &["base".into()]);
    let satellites = ["base/fuzz", "far/away/down/demo", "tests/namesake"];
    assert_eq!(found, satellites);
    for folder in satellites {
        metadata(&repo, folder, &[]);
    }
    repo.release(&[&["base"], &satellites[..]].concat(), "2.0.0");
    for folder in satellites {
        assert_settled(&repo, folder);
    }
}

#[test]
fn members_are_the_matches_less_the_excluded() {
    let repo = workspace(
        "[package]\nname = 'root'\n[workspace]\nexclude = ['crates/old', 'extra']\n\
         members = ['crates/*', 'extra/kept',\n'gone']",
    );
    for folder in ["crates/a", "crates/old", "extra/kept"] {
        add(&repo, folder, "any", "1.0.0", "");
    }
    repo.write("crates/notes/README.md", "");
    let (members, problems) = repo.members();
    assert_eq!(members.unwrap(), ["", "crates/a", "extra/kept"]);
    assert!(
        problems.starts_with("warning: Cargo.toml:6: the workspace lists `gone`"),
        "{problems}"
    );
    let excludes =
        |folder: &str| repo.adapter.excludes(&repo.files(), "".as_ref(), folder.as_ref());
    assert_eq!(["tools/x", "extra/x", "../x"].map(excludes), [false, true, true]);
    assert_eq!(repo.read("crates/old").unwrap().workspace_root, "crates/old");
}

#[test]
fn inherited_values_point_into_the_root() {
    let repo = workspace(
        "[workspace.package]\nversion = '1.2.0'\npublish = []\n[workspace.dependencies]\n\
         b = { package = 'base', path = 'crates/base', version = '=1.2.0' }",
    );
    repo.write(
        "crates/app/Cargo.toml",
        "[package]\nname = 'app'\nversion.workspace = true\npublish.workspace = true\n\
         [dependencies]\nbase = '1'\n[dev_dependencies]\nb.workspace = true\n\
         [target.'cfg(unix)'.build-dependencies]\ntool.path = '../tool'",
    );
    let app = repo.read("crates/app").unwrap();
    assert!(app.private);
    assert_eq!(app.version.unwrap().document.path(), "Cargo.toml");
    assert_eq!(
        repo.dependencies("crates/app"),
        [
            "base Runtime Elsewhere 1",
            "base Development ./crates/base =1.2.0",
            "tool Build ./crates/tool Any"
        ]
    );
    assert_eq!(repo.dependencies(""), ["base Shared ./crates/base =1.2.0"]);
    assert_eq!(repo.mentions("Cargo.toml", "base", None), ["range =1.2.0"]);
    assert_eq!(repo.mentions("crates/app/Cargo.toml", "base", None), ["range 1"]);
    assert!(repo.mentions("crates/app/Cargo.toml", "app", None).is_empty());
}

#[test]
fn every_fault_of_a_manifest_is_reported() {
    let repo = workspace("[workspace]");
    repo.write(
        "a/Cargo.toml",
        "[package]\nname = 1\nversion.workspace = true\n[dependencies]\nb.workspace = true",
    );
    let problems = repo.read("a").unwrap_err().to_string();
    for expected in [
        ":2: `package.name` must be a string",
        ":3: `version` is inherited",
        ":5: `b` is inherited",
    ] {
        assert!(problems.contains(expected), "{problems}");
    }
}

#[test]
fn a_mention_is_never_another_packages_version() {
    let repo = with_twin("1.0.0");
    assert_eq!(repo.mentions("Cargo.lock", "base", None), ["version 1.0.0"]);
    assert_eq!(repo.mentions("base/Cargo.toml", "base", None), ["version 1.0.0"]);
    assert!(repo.mentions("app/Cargo.toml", "base", Some("dev-dependencies")).is_empty());
}

#[test]
fn build_metadata_stays() {
    assert_eq!(workspace("").succeed("1.0.0+zlib.1.3", "1.1.0"), "1.1.0+zlib.1.3");
}
