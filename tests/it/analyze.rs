//! `mc analyze`: what it compares, and what `--verify` makes of it. The readers have tests of their own.

use insta::assert_snapshot;
use serde_json::json;

use crate::repo::Repo;

const LIB: &str = "crates/core/src/lib.rs";
const BOTH: &str = "pub fn keep() {}\npub fn gone() {}\n";
const ONE: &str = "pub fn keep() {}\n";

/// The crate `core`, tagged as 1.0.0 with this source.
pub(crate) fn released(source: &str) -> Repo {
    released_as("1.0.0", source)
}

fn released_as(version: &str, source: &str) -> Repo {
    let repo = Repo::new().cargo("core", version).cargo("other", "1.0.0").write(LIB, source);
    repo.commit("Start").git(&format!("tag core/v{version}"));
    repo
}

#[test]
fn changes_are_listed_with_a_bump_and_a_grouping() {
    let source = "pub fn keep(_: u8) {}\npub struct A;\npub struct B;\npub struct C;\n";
    let repo = released(BOTH).write(LIB, source);
    assert_snapshot!(repo.untouched(|| repo.mc("analyze").success()));
}

#[test]
fn a_possible_break_is_left_to_the_author() {
    let repo =
        released("pub fn keep(_: other::A) {}\n").write(LIB, "pub fn keep(_: other::B) {}\n");
    let run = repo.changeset("it", "core: patch").mc("analyze --verify").success();
    run.prints("major, or patch if none of the possible breaks is real").says("may need a major");
}

#[test]
fn only_a_major_covers_a_certain_break() {
    let repo = released(BOTH).write(LIB, ONE).commit("Remove");
    repo.mc("analyze").success();
    repo.mc("analyze --verify").failure().says("no pending changeset releases it");
    repo.changeset("it", "core: minor").mc("analyze --verify").failure().says("`gone` was removed");
    let report = repo.mc("analyze --verify --format json").failure().json();
    assert_eq!(report["verification"]["passed"], false);
    repo.mc("analyze --verify --package other").success();
    repo.changeset("it", "core: major").mc("analyze --verify").success();
}

#[test]
fn a_prepared_release_covers_its_breaks_before_it_is_tagged() {
    let repo = released(BOTH).write(LIB, ONE).changeset("it", "core: major").commit("Remove");
    repo.mc("release").success();
    repo.mc("analyze --verify").success();
    repo.commit("Release").mc("analyze --verify").success();
    // The commit that raised the version stands in for the tag.
    repo.write(LIB, "").mc("analyze --verify").failure().says("`keep` was removed");
}

#[test]
fn below_one_the_bump_that_leaves_the_caret_range_is_enough() {
    let repo = released_as("0.3.0", BOTH).write(LIB, ONE).changeset("it", "core: minor");
    repo.mc("analyze --verify").failure();
    repo.config("[policy]\nzero_major = \"literal\"\n").mc("analyze --verify").success();
}

#[test]
fn a_prerelease_promises_nothing() {
    let repo = released(ONE).write(LIB, BOTH).changeset("it", "core: minor");
    repo.mc("pre enter beta").success();
    repo.mc("release").success();
    repo.commit("Beta").git("tag core/v1.1.0-beta.0");
    repo.write(LIB, ONE).mc("analyze --verify").success();
    repo.write(LIB, "").mc("analyze --verify").failure();
}

#[test]
fn an_addition_under_a_patch_and_a_break_in_a_private_crate_only_warn() {
    let repo = released(ONE).write(LIB, BOTH).changeset("it", "core: patch");
    repo.mc("analyze --verify").success().says("may need a minor bump");
    repo.write(LIB, "").append("crates/core/Cargo.toml", "publish = false\n");
    repo.mc("analyze --verify").success().says("may need a major bump");
}

#[test]
fn what_the_base_branch_gained_since_is_not_missed_here() {
    let repo = released(ONE);
    repo.git("branch topic");
    repo.write(LIB, BOTH).commit("Add").git("switch --quiet topic");
    repo.mc("analyze --from main --verify").success().prints("No changes");
    repo.mc("analyze --from nowhere").failure().says("`nowhere` names no commit");
}

#[test]
fn a_package_is_followed_to_its_new_folder() {
    let repo = released(BOTH);
    repo.git("mv crates/core crates/moved");
    repo.commit("Move").mc("analyze --verify").success().prints("No changes");
    repo.write("crates/moved/src/lib.rs", ONE).mc("analyze --verify").failure();
}

#[test]
fn a_changeset_about_something_since_removed_is_warned_of() {
    let repo = released(ONE).write(LIB, BOTH);
    repo.write(".changeset/it.md", "---\ncore: minor\n---\n\nAdd `gone()` beside `keep`\n");
    assert_eq!(repo.commit("Add").mc("analyze --verify").success().stderr, "");
    repo.write(LIB, ONE)
        .mc("analyze --verify")
        .success()
        .says("describes `gone`, which `core` no longer has");
}

#[test]
fn a_name_that_the_package_never_offered_is_not_stale() {
    let text = "---\ncore: minor\n---\n\nAdd `gone`, which takes a `Url` or an `OsStr`\n";
    let repo = released(ONE).write(".changeset/it.md", text);
    repo.write(LIB, format!("use url::Url;\n{BOTH}")).commit("Add");
    assert_eq!(repo.write(LIB, BOTH).commit("Tidy").mc("analyze --verify").success().stderr, "");
}

#[test]
fn a_package_at_the_root_has_its_history_searched_too() {
    let repo = Repo::new().write("Cargo.toml", "[package]\nname = \"it\"\nversion = \"1.0.0\"\n");
    repo.write("src/lib.rs", ONE).commit("Start").git("tag v1.0.0");
    repo.write("src/lib.rs", "pub fn keep() {}\npub fn dry_run() {}\n").commit("Add");
    repo.write(".changeset/it.md", "---\nit: minor\n---\n\nAdd `dry_run`\n").commit("Tell");
    repo.write("src/lib.rs", ONE).commit("Undo").mc("analyze --verify").success().says("`dry_run`");
}

#[test]
fn json_tells_the_default_branchs_work_from_this_ones() {
    let repo = released("").write(LIB, ONE).commit("Keep");
    repo.git("switch --quiet --create topic");
    repo.write(LIB, BOTH).cargo("fresh", "1.0.0").commit("Gone");
    let report = repo.mc("analyze --package crates/core --format json").success().json();
    assert_eq!(report["refs"], json!({ "release": "core/v1.0.0", "main": "main", "head": "HEAD" }));
    let first =
        |frame: &str| &report["frames"][frame]["package_analyses"]["core"]["semantic_changes"][0];
    assert_eq!(first("release_to_main")["item_path"], "keep");
    assert_eq!(first("main_to_head")["item_path"], "gone");
    assert_eq!(first("release_to_head")["file_path"], LIB);

    let report = repo.mc("analyze --package fresh --verify --format json").success().json();
    assert_eq!(
        (&report["first_release"], &report["packages"][0]["is_new"]),
        (&json!(true), &json!(true))
    );
}

#[test]
fn a_workspace_below_the_git_root_is_read_from_its_own_folder() {
    let manifest = "[package]\nname = \"core\"\nversion = \"1.0.0\"\n";
    let repo = Repo::new().write("sub/Cargo.toml", manifest).write("sub/src/lib.rs", BOTH);
    repo.write("sub/monochange.toml", "").commit("Start");
    repo.write("sub/Cargo.toml", manifest.replace("1.0.0", "1.1.0")).commit("Release");
    repo.write("sub/src/lib.rs", ONE).commit("Remove");
    repo.mc("-C sub analyze --verify").failure().says("`gone` was removed");
}

#[test]
fn what_cannot_be_read_is_said_and_is_no_certain_break() {
    let deep = format!("pub const X: u8 = {}1{};", "(".repeat(100_000), ")".repeat(100_000));
    for source in [b"pub fn keep( {".as_slice(), b"// \xff\n", deep.as_bytes()] {
        released(BOTH).write(LIB, source).mc("analyze --verify").success().prints("not seen: ");
    }
    let repo =
        Repo::new().write("pyproject.toml", "[project]\nname = \"it\"\nversion = \"1.0.0\"\n");
    repo.commit("Start").write("it.py", "").mc("analyze").success().prints("are not read");
}

#[test]
fn a_blind_spot_that_only_the_release_had_says_so() {
    let run = released("pub use far::*;\n").write(LIB, "").mc("analyze --verify").success();
    run.prints("at core/v1.0.0, `src/lib.rs` re-exports").says("re-export `far::*` was removed");
}
