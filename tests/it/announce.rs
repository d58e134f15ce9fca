//! Release requests, releases on the forge, comments on issues, and links in changelogs.

use crate::forge::{Commit, FakeForge};
use crate::repo::Repo;
use crate::run::Run;

const BRANCH: &str = "monochange/release/release-pr";

struct Project {
    repo: Repo,
    forge: FakeForge,
}

impl Project {
    /// Two crates and a changeset for `a`, pushed.
    fn new(forge: FakeForge, config: &str) -> Self {
        let repo = Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0");
        repo.config(&format!("{}{config}", forge.source())).commit("Start");
        repo.write(".changeset/tabs.md", "---\na: minor\n---\nAdd tabs\n").commit("Tabs, fixes #4");
        repo.git("init --quiet --bare ../remote.git");
        repo.git("remote add origin ../remote.git");
        repo.git("push --quiet origin main");
        Self { repo, forge }
    }

    fn mc(&self, line: &str) -> Run {
        let (variable, token) = self.forge.token();
        self.repo.mc(line).env(variable, token)
    }
}

#[test]
fn a_release_goes_from_its_request_to_its_issues_on_every_forge() {
    for forge in FakeForge::all() {
        let project = Project::new(forge, "");
        let Project { repo, forge } = &project;
        let start = repo.git("rev-parse main");
        project.mc("release-pr").success().prints("Opened the request");
        assert_eq!(repo.git("rev-parse HEAD"), start);
        assert_eq!(repo.git("status --porcelain --branch"), "## main");

        repo.changeset("more", "b: patch").commit("More");
        let again = project.mc("release-pr --format json").success().json();
        assert_eq!(again["release_request"]["operation"], "updated");
        let requests = forge.state().requests.clone();
        assert_eq!((requests.len(), &*requests[0].head), (1, BRANCH));
        assert!(requests[0].body.contains("Add tabs") && requests[0].body.contains("`b` 1.0.1"));

        repo.git(&format!("merge --quiet --squash origin/{BRANCH}"));
        repo.commit("Release (#1)");
        project.mc("release-pr").success().prints("No request was opened");
        for _ in 0..2 {
            project.mc("publish-release").success();
            project.mc("step:comment-released-issues --auto-close-issues").success();
        }
        let state = forge.state();
        let tags: Vec<_> = state.releases.iter().map(|release| &release.tag).collect();
        assert_eq!(tags, ["a/v1.1.0", "b/v1.0.1"]);
        assert!(state.releases[0].body.contains("Add tabs"));
        assert!(!state.releases[1].body.contains("Add tabs"));
        assert_eq!(state.releases[0].commit, repo.git("rev-parse HEAD"));
        let issue = &state.issues[&4];
        assert!(issue.closed && issue.comments.len() == 1);
        assert!(issue.comments[0].starts_with("Released in `a/v1.1.0`."));
    }
}

#[test]
fn nothing_is_written_without_a_token_or_a_source_or_in_a_dry_run() {
    let project =
        Project::new(FakeForge::github(), "[source.pull_requests]\nmax_body_chars = 50\n");
    let repo = &project.repo;
    repo.untouched(|| {
        for command in ["release-pr", "publish-release"] {
            repo.mc(command).failure().says("GITHUB_TOKEN");
        }
        let planned = project.mc("release-pr --dry-run --format json").success().json();
        assert_eq!(planned["release_request"]["body"].as_str().unwrap().chars().count(), 50);
        let planned = project.mc("publish-release --dry-run --format json").success().json();
        assert_eq!(planned["releases"][0]["operation"], "planned");
    });
    assert!(project.forge.state().releases.is_empty() && project.forge.state().requests.is_empty());
    assert_eq!(repo.git("branch --list monochange/*"), "");

    repo.changeset("loose", "b: patch");
    repo.untouched(|| project.mc("release-pr").failure().says("loose.md` is not committed"));
    repo.write("monochange.toml", "");
    repo.untouched(|| project.mc("release-pr").failure().says("no `[source]`"));
}

#[test]
fn a_request_that_failed_can_be_run_again() {
    let project = Project::new(FakeForge::github(), "");
    let Project { repo, forge } = &project;
    repo.write("notes.txt", "mine");
    repo.git("config commit.gpgSign true");
    repo.git("config gpg.program false");
    project.mc("release-pr").failure().says("not committed");
    repo.git("config commit.gpgSign false");
    forge.state().refusing_token = true;
    project.mc("release-pr").failure().says("is pushed to `origin`").says("401");
    forge.state().refusing_token = false;
    project.mc("release-pr").success();
    assert_eq!(repo.git("status --porcelain --branch"), "## main\n?? notes.txt");
    assert!(forge.state().requests[0].body.contains("`a` 1.1.0"));
}

#[test]
fn a_rerun_attaches_only_the_missing_assets_and_a_backport_is_not_latest() {
    let project = Project::new(FakeForge::github(), "[source.releases]\nassets = ['dist/*.zip']\n");
    let Project { repo, forge } = &project;
    repo.write(".gitignore", "dist\n")
        .commit("Ignore")
        .git("push --quiet origin main:refs/tags/a/v2.0.0");
    project.mc("commit-release").success();
    project.mc("publish-release").failure().says("matches no file");
    assert_eq!(forge.state().releases, []);

    repo.write("dist/a.zip", "one").write("dist/sums.txt", "two");
    project.mc("publish-release --draft").success();
    project.mc("publish-release --assets dist/*.txt").success();
    let releases = forge.state().releases.clone();
    assert_eq!((releases.len(), releases[0].draft, releases[0].latest), (1, true, Some(false)));
    let expected = [("a.zip".into(), b"one".into()), ("sums.txt".into(), b"two".into())];
    assert_eq!(releases[0].assets, expected);
}

#[test]
fn publishing_keeps_to_the_release_branches_and_follows_a_repair() {
    let project = Project::new(FakeForge::github(), "");
    let Project { repo, forge } = &project;
    repo.git("switch --quiet --create side");
    project.mc("commit-release").success();
    project.mc("publish-release").failure().says("no release branch");
    repo.git("switch --quiet --force-create main");
    project.mc("tag-release").success();
    project.mc("publish-release").success();

    let mended = repo.commit("Mend").git("rev-parse HEAD");
    let repair = project.mc("repair-release --from a/v1.1.0 --format json").success().json();
    assert_eq!(repair["provider_results"][0]["operation"], "moved");
    assert_eq!(forge.state().releases[0].commit, mended);
}

#[test]
fn without_a_record_the_tags_and_their_changelog_entries_are_published() {
    let forge = FakeForge::github();
    let repo = Repo::new().npm("ui", "2.0.0-rc.1").npm("kit", "1.0.0");
    repo.config(&format!("{}[policy]\npreset = 'changesets-2'\n", forge.source()));
    let changelog = "# ui\n\n## 2.0.0-rc.1\n\n### Major Changes\n\n- Tabs\n\n## 1.0.0\n\n- Old\n";
    repo.write("packages/ui/CHANGELOG.md", changelog).commit("Version").git("tag ui@2.0.0-rc.1");
    let project = Project { repo, forge };
    project.mc("publish-release").success();
    let releases = project.forge.state().releases.clone();
    assert_eq!((releases.len(), releases[0].prerelease), (1, true));
    assert_eq!(releases[0].body, "### Major Changes\n\n- Tabs");
}

#[test]
fn the_forge_adds_links_to_a_changelog_but_cannot_stop_the_release() {
    let project = Project::new(FakeForge::github(), "");
    let known = Commit { login: "ada".into(), request: Some(7), closes: vec![9] };
    project.forge.state().commits.insert(project.repo.git("rev-parse HEAD"), known);
    let plan = project.mc("release --dry-run --format json").success().json();
    let entry = plan["changelogs"][0]["rendered"].as_str().unwrap();
    for link in ["[@ada](https://github.com/ada)", "tools/pull/7", "tools/issues/9"] {
        assert!(entry.contains(link), "{entry}");
    }
    project.forge.state().failing = 100;
    project.mc("release").success().says("could not be asked");
}

#[test]
fn a_request_from_a_detached_head_gets_its_labels_and_auto_merge_on_every_forge() {
    for forge in FakeForge::all() {
        let config = "[source.pull_requests]\nlabels = ['ship it', 'bot']\nauto_merge = true\n";
        let project = Project::new(forge, config);
        let Project { repo, forge } = &project;
        repo.git("switch --quiet --detach");
        let start = repo.git("rev-parse HEAD");
        forge.state().refusing_auto_merge = true;
        project.mc("release-pr").success().says("merge");
        assert!(!forge.state().requests[0].auto_merge);
        forge.state().refusing_auto_merge = false;
        for _ in 0..2 {
            project.mc("release-pr").success();
        }
        assert_eq!(repo.git("status --porcelain --branch"), "## HEAD (no branch)");
        assert_eq!(repo.git("rev-parse HEAD"), start);
        assert_eq!(repo.git(&format!("rev-parse origin/{BRANCH}~")), start);
        let requests = forge.state().requests.clone();
        assert_eq!((requests.len(), requests[0].auto_merge), (1, true));
        assert_eq!(requests[0].labels, ["ship it", "bot"]);
    }
}

#[test]
fn the_assets_of_a_package_go_to_its_release_alone_on_every_forge() {
    for forge in FakeForge::all() {
        let config = "[package.a]\npath = 'crates/a'\ntype = 'cargo'\ntag = true\nrelease = true\n\
            assets = ['dist/a-*']\n\
            [package.b]\npath = 'crates/b'\ntype = 'cargo'\ntag = true\nrelease = true\n";
        let project = Project::new(forge, config);
        project.repo.changeset("more", "b: patch").commit("More");
        project.mc("commit-release").success();
        project.repo.write("dist/a-linux.zip", "one");
        for _ in 0..2 {
            project.mc("publish-release").success();
        }
        let releases = project.forge.state().releases.clone();
        assert_eq!(releases[0].assets, [("a-linux.zip".into(), b"one".into())]);
        assert_eq!(releases[1].assets, []);
    }
}

#[test]
fn a_fault_of_the_forge_is_reported_truly_and_without_the_token() {
    for forge in FakeForge::all() {
        let project = Project::new(forge, "");
        let forge = &project.forge;
        project.mc("commit-release").success();
        let fails = || {
            let run = project.mc("publish-release --format json").env("MC_MAX_WAIT_SECONDS", "1");
            let outcome = run.failure();
            assert_eq!(outcome.json()["releases"][0]["operation"], "failed");
            assert!(!format!("{outcome}").contains(forge.token().1));
            outcome
        };
        forge.state().refusing_token = true;
        fails().says("401");
        forge.state().refusing_token = false;
        forge.state().rate_limited = 1;
        forge.state().retry_after = 600;
        fails().says("run this again after");
        assert_eq!(forge.state().releases, []);

        forge.state().rate_limited = 1;
        forge.state().retry_after = 0;
        project.mc("publish-release").success();
        assert_eq!(forge.state().releases.len(), 1);
    }
}

#[test]
fn pending_changesets_are_not_published() {
    let project = Project::new(FakeForge::github(), "");
    let Project { repo, forge } = &project;
    repo.untouched(|| project.mc("publish-release").failure().says("changesets are pending"));
    project.mc("publish-release --dry-run").success().says("changesets are pending");
    assert_eq!(forge.state().releases, []);

    project.mc("commit-release").success();
    let released = repo.git("rev-parse HEAD");
    repo.changeset("held", "b: docs").commit("Explain");
    repo.untouched(|| project.mc("publish-release").success());
    assert_eq!(forge.state().releases[0].commit, released);
}

#[test]
fn a_request_takes_nothing_that_only_the_working_tree_has() {
    let project = Project::new(FakeForge::github(), "");
    let repo = &project.repo;
    repo.mc("pre enter beta").success();
    project.mc("release-pr").refused().says("prerelease-state.json` is not committed");
    repo.git("clean -fd");
    repo.changeset("loose", "b: patch").mc("release").success();
    project.mc("release-pr").refused().says("loose.md`, which no commit holds");
    repo.git(&format!("switch --quiet --create {BRANCH}"));
    project.mc("release-pr").refused().says("git switch -");
}
