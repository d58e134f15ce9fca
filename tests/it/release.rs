//! `mc release`: which versions it gives, and which bytes it writes.

use insta::assert_snapshot;

use crate::repo::Repo;

fn pair() -> Repo {
    Repo::new()
        .cargo("core", "1.0.0")
        .cargo("app", "2.0.0")
        .cargo_dependency("app", "core", "1.0.0")
}

#[test]
fn releases_the_sample_workspace() {
    let repo = Repo::fixture("sample");
    let outcome = repo.mc("release").success();
    repo.tool(env!("CARGO"), "metadata --locked --offline --format-version 1").success();
    repo.git("add --all");
    let patch = repo.git("diff --cached --no-renames --unified=1");
    let noise = ["index ", "diff ", "new file ", "--- "];
    let lines = patch.lines().filter(|line| !noise.iter().any(|start| line.starts_with(start)));
    assert_snapshot!(format!("{outcome}\n{}", lines.collect::<Vec<_>>().join("\n")));
}

#[test]
fn the_patch_of_a_dry_run_is_the_release() {
    let (dry, real) = (Repo::fixture("sample"), Repo::fixture("sample"));
    let preview = dry.untouched(|| dry.mc("release --dry-run --diff").success());
    dry.write("../release.patch", preview.stdout).git("apply ../release.patch");
    real.mc("release").success();
    assert_eq!(dry.files(), real.files());
}

#[test]
fn json_describes_the_release() {
    let repo = pair().changeset("streams", "core: feat");
    assert_snapshot!(repo.mc("release --dry-run --format json").success());
}

#[test]
fn nothing_to_release_fails_unless_allowed() {
    let repo = pair().changeset("guide", "core: docs");
    assert_snapshot!(repo.mc("release").refused());
    repo.untouched(|| repo.mc("release --allow-empty").success());
}

#[test]
fn a_note_without_a_bump_waits_for_its_package() {
    let repo = pair().changeset("guide", "core: docs").changeset("crash", "app: fix");
    repo.mc("release").success();
    assert!(repo.exists(".changeset/guide.md"));
    repo.changeset("leak", "core: fix").mc("release").success();
    assert!(!repo.exists(".changeset/guide.md"));
    assert!(repo.read("crates/core/CHANGELOG.md").contains("Note of guide."));
}

#[test]
fn a_bump_depends_on_the_current_version() {
    for (current, bump, next) in [
        ("0.3.1", "major", "0.4.0"),
        ("0.3.1", "minor", "0.3.2"),
        ("1.0.0-beta.1", "patch", "1.0.0"),
        ("1.2.0+zlib.1.3", "minor", "1.3.0+zlib.1.3"),
    ] {
        let repo = Repo::new().cargo("core", current).changeset("one", &format!("core: {bump}"));
        assert_eq!(repo.planned(), [format!("core {next}")]);
    }
}

#[test]
fn policy_decides_whether_dependents_follow() {
    for (config, planned) in [
        ("", &["app 2.0.1", "core 1.1.0"][..]),
        ("defaults.parent_bump = 'major'", &["app 3.0.0", "core 1.1.0"]),
        ("defaults.bump_propagation = 'inherit'", &["app 2.1.0", "core 1.1.0"]),
        ("policy.dependents = 'out-of-range'", &["core 1.1.0"]),
    ] {
        assert_eq!(pair().config(config).changeset("one", "core: minor").planned(), planned);
    }
}

#[test]
fn caused_by_replaces_propagation() {
    let repo = pair().changeset("one", "core: minor\napp: { bump: none, caused_by: core }");
    assert_eq!(repo.planned(), ["core 1.1.0"]);
}

#[test]
fn a_cycle_ends() {
    let repo = pair().cargo_dependency("core", "app", "2").changeset("one", "core: major");
    assert_eq!(repo.planned(), ["app 2.0.1", "core 2.0.0"]);
}

#[test]
fn the_highest_explicit_version_wins_unless_strict() {
    let repo = pair()
        .changeset("three", "app: { version: 3.0.0 }")
        .changeset("four", "app: { version: 4.0.0 }");
    repo.mc("status").success().prints("4.0.0").says("warning");
    repo.config("defaults.strict_version_conflicts = true").mc("release").refused().says("3.0.0");
}

#[test]
fn max_bump_stops_a_release_until_it_is_allowed() {
    let repo = pair().config("policy.max_bump = 'minor'").changeset("rewrite", "core: major");
    assert_snapshot!(repo.mc("release").refused());
    repo.mc("release --allow-bump major").success().prints("2.0.0");
}

#[test]
fn every_faulty_changeset_is_reported_at_once() {
    let repo = pair()
        .changeset("sound", "core: patch")
        .changeset("package", "croe: patch")
        .changeset("bump", "core: mayor")
        .write(".changeset/no-fence.md", "Just text.\n")
        .write(".changeset/open-fence.md", "---\ncore: patch\n\nText.\n")
        .write(".changeset/latin-1.md", b"---\ncore: patch\n---\n\nCaf\xe9\n");
    assert_snapshot!(repo.mc("release").refused());
}

#[test]
fn a_merge_conflict_in_a_note_is_refused() {
    let conflict = "<<<<<<<< HEAD:.changeset/a.md\nOurs.\n========\nTheirs.\n>>>>>>>> topic\n";
    let with_body =
        |body: &str| pair().write(".changeset/fix.md", format!("---\ncore: patch\n---\n\n{body}"));
    for body in [conflict, &conflict.replace('\n', "\r\n"), ">>>>>>>\r\nHalf resolved."] {
        let repo = with_body(body);
        repo.mc("release").refused().says("holds a merge conflict").says(".changeset/fix.md:5");
        repo.mc("check").failure().prints("holds a merge conflict");
    }
    let repo = with_body(&format!("Read <<<<<<< marks\n=======\n\n```\n{conflict}```\n"));
    repo.mc("release").success();
}

#[test]
fn other_files_in_the_changeset_folder_stay() {
    let repo = pair().changeset("fix", "app: patch");
    let others = ["readme.md", "AGENTS.md", ".draft.md", "notes.txt"];
    for name in others {
        repo.write(&format!(".changeset/{name}"), "Not a changeset.\n");
    }
    repo.mc("release").success();
    assert!(others.iter().all(|name| repo.exists(&format!(".changeset/{name}"))));
}

#[test]
fn only_the_version_changes_in_a_manifest() {
    let manifests = [
        ("Cargo.toml", "\u{feff}# 1.0.0\r\n[package]\r\nversion  =  '@'  # ours\r\nname = 'a'"),
        (
            "package.json",
            "\u{feff}{\r\n\t\"x\": {\"version\": \"1.0.0\"},\"version\" : \"@\",\"name\":\"b\"}",
        ),
        ("pubspec.yaml", "# 1.0.0\r\nname: c\r\n\r\nversion:   \"@\" # ours\r\n"),
    ];
    let repo = Repo::new().changeset("all", "a: minor\nb: minor\nc: minor");
    for (path, text) in manifests {
        repo.write(path, text.replace('@', "1.0.0"));
    }
    repo.mc("release").success();
    for (path, text) in manifests {
        assert_eq!(repo.read(path), text.replace('@', "1.1.0"));
    }
}

#[test]
fn an_entry_goes_above_the_newest_version() {
    let above = "# Log\r\n\r\n```\r\n## 9.9.9\r\n```\r\n\r\n## Unreleased\r\n\r\n- Soon\r\n\r\n";
    let below = "## 2.0.0\r\n\r\n* Old  \r\n";
    let repo = pair().write("crates/app/CHANGELOG.md", [above, below].concat());
    repo.changeset("crash", "app: fix").mc("release").success();
    let entry = "## app 2.0.1 (2026-03-14)\r\n\r\n### 🐛 Fixed\r\n\r\n- Note of crash.\r\n\r\n";
    assert_eq!(repo.read("crates/app/CHANGELOG.md"), [above, entry, below].concat());
}

#[test]
fn source_date_epoch_is_the_second_clock() {
    let repo = pair().changeset("crash", "app: fix");
    let preview = || repo.mc("release --dry-run --diff").env("SOURCE_DATE_EPOCH", "86400");
    preview().success().prints("(2026-03-14)");
    preview().env("MONOCHANGE_RELEASE_DATE", "").success().prints("(1970-01-02)");
    preview().env("MONOCHANGE_RELEASE_DATE", "soon").failure().says("YYYY-MM-DD");
}

#[cfg(unix)]
#[test]
fn modes_and_symlinks_survive() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let repo = pair().write("NEWS.md", "# News\n").changeset("crash", "app: fix");
    let (manifest, link) =
        (repo.path("crates/app/Cargo.toml"), repo.path("crates/app/CHANGELOG.md"));
    fs::set_permissions(&manifest, fs::Permissions::from_mode(0o750)).unwrap();
    symlink("../../NEWS.md", &link).unwrap();
    repo.mc("release").success();
    assert_eq!(manifest.metadata().unwrap().permissions().mode() & 0o777, 0o750);
    assert!(link.is_symlink());
    assert!(repo.read("NEWS.md").contains("Note of crash."));
}

#[cfg(unix)]
#[test]
fn a_link_out_of_the_workspace_is_not_written() {
    let repo = pair().write("../NEWS.md", "# News\n").changeset("crash", "app: fix");
    std::os::unix::fs::symlink("../../../NEWS.md", repo.path("crates/app/CHANGELOG.md")).unwrap();
    repo.mc("release").refused().says("outside");
}

#[cfg(unix)]
#[test]
fn a_changeset_that_links_to_nothing_is_not_skipped() {
    let repo = Repo::new().cargo("core", "1.0.0").changeset("x", "core: patch");
    std::os::unix::fs::symlink("gone.md", repo.path(".changeset/lost.md")).unwrap();
    repo.mc("release").refused().says("`.changeset/lost.md` is a link");
}

#[test]
fn lines_may_end_in_a_carriage_return_alone() {
    let repo = Repo::new()
        .cargo("core", "1.0.0")
        .write("crates/core/CHANGELOG.md", "# Log\r\r## 1.0.0\r\r- First\r")
        .write(".changeset/fix.md", "---\r\rcore: pach\r---\r");
    repo.mc("release").refused().says(".changeset/fix.md:3:7");

    repo.write(".changeset/fix.md", "---\rcore: patch\r---\r\rMend it\r").mc("release").success();
    let log = repo.read("crates/core/CHANGELOG.md");
    assert!(log.starts_with("# Log\r\r## ") && !log.contains('\n'), "{log:?}");
    assert!(log.contains("\r- Mend it") && log.ends_with("\r\r## 1.0.0\r\r- First\r"), "{log:?}");
}

#[test]
fn an_explicit_version_below_another_bump_is_a_warning() {
    let repo = Repo::new().cargo("core", "1.0.0").changeset("pin", "core:\n  version: 1.1.0");
    assert_eq!(repo.changeset("x", "core: minor").mc("release --dry-run").success().stderr, "");
    repo.changeset("x", "core: major").mc("release").success().says("holds it at 1.1.0");
}

#[test]
fn a_changelog_that_is_a_link_in_a_text_file_is_refused() {
    let repo = Repo::new().cargo("core", "1.0.0").changeset("x", "core: minor");
    repo.write("NEWS.md", "# News\n").write("crates/core/CHANGELOG.md", "../../NEWS.md");
    repo.mc("release").refused().says("checked out as a text file");
}
