//! `mc change --from-commits`

use serde_json::Value;

use crate::repo::Repo;

/// Crates `a` and `b`, on a new branch.
fn topic() -> Repo {
    branched(&Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0"))
}

fn branched(repo: &Repo) -> Repo {
    repo.commit("Start").git("switch -qc topic");
    repo.clone()
}

/// Commits one more line in each of these crates.
fn work(repo: &Repo, crates: &str, message: &str) {
    for name in crates.split(' ') {
        repo.append(&format!("crates/{name}/src/lib.rs"), "// more\n");
    }
    repo.commit(message);
}

fn draft(repo: &Repo, flags: &str) -> Value {
    repo.mc(&format!("change --from-commits {flags} --format json")).success().json()
}

fn column<'a>(report: &'a Value, list: &str, key: &str) -> Vec<&'a str> {
    report[list].as_array().unwrap().iter().map(|row| row[key].as_str().unwrap()).collect()
}

fn contents(report: &Value) -> Vec<&str> {
    column(report, "changesets", "content")
}

#[track_caller]
fn adds_nothing(repo: &Repo) {
    repo.untouched(|| draft(repo, ""));
}

fn replace(repo: &Repo, path: &str, old: &str, new: &str) -> Repo {
    repo.write(path, repo.read(path).replace(old, new))
}

#[test]
fn a_message_gives_the_type_the_summary_and_the_details() {
    let repo = topic();
    work(
        &repo,
        "a b",
        "Feat(net): add retries\n\nThree.\n\nNote: `$1` stays.\n\nRefs: #4\nSigned-off-by: T <t@example.com>",
    );
    work(&repo, "a", "perf: cache\nNo blank line.");
    work(&repo, "b", "chore!: drop a flag");
    work(
        &repo,
        "b",
        "fix: rename\n\nChange-Id: 1\nBreaking-Change: call `g`,\nnot `f`.\nReviewed-by: T",
    );
    work(&repo, "b", "fix: move\n\nBREAKING CHANGE: it moved.");
    assert_eq!(
        contents(&draft(&repo, "main")),
        [
            "---\na: feat\nb: feat\n---\n\n# add retries\n\nThree.\n\nNote: `$1` stays.\n",
            "---\na: perf\n---\n\n# cache\n\nNo blank line.\n",
            "---\nb: breaking\n---\n\n# drop a flag\n",
            "---\nb: breaking\n---\n\n# rename\n\ncall `g`,\nnot `f`.\n",
            "---\nb: breaking\n---\n\n# move\n\nit moved.\n",
        ]
    );
    assert_eq!(repo.planned(), ["a 1.1.0", "b 2.0.0"]);
}

#[test]
fn the_configs_own_types_count() {
    let repo = topic().config("[changelog.types]\nux = { bump = \"minor\", section = \"feat\" }\n");
    work(&repo, "a", "UX: new tabs");
    assert_eq!(contents(&draft(&repo, "")), ["---\na: ux\n---\n\n# new tabs\n"]);
}

#[test]
fn every_commit_without_a_draft_is_reported() {
    let repo = topic();
    work(&repo, "a", "Tidy up");
    work(&repo, "a", "docs: explain");
    work(&repo, "a", "chore(release): prepare release");
    repo.write("notes.txt", "").commit("fix: the notes");
    work(&repo.changeset("mine", "a: patch"), "a", "fix: by hand");
    work(&repo, "b", "feat: a mistake");
    repo.git("revert --no-edit HEAD");
    repo.git("switch -q main");
    repo.write("other.txt", "").commit("feat: on main");
    repo.git("switch -q topic");
    repo.git("merge -q --no-edit main");
    let report = repo.untouched(|| draft(&repo, ""));
    assert_eq!(
        column(&report, "skipped", "reason"),
        [
            "not_conventional",
            "no_release",
            "release",
            "no_package",
            "own_changeset",
            "reverted",
            "reverted",
            "merge"
        ]
    );
    repo.mc("change --from-commits")
        .success()
        .prints("the type `docs` releases nothing")
        .prints("skipped 8 commits");
}

#[test]
fn a_revert_is_matched_after_a_rebase_and_may_itself_be_reverted() {
    let repo = topic();
    work(&repo, "a", "feat: twice over");
    repo.git("revert --no-edit HEAD");
    repo.git("revert --no-edit HEAD");
    work(&repo, "b", "feat: a mistake");
    repo.git("revert --no-edit HEAD");
    repo.git("switch -q main");
    repo.write("other.txt", "").commit("Move on").git("rebase -q main topic");
    assert_eq!(column(&draft(&repo, ""), "changesets", "subject"), ["feat: twice over"]);
}

#[test]
fn a_second_run_adds_nothing() {
    let repo = topic();
    work(&repo, "a", "feat: add retries");
    work(&repo, "b", "fix: close it");
    let report = draft(&repo, "");
    let paths = column(&report, "changesets", "path");
    adds_nothing(&repo);
    repo.write(paths[0], "half edited");
    adds_nothing(&repo);
    repo.write(paths[0], "---\nb: patch\n---\n\nOther words.\n");

    repo.append("crates/b/src/lib.rs", "// amended\n").git("commit -qa --amend --no-edit");
    adds_nothing(&repo);
    repo.commit("chore: add changesets").git("switch -q main");
    repo.write("other.txt", "").commit("Move on").git("rebase -q main topic");
    adds_nothing(&repo);
    repo.mc("release").success();
    adds_nothing(&repo);
    adds_nothing(&repo.commit("Ship it"));
}

#[test]
fn a_commit_is_known_by_its_author_and_date_when_all_else_has_changed() {
    let repo = topic();
    work(&repo, "a", "fix: one thing");
    repo.git("commit -q --amend --no-edit --date 2031-01-01T00:00:00Z");
    draft(&repo, "");
    repo.mc("release").success();
    repo.append("crates/a/src/lib.rs", "// amended\n");
    repo.git("commit -q --amend -m 'fix: another' crates/a/src");
    adds_nothing(&repo);
}

#[test]
fn commits_that_share_a_subject_each_get_a_draft() {
    let repo = topic();
    let mut paths = std::collections::BTreeSet::new();
    let mut one_more = || {
        work(&repo, "a", "fix: typo");
        let report = draft(&repo, "");
        let [path] = column(&report, "changesets", "path")[..] else { panic!("{report}") };
        assert!(paths.insert(path.to_owned()));
        adds_nothing(&repo);
    };
    one_more();
    // This commit takes the first draft along.
    one_more();
    repo.commit("Add a changeset").git("branch -f main");
    one_more();
    repo.mc("release").success();
    repo.commit("Ship it").git("branch -f main");
    one_more();
    assert_eq!(repo.planned(), ["a 1.0.2"]);
}

#[test]
fn a_filter_leaves_the_other_packages_for_later() {
    let repo = topic();
    work(&repo, "a b", "feat: both");
    work(&repo, "b", "fix: one");
    let report = draft(&repo, "--package a");
    assert_eq!(contents(&report), ["---\na: feat\n---\n\n# both\n"]);
    assert_eq!(column(&report, "skipped", "reason"), ["filtered"]);
    assert_eq!(
        contents(&draft(&repo, "")),
        ["---\nb: feat\n---\n\n# both\n", "---\nb: fix\n---\n\n# one\n"]
    );
    adds_nothing(&repo);
}

#[test]
fn an_update_releases_the_crates_whose_users_get_it() {
    let repo = Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0");
    repo.append("Cargo.toml", "[workspace.dependencies]\nserde = \"1.0.1\"\n")
        .append("crates/a/Cargo.toml", "[dependencies]\nserde.workspace = true\n")
        .append(
            "crates/b/Cargo.toml",
            "[dependencies]\nlog = \"0.4.1\"\nx = { git = \"x\", rev = \"abc\" }\n",
        )
        .append(
            "crates/b/Cargo.toml",
            "[dev-dependencies]\nserde.workspace = true\ninsta = \"1.2.0\"\n",
        );
    branched(&repo);
    replace(&repo, "Cargo.toml", "1.0.1", "1.0.2").commit(
        "Bump serde from 1.0.1 to 1.0.2\n\nBumps serde.\n\n---\nupdated-dependencies:\n- dependency-name: serde\n...\n\nSigned-off-by: bot",
    );
    replace(&repo, "crates/b/Cargo.toml", "0.4.1", "0.4.2")
        .commit("Update Rust crate log to v0.4.2");
    replace(&repo, "crates/b/Cargo.toml", "abc", "def").commit("build(deps): move x");
    replace(&repo, "crates/b/Cargo.toml", "1.2.0", "1.3.0").commit("fix(deps): update insta");
    let report = draft(&repo, "");
    assert_eq!(
        contents(&report),
        [
            "---\na: deps\n---\n\n# Bump serde from 1.0.1 to 1.0.2\n\nBumps serde.\n",
            "---\nb: deps\n---\n\n# Update Rust crate log to v0.4.2\n",
            "---\nb: deps\n---\n\n# move x\n",
        ]
    );
    assert_eq!(column(&report, "skipped", "reason"), ["no_runtime_dependency"]);
}

#[test]
fn a_changesets_repository_gets_bumps_also_through_a_catalog() {
    let repo =
        Repo::new().npm("a", "1.0.0").npm("b", "1.0.0").write(".changeset/config.json", "{}");
    repo.write("pnpm-workspace.yaml", "packages: [packages/*]\ncatalog:\n  zod: ^3.0.0\n");
    for (name, table) in [("a", "dependencies"), ("b", "devDependencies")] {
        let entry = format!("\"{table}\": {{ \"zod\": \"catalog:\" }}, \"version\"");
        replace(&repo, &format!("packages/{name}/package.json"), "\"version\"", &entry);
    }
    branched(&repo);
    replace(&repo, "pnpm-workspace.yaml", "^3", "^4")
        .commit("chore(deps): update dependency zod to v4");
    repo.write("packages/b/index.js", "").commit("feat!: go");
    assert_eq!(
        contents(&draft(&repo, "")),
        [
            "---\n\"a\": patch\n---\n\nupdate dependency zod to v4\n",
            "---\n\"b\": major\n---\n\ngo\n"
        ]
    );
    repo.mc("release").success();
    adds_nothing(&repo);
}

#[test]
fn a_dry_run_shows_what_a_real_one_writes() {
    let repo = topic();
    work(&repo, "a", "fix: close it");
    let dry = repo.untouched(|| draft(&repo, "--dry-run"));
    assert_eq!(dry["changesets"], draft(&repo, "")["changesets"]);
    assert_eq!(repo.read(column(&dry, "changesets", "path")[0]), contents(&dry)[0]);
}

#[test]
fn a_run_that_fails_writes_nothing() {
    let repo = topic();
    work(&repo, "a", "fix: one");
    work(&repo, "b", "fix: two");
    let fails = |flags: &str, words: &str| {
        repo.untouched(|| repo.mc(&format!("change --from-commits {flags}")).failure().says(words));
    };
    fails("--bump major", "`--from-commits` and `--bump` contradict");
    fails("--package c", "no package or group has the id `c`");
    fails("nowhere", "`nowhere` names no commit");

    repo.git(&format!("clone -q --depth 1 --no-local '{}' ../shallow", repo.root().display()));
    fails("origin/main -C ../shallow", "this shallow clone lacks");
}

#[test]
fn what_only_looks_like_an_update_is_drafted() {
    for (message, word) in [
        ("build!: bump minimum Rust to 1.90", "breaking"),
        ("chore: bump the floor\n\nBREAKING CHANGE: it needs more", "breaking"),
        ("fix(deps): load plugins lazily", "fix"),
    ] {
        let repo = topic();
        work(&repo, "a", message);
        assert!(contents(&draft(&repo, ""))[0].contains(&format!("a: {word}")), "{message}");
    }
    let repo = topic().append("crates/a/Cargo.toml", "[dev-dependencies]\ninsta = '2'\n");
    let report = draft(&repo.commit("chore(deps)!: update insta to v2"), "");
    assert_eq!(column(&report, "skipped", "reason"), ["no_runtime_dependency"]);
}

#[test]
fn prose_that_looks_like_a_footer_stays_prose() {
    for body in ["Breaking changes: none", "Read-only: the cache is opened so\nthat it works."] {
        let repo = topic();
        work(&repo, "a", &format!("fix: open it\n\n{body}"));
        assert_eq!(
            contents(&draft(&repo, "")),
            [format!("---\na: fix\n---\n\n# open it\n\n{body}\n")]
        );
    }
}

#[test]
fn a_breaking_update_names_the_sources_that_it_edits() {
    let repo = topic().append("crates/b/Cargo.toml", "[dependencies]\nlog = '2'\n");
    work(&repo, "a", "fix(deps)!: move to log 2");
    assert!(contents(&draft(&repo, ""))[0].starts_with("---\na: breaking\nb: breaking\n"));
}

#[test]
fn a_draft_that_would_not_load_names_its_commit() {
    let repo = topic();
    work(&repo, "a", "fix: open it\n\n<!-- Type: bugfix -->");
    repo.mc("change --from-commits").refused().says("`fix: open it`");
}
