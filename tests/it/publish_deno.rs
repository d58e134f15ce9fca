//! The real `deno` publishes to a JSR that is written from the protocol.

use std::collections::BTreeMap;

use serde_json::json;

use crate::repo::Repo;
use crate::run::Run;
use crate::server::{Fake, Reply, Request, sha256};

const TOKEN: &str = "jsrp_a_token_for_tests";

#[derive(Default)]
struct Jsr {
    files: BTreeMap<String, Vec<u8>>,
    /// Every attempt, as `name version`.
    uploads: Vec<String>,
    is_down: bool,
    /// How every upload is refused: status, code and message.
    refusal: Option<(u16, &'static str, &'static str)>,
}

fn answer(jsr: &mut Jsr, _: &str, request: &Request) -> Reply {
    let path = request.path.split('?').next().unwrap();
    let task = json!({"id": "1", "status": "success", "error": null});
    match (request.method.as_str(), &path.split('/').skip(1).collect::<Vec<_>>()[..]) {
        ("POST", ["api", "scopes", "acme", "packages", name, "versions", version]) => {
            let token = request.header("authorization").unwrap_or_default();
            if token != format!("Bearer {TOKEN}") {
                let message = format!("`{token}` is not valid");
                return Reply::json(
                    401,
                    &json!({"code": "invalidBearerToken", "message": message}),
                );
            }
            jsr.uploads.push(format!("{name} {version}"));
            if let Some((status, code, message)) = jsr.refusal {
                return Reply::json(
                    status,
                    &json!({"code": code, "message": message, "task": task}),
                );
            }
            store(jsr, name, version, &request.body);
            Reply::json(200, &task)
        }
        (_, ["api", "scopes", _] | ["api", "scopes", _, "packages", _]) => {
            Reply::json(200, &json!({}))
        }
        _ if jsr.is_down => Reply::new(502, "down"),
        _ => match jsr.files.get(path) {
            Some(file) => Reply::new(200, file.clone()),
            None => Reply::json(404, &json!({"code": "notFound", "message": "not found"})),
        },
    }
}

fn store(jsr: &mut Jsr, name: &str, version: &str, archive: &[u8]) {
    let unpacked = Repo::without_git().write("package.tgz", archive);
    unpacked.tool("tar", "-xzf package.tgz").success();
    let code = unpacked.read("mod.ts");
    let file =
        json!({"size": code.len(), "checksum": format!("sha256-{}", sha256(code.as_bytes()))});
    let manifest = json!({"manifest": {"/mod.ts": file}, "exports": {".": "./mod.ts"}});
    for (path, text) in [
        ("meta.json".into(), json!({"versions": {version: {}}}).to_string()),
        (format!("{version}_meta.json"), manifest.to_string()),
        (format!("{version}/mod.ts"), code),
    ] {
        jsr.files.insert(format!("/@acme/{name}/{path}"), text.into());
    }
}

fn project(jsr: Jsr) -> (Repo, Fake<Jsr>) {
    let fake = Fake::start(jsr, answer);
    let repo = Repo::new()
        .using("deno")
        .write("deno.json", r#"{"workspace": ["./base", "./other"]}"#)
        .config(&format!("[ecosystems.deno.publish]\nregistry = '{}'\n", fake.url));
    for name in ["base", "other"] {
        let manifest = json!({
            "name": format!("@acme/{name}"), "version": "1.0.0", "exports": "./mod.ts", "license": "MIT",
        });
        repo.write(&format!("{name}/deno.json"), manifest.to_string()).write(
            &format!("{name}/mod.ts"),
            format!("export const name: string = 'I am {name}';"),
        );
    }
    (repo.commit("Start"), fake)
}

fn publish(repo: &Repo, flags: &str) -> Run {
    repo.mc(&format!("publish --all --package @acme/base {flags}")).env("JSR_TOKEN", TOKEN)
}

#[test]
#[ignore = "needs .ci/tools"]
fn one_member_is_published_once_and_can_be_imported() {
    let (repo, fake) = project(Jsr::default());
    repo.write("readiness.json", "{}");
    let plan = publish(&repo, "--dry-run --format json").success().prints("--token ***");
    assert!(!plan.to_string().contains(TOKEN) && fake.state().uploads.is_empty());
    publish(&repo, "").success();
    publish(&repo, "").success();
    assert_eq!(fake.state().uploads, ["base 1.0.0"]);

    let code = "import { name } from 'jsr:@acme/base@1'; console.log(name);";
    let consumer = Repo::without_git().using("deno").write("main.ts", code);
    consumer.tool("deno", "run main.ts").env("JSR_URL", &fake.url).success().prints("I am base");
}

#[test]
#[ignore = "needs .ci/tools"]
fn uncommitted_code_is_not_published() {
    let (repo, fake) = project(Jsr::default());
    repo.append("base/mod.ts", "// unfinished");
    publish(&repo, "").failure();
    assert!(fake.state().uploads.is_empty());
}

#[test]
#[ignore = "needs .ci/tools"]
fn broken_index_is_unknown_and_nothing_is_uploaded() {
    let (repo, fake) = project(Jsr { is_down: true, ..Jsr::default() });
    assert!(publish(&repo, "").failure().to_string().contains("502"));
    assert!(fake.state().uploads.is_empty());
}

#[test]
#[ignore = "needs .ci/tools"]
fn losing_a_race_is_no_failure() {
    let refusal = Some((400, "duplicateVersionPublish", "This version already exists"));
    let (repo, _fake) = project(Jsr { refusal, ..Jsr::default() });
    publish(&repo, "--format json").success().prints("skipped_existing");
}

#[test]
#[ignore = "needs .ci/tools"]
fn limits_stop_the_run_and_say_when_to_retry() {
    for refusal in [
        (400, "weeklyPublishAttemptsLimitExceeded", "Exceeded weekly limit of 1000 attempts"),
        (429, "tooManyRequests", "Too many requests"),
    ] {
        let (repo, fake) = project(Jsr { refusal: Some(refusal), ..Jsr::default() });
        let shown = publish(&repo, "").env("MC_MAX_WAIT_SECONDS", "1").failure().to_string();
        assert!(shown.contains("run this again after"), "{shown}");
        assert_eq!(fake.state().uploads, ["base 1.0.0"]);
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn refused_token_is_not_shown() {
    let (repo, _fake) = project(Jsr::default());
    let outcome = publish(&repo, "--output report.json").env("JSR_TOKEN", "jsrp_stale").failure();
    let shown = format!("{outcome}{}", repo.read("report.json"));
    assert!(shown.contains("***` is not valid") && !shown.contains("jsrp_stale"), "{shown}");
}
