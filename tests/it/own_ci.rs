//! This project's own workflows, and the archive that they attach to a release.

use crate::manual::{project, read};
use crate::repo::Repo;

#[test]
#[ignore = "needs .ci/tools"]
fn actionlint_accepts_the_workflows() {
    let files = project(".github/workflows").read_dir().unwrap().map(|file| file.unwrap().path());
    Repo::new().using("actionlint").tool("actionlint", "").args(files).success();
}

#[test]
fn every_tag_of_this_project_starts_the_build() {
    let workflow: serde_json::Value =
        serde_yaml::from_str(&read(".github/workflows/binaries.yml")).unwrap();
    // In GitHub's filters `+` and `[]` are those of a regular expression, and `*` is a glob's.
    let filter = workflow["on"]["push"]["tags"][0].as_str().unwrap();
    let filter = format!("^{}$", filter.replace('.', r"\.").replace('*', "[^/]*"));
    let filter = regex::Regex::new(&filter).unwrap();
    for version in ["1.0.0", "10.20.30", "2.0.0-rc.1"] {
        let repo = Repo::new()
            .config(&read("monochange.toml"))
            .write("Cargo.toml", "[package]\nname = \"mc-release\"\nversion = \"0.1.0\"\n")
            .write(
                ".changeset/one.md",
                format!("---\nmc: {{ version: {version} }}\n---\n\n# Go\n"),
            );
        let release = repo.mc("release --dry-run --format json").success().json();
        let tag = release["release_targets"][0]["tag_name"].as_str().unwrap();
        assert!(filter.is_match(tag), "{tag}");
    }
}

#[cfg(unix)]
#[test]
fn the_archive_holds_the_binary_and_what_it_generates() {
    let repo = Repo::without_git();
    // A stand-in, since compressing a debug build takes long.
    repo.write("mc", format!("#!/bin/sh\nexec '{}' \"$@\"\n", env!("CARGO_BIN_EXE_mc")));
    repo.tool("chmod", "+x mc").success();
    repo.tool(project(".ci/archive").to_str().unwrap(), "./mc some-target dist").success();

    let name = format!("mc-{}-some-target", env!("CARGO_PKG_VERSION"));
    assert_eq!(repo.path("dist").read_dir().unwrap().count(), 1);
    let listing = repo.tool("tar", &format!("-tzf dist/{name}.tar.gz")).success().stdout;
    for file in ["mc", "LICENSE", "completions/_mc", "man/mc-release.1", "monochange.schema.json"] {
        assert!(listing.contains(&format!("{name}/{file}\n")), "{file} in\n{listing}");
    }
}
