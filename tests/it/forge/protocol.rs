//! What `mc` must get right on every forge: pages, rate limits, failures, repeats and tokens.

use serde_json::json;

use super::{Commit, FakeForge, PullRequest, Release, TOKEN};
use crate::repo::{Repo, tool_folder};
use crate::run::Run;

const TAG: &str = "core/v1.0.1";
const BRANCH: &str = "monochange/release/release-pr";
const ASSET: (&str, &[u8]) = ("core+1 ä.bin", b"\0\xff\r\n--\r\n");
const PUBLISH: &str = "publish-release --assets 'dist/*'";
const COMMENT: &str = "step comment-released-issues --auto-close-issues";
const SETTINGS: &str = r#"
[source.pull_requests]
auto_merge = true

[package.core]
path = "crates/core"
type = "cargo"
changelog = true
tag = true
release = true
"#;

struct Project {
    repo: Repo,
    forge: FakeForge,
}

impl Project {
    /// With one changeset, which came with request 12 and closes issue 7.
    fn new(forge: FakeForge) -> Self {
        let repo = Repo::new().cargo("core", "1.0.0").config(&(forge.source() + SETTINGS));
        repo.write(".gitignore", "dist\n").write(&format!("dist/{}", ASSET.0), ASSET.1);
        repo.changeset("fix", "core: patch").commit("Start");
        repo.git("init --quiet --bare ../remote.git");
        repo.git("remote add origin ../remote.git");
        repo.git("push --quiet origin main");
        let commit = Commit { login: "ada".into(), request: Some(12), closes: vec![7] };
        forge.state().commits.insert(repo.git("rev-parse HEAD"), commit);
        Self { repo, forge }
    }

    fn released(self) -> Self {
        self.mc("commit-release").success();
        self
    }

    fn mc(&self, line: &str) -> Run {
        let (variable, token) = self.forge.token();
        self.repo.mc(line).env(variable, token)
    }

    #[track_caller]
    fn assert_published_once(&self) {
        let state = self.forge.state();
        let ours: Vec<_> = state.releases.iter().filter(|release| release.tag == TAG).collect();
        assert_eq!(ours.len(), 1, "{}", self.forge.provider);
        assert_eq!(ours[0].commit, self.repo.git("rev-parse HEAD"));
        assert_eq!(ours[0].assets, [(ASSET.0.to_owned(), ASSET.1.to_vec())]);
    }
}

fn on_each_forge() -> impl Iterator<Item = Project> {
    FakeForge::all().into_iter().map(Project::new)
}

#[test]
fn repeats_make_nothing_twice() {
    for project in on_each_forge().map(Project::released) {
        for line in [PUBLISH, COMMENT, PUBLISH, COMMENT] {
            project.mc(line).success();
        }
        project.assert_published_once();
        let state = project.forge.state();
        assert_eq!(state.issues.keys().collect::<Vec<_>>(), [&7], "{}", project.forge.provider);
        assert_eq!((state.issues[&7].comments.len(), state.issues[&7].closed), (1, true));
    }
}

#[test]
fn own_request_is_found_on_a_later_page_and_updated() {
    for project in on_each_forge() {
        let fork = PullRequest {
            head: BRANCH.into(),
            base: "main".into(),
            from_fork: true,
            ..PullRequest::default()
        };
        project.forge.state().requests = vec![fork.clone(); 3];
        project.forge.state().page_size = Some(1);
        project.mc("release-pr").success();
        project.repo.changeset("more", "core: minor").commit("Add more");
        let second = project.mc("release-pr").success();
        assert!(!second.stderr.contains("auto-merge"), "{second}");

        let state = project.forge.state();
        let (ours, others) = state.requests.split_last().unwrap();
        assert_eq!(others, vec![fork; 3]);
        assert!(ours.body.contains("Note of more.") && ours.auto_merge, "{ours:?}");
        assert_eq!(ours.labels, ["release", "automated"]);
    }
}

#[test]
fn comment_is_found_on_a_later_page() {
    for project in on_each_forge().map(Project::released) {
        project.forge.state().issues.entry(7).or_default().comments = vec!["Me too".into(); 5];
        project.forge.state().page_size = Some(2);
        project.mc(COMMENT).success();
        project.mc(COMMENT).success();
        assert_eq!(project.forge.state().issues[&7].comments.len(), 6);
    }
}

#[test]
fn github_draft_is_found_on_a_later_page() {
    let project = Project::new(FakeForge::github()).released();
    project.mc(PUBLISH).args(["--draft"]).success();
    let newer = (0..5).map(|n| Release { tag: format!("other/v{n}.0.0"), ..Release::default() });
    project.forge.state().releases.extend(newer);
    project.forge.state().page_size = Some(2);
    project.mc(PUBLISH).args(["--draft"]).success();
    project.assert_published_once();
}

#[test]
fn gitlab_never_makes_a_draft_public() {
    let project = Project::new(FakeForge::gitlab()).released();
    project.mc("publish-release --draft").failure().says("no draft releases");
    assert_eq!(project.forge.state().releases, []);
}

#[test]
fn rate_limits_and_passing_failures_are_waited_out() {
    for project in on_each_forge().map(Project::released) {
        project.forge.state().rate_limited = 3;
        project.forge.state().failing = 1;
        project.mc(PUBLISH).success();
        project.assert_published_once();
    }
}

#[test]
fn long_rate_limit_stops_the_run_and_says_when_to_retry() {
    for project in on_each_forge().map(Project::released) {
        project.forge.state().rate_limited = 1;
        project.forge.state().retry_after = 3600;
        project.mc(PUBLISH).failure().says("3600 s").says("run this again after");
    }
}

#[test]
fn outage_is_not_taken_for_a_missing_release() {
    let project = Project::new(FakeForge::gitea()).released();
    project.forge.state().failing = 3;
    project.mc(PUBLISH).failure().says("502");
    assert_eq!(project.forge.state().releases, []);
}

#[test]
fn lost_answers_make_nothing_twice() {
    for project in on_each_forge().map(Project::released) {
        project.forge.state().losing_answers = 1;
        project.mc(PUBLISH).success();
        project.forge.state().losing_answers = 1;
        project.mc(COMMENT).success();
        project.assert_published_once();
        assert_eq!(project.forge.state().issues[&7].comments.len(), 1);
    }
}

#[test]
fn release_of_a_concurrent_run_counts_as_made() {
    for project in on_each_forge().map(Project::released) {
        project.forge.state().racing = 1;
        project.mc(PUBLISH).success();
        project.assert_published_once();
    }
}

#[test]
fn auto_merge_waits_until_the_forge_has_checked_the_request() {
    for project in on_each_forge() {
        project.forge.state().checking = 2;
        project.mc("release-pr").success();
        assert!(project.forge.state().requests[0].auto_merge, "{}", project.forge.provider);
    }
}

#[test]
fn refused_auto_merge_is_a_warning() {
    for project in on_each_forge() {
        project.forge.state().refusing_auto_merge = true;
        project.mc("release-pr").success().says("auto-merge could not be turned on");
        assert_eq!(project.forge.state().requests.len(), 1);
    }
}

#[test]
fn long_notes_are_cut() {
    for project in on_each_forge() {
        let note = format!("---\ncore: patch\n---\n\nLong.\n\n{}\n", "é€".repeat(250_000));
        project.repo.write(".changeset/long.md", note).commit("Say much");
        let project = project.released();
        project.mc(PUBLISH).success();
        let body = &project.forge.state().releases[0].body;
        assert!(body.contains("é€é€") && body.ends_with('…') && body.len() <= 1_000_000);
    }
}

#[test]
fn missing_token_is_named_and_refused_token_is_hidden() {
    for project in on_each_forge().map(Project::released) {
        project.repo.mc(PUBLISH).failure().says(project.forge.token().0);
        project.forge.state().refusing_token = true;
        let refused = project.mc(PUBLISH).failure().says("401");
        assert!(!refused.to_string().contains(TOKEN), "{refused}");
    }
}

#[test]
fn gitlab_job_token_writes_only_releases() {
    let project = Project::new(FakeForge::gitlab()).released();
    project.repo.mc("publish-release").env("CI_JOB_TOKEN", TOKEN).success();
    assert_eq!(project.forge.state().releases.len(), 1);
    project.repo.mc(COMMENT).env("CI_JOB_TOKEN", TOKEN).failure().says("GITLAB_TOKEN");
}

#[test]
fn address_comes_from_the_host_and_else_from_the_ci() {
    for project in on_each_forge().map(Project::released) {
        let (forge, source) = (&project.forge, project.forge.source_without_address());
        let (ci, variable) = match forge.provider {
            "github" => ("GITHUB_ACTIONS", "GITHUB_API_URL"),
            "gitlab" => ("GITLAB_CI", "CI_API_V4_URL"),
            _ => ("GITEA_ACTIONS", "GITHUB_API_URL"),
        };
        let publish = |api| project.mc(PUBLISH).env(ci, "true").env(variable, api).success();
        project.repo.config(&format!("{source}host = \"{}\"\n{SETTINGS}", forge.server.url));
        publish(format!("{}/elsewhere", forge.server.url));
        project.assert_published_once();

        forge.state().releases.clear();
        project.repo.config(&(source + SETTINGS));
        publish(forge.api_url());
        project.assert_published_once();
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn calls_to_github_fit_its_api_description() {
    let project = Project::new(FakeForge::github());
    project.mc("release-pr").success();
    project.mc("release-pr").success();
    let project = project.released();
    for line in [PUBLISH, "tag-release", COMMENT] {
        project.mc(line).success();
    }
    project.repo.commit("Mend the release");
    project.mc("step retarget-release --from HEAD~1 --target HEAD").success();
    assert_eq!(project.forge.state().releases[0].commit, project.repo.git("rev-parse HEAD"));

    let mut calls = project.forge.state().calls.clone();
    calls.retain(|call| call["path"] != "/api/graphql");
    // Proof that the check can fail.
    let path = "/api/v3/repos/acme/tools/releases";
    let body = json!({ "tag_name": TAG, "make_latest": true });
    calls.push(json!({ "method": "POST", "path": path, "query": {}, "body": body }));
    let repo = project.repo.using("node").write("../calls.json", json!(calls).to_string());
    repo.write("../openapi.mjs", include_str!("openapi.mjs"));
    let run = repo.tool("node", "../openapi.mjs ../calls.json").args([tool_folder("openapi")]);
    let faults = run.success().json();
    assert_eq!(faults, json!([format!("POST {path}: data/make_latest must be string")]));
}
