//! Release requests, releases and comments on a real Gitea.

use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::repo::Repo;
use crate::run::Run;
use crate::server::Daemon;

/// A server with the user `ada`, and a clone of her `tools` with the crates `a` and `b`.
struct Project {
    server: Daemon,
    token: String,
    repo: Repo,
}

impl Project {
    fn new(config: &str) -> Self {
        let repo = Repo::new().using("gitea");
        let gitea =
            |line| repo.tool("gitea", line).env("GITEA_WORK_DIR", repo.path("../gitea")).cwd("..");
        let user = repo.tool("id", "-un").success().stdout;
        let mut token = String::new();
        let server = Daemon::start(|port| {
            let settings = format!(
                "RUN_USER = {user}I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true\n\
                [server]\nHTTP_ADDR = 127.0.0.1\nHTTP_PORT = {port}\nDISABLE_SSH = true\n\
                ROOT_URL = http://127.0.0.1:{port}/\nOFFLINE_MODE = true\n\
                [database]\nDB_TYPE = sqlite3\nSQLITE_JOURNAL_MODE = WAL\n\
                [security]\nINSTALL_LOCK = true\n\
                [api]\nMAX_RESPONSE_ITEMS = 2\n\
                [cron.update_checker]\nENABLED = false\n"
            );
            repo.write("../gitea/custom/conf/app.ini", settings);
            gitea("migrate").success();
            gitea("admin user create --username ada --email test@example.com --random-password --must-change-password=false").success();
            let issued = gitea("admin user generate-access-token --username ada --raw").success();
            issued.stdout.lines().last().unwrap().clone_into(&mut token);
            gitea("web").command
        });
        let project = Self { server, token, repo };
        project.send("POST", "/user/repos", &json!({ "name": "tools" }));

        let Self { server, token, repo } = &project;
        let source = "[source]\nprovider = 'gitea'\nowner = 'ada'\nrepo = 'tools'";
        repo.config(&format!("{source}\nhost = '{}'\n{config}", server.url));
        repo.cargo("a", "1.0.0").cargo("b", "1.0.0").write(".gitignore", "dist\n").commit("Start");
        let remote = server.url.replace("://", &format!("://ada:{token}@"));
        repo.git(&format!("remote add origin {remote}/ada/tools.git"));
        repo.git("push --quiet --set-upstream origin main");
        eventually(|| project.get("/branches")[0]["name"] == "main");
        project
    }

    fn mc(&self, line: &str) -> Run {
        self.repo.mc(line).env("GITEA_TOKEN", &self.token)
    }

    fn send(&self, method: &str, path: &str, body: &Value) -> Value {
        let agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false);
        let request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}/api/v1{path}", self.server.url))
            .header("authorization", format!("token {}", self.token))
            .header("content-type", "application/json");
        let response = agent.build().new_agent().run(request.body(body.to_string()).unwrap());
        response.unwrap().body_mut().read_json().unwrap_or_default()
    }

    fn get(&self, path: &str) -> Value {
        self.send("GET", &format!("/repos/ada/tools{path}"), &Value::Null)
    }

    fn post(&self, path: &str, body: &Value) -> Value {
        self.send("POST", &format!("/repos/ada/tools{path}"), body)
    }

    /// Pushes what is in the working tree as a branch, opens a request, and returns to `main`.
    fn propose(&self, branch: &str, body: &str) -> Value {
        self.repo.git(&format!("switch --quiet --create {branch}"));
        self.repo.commit(branch).git("push --quiet origin HEAD");
        self.repo.git("switch --quiet main");
        eventually(|| self.get(&format!("/branches/{branch}"))["name"] == branch);
        let request = json!({ "title": branch, "body": body, "head": branch, "base": "main" });
        self.post("/pulls", &request)["number"].clone()
    }

    fn squash(&self, number: &Value) {
        eventually(|| {
            self.post(&format!("/pulls/{number}/merge"), &json!({ "Do": "squash" }));
            self.get(&format!("/pulls/{number}"))["merged"] == true
        });
        self.repo.git("pull --quiet --ff-only");
    }
}

/// The server looks at a push, and whether a request can be merged, in the background.
#[track_caller]
fn eventually(holds: impl Fn() -> bool) {
    let held = (0..600).any(|_| {
        thread::sleep(Duration::from_millis(100));
        holds()
    });
    assert!(held, "the server never got there");
}

fn names(items: &Value, key: &str) -> Vec<String> {
    let items = items.as_array().unwrap().iter();
    let mut names: Vec<_> = items.map(|item| item[key].as_str().unwrap().to_owned()).collect();
    names.sort();
    names
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_release_goes_from_its_request_to_its_issues() {
    let project = Project::new("[source.releases]\nassets = ['dist/*']\n");
    let repo = &project.repo;
    project.post("/issues", &json!({ "title": "No tabs" }));
    repo.write(".changeset/tabs.md", "---\na: minor\n---\nAdd tabs\n");
    project.squash(&project.propose("tabs", "Fixes #1"));

    project.mc("release-pr").success().prints("Opened the request");
    // Newer requests push ours off the first page.
    for branch in ["one", "two"] {
        repo.write(branch, "");
        project.propose(branch, "");
    }
    repo.changeset("more", "b: patch").commit("More").git("push --quiet");
    let again = project.mc("release-pr --format json").success().json();
    assert_eq!(again["release_request"]["operation"], "updated");
    let request = project.get("/pulls/3");
    assert!(request["body"].as_str().unwrap().contains("`b` 1.0.1"), "{request}");
    assert_eq!(names(&request["labels"], "name"), ["automated", "release"]);

    project.squash(&request["number"]);
    let changelog = repo.read("crates/a/CHANGELOG.md");
    for link in ["/ada)", "/ada/tools/pulls/2)", "/ada/tools/issues/1)"] {
        assert!(changelog.contains(&format!("{}{link}", project.server.url)), "{changelog}");
    }
    repo.write("dist/a b.zip", "one").write("dist/é.zip", "two").write("dist/sums.txt", "three");
    for _ in 0..2 {
        project.mc("tag-release").success();
        project.mc("publish-release").success();
        project.mc("step:comment-released-issues --auto-close-issues").success();
    }
    let releases = project.get("/releases");
    assert_eq!(names(&releases, "tag_name"), ["a/v1.1.0", "b/v1.0.1"]);
    assert_eq!(names(&releases[0]["assets"], "name"), ["a b.zip", "sums.txt", "é.zip"]);
    let comments = names(&project.get("/issues/1/comments"), "body");
    assert!(comments.len() == 1 && comments[0].starts_with("Released in `a/v1.1.0`."));
}

#[test]
#[ignore = "needs .ci/tools"]
fn auto_merge_drafts_and_repairs_can_be_repeated() {
    let project = Project::new("[source.pull_requests]\nauto_merge = true\n");
    let repo = &project.repo;
    let guard = json!({
        "rule_name": "main", "enable_push": true,
        "enable_status_check": true, "status_check_contexts": ["tests"],
    });
    project.post("/branch_protections", &guard);
    repo.changeset("x", "a: patch").commit("Change").git("push --quiet");
    for _ in 0..2 {
        let outcome = project.mc("release-pr").success();
        assert!(!outcome.stderr.contains("warning"), "{outcome}");
    }
    let head = repo.git("rev-parse origin/monochange/release/release-pr");
    eventually(|| {
        project
            .post(&format!("/statuses/{head}"), &json!({"context": "tests", "state": "success"}));
        project.get("/pulls/1")["merged"] == true
    });
    repo.git("pull --quiet --ff-only");

    for operation in ["created", "already_up_to_date"] {
        let report = project.mc("publish-release --draft --format json").success().json();
        assert_eq!(report["releases"][0]["operation"], operation);
    }
    project.mc("tag-release").success();
    repo.commit("Mend").git("push --quiet");
    project.mc("repair-release --from a/v1.0.1").success();
    let releases = project.get("/releases");
    assert_eq!(names(&releases, "target_commitish"), [repo.git("rev-parse HEAD")]);
}
