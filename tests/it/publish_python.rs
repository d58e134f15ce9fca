//! The real `uv` publishes to pypiserver, and to a fake for what pypiserver cannot do.

use std::fs;

use serde_json::json;

use crate::repo::Repo;
use crate::run::Run;
use crate::server::{Daemon, Fake, Reply, Request};

const TOKEN: &str = "pypi-a-token-for-tests";
const WHEEL: &str = "acme_base-1.0.0b1-py3-none-any.whl";
const SOURCE: &str = "acme_base-1.0.0b1.tar.gz";

fn project(registry: &str) -> Repo {
    let manifest = "[project]\nname = 'Acme.Base'\nversion = '1.0.0b1'\n\
                    [build-system]\nrequires = ['uv_build']\nbuild-backend = 'uv_build'\n";
    Repo::new()
        .using("uv")
        .write("pyproject.toml", manifest)
        .write("src/acme_base/__init__.py", "print('I am base')\n")
        .config(&format!("[ecosystems.python.publish]\nregistry = '{registry}'\n"))
        .commit("Start")
}

fn publish(repo: &Repo, flags: &str) -> Run {
    repo.mc(&format!("publish --all {flags}"))
        .env("UV_PUBLISH_TOKEN", TOKEN)
        .env("UV_HTTP_RETRIES", "0")
}

/// A server, and the folder that it keeps its files in.
fn pypiserver() -> (Daemon, Repo) {
    let store = Repo::without_git().using("pypiserver");
    let server = Daemon::start(|port| {
        let line = format!("run -i 127.0.0.1 -p {port} -a . -P . --disable-fallback .");
        store.tool("pypi-server", &line).command
    });
    (server, store)
}

#[derive(Default)]
struct Index {
    /// The status of every listing, and its files.
    listing: (u16, Vec<serde_json::Value>),
    /// The answer to every upload.
    upload: (u16, String),
    uploads: usize,
}

fn fake(listing: u16, upload: u16, words: &str) -> Fake<Index> {
    let index = Index { listing: (listing, vec![]), upload: (upload, words.into()), uploads: 0 };
    Fake::start(index, |index, _, request: &Request| {
        if request.method == "POST" {
            index.uploads += 1;
            return Reply::new(index.upload.0, index.upload.1.clone());
        }
        let status = if request.path == "/simple/acme-base/" { index.listing.0 } else { 404 };
        Reply::new(status, json!({"files": index.listing.1}).to_string())
            .header("content-type", "application/vnd.pypi.simple.v1+json")
    })
}

#[test]
#[ignore = "needs .ci/tools"]
fn package_is_published_once_and_can_be_installed() {
    let (server, store) = pypiserver();
    let repo = project(&server.url);
    publish(&repo, "--dry-run").success();
    assert!(store.files().is_empty());
    repo.untouched(|| publish(&repo, "").success());
    assert_eq!(store.files().into_keys().collect::<Vec<_>>(), [WHEEL, SOURCE]);
    let again = publish(&repo, "--format json").success().prints("skipped_existing");
    assert!(!again.stdout.contains("uv "), "{again}");

    let line = format!("run --no-project --default-index {}/simple", server.url);
    let consumer = Repo::without_git().using("uv").tool("uv", &line);
    let arguments = ["--with", "acme-base==1.0.0b1", "python", "-c", "import acme_base"];
    consumer.args(arguments).success().prints("I am base");
}

#[test]
#[ignore = "needs .ci/tools"]
fn half_uploaded_version_is_completed_on_a_named_index() {
    let (server, store) = pypiserver();
    let url = &server.url;
    let index =
        format!("[[tool.uv.index]]\nname = 'own'\nurl = '{url}/simple'\npublish-url = '{url}'\n");
    let repo = project("own").append("pyproject.toml", &index).commit("Name the index");
    publish(&repo, "").success();
    fs::remove_file(store.path(SOURCE)).unwrap();
    store.write(WHEEL, "the bytes of another build");
    publish(&repo, "").success();
    assert!(store.exists(SOURCE));
    assert_eq!(store.read(WHEEL), "the bytes of another build");
}

#[test]
#[ignore = "needs .ci/tools"]
fn default_index_is_the_one_that_uv_uses() {
    let index = fake(200, 500, "");
    let repo = project("pypi");
    let plan = || {
        let run = publish(&repo, "--dry-run --format json");
        run.env("UV_DEFAULT_INDEX", format!("{}/simple", index.url)).success()
    };
    index.state().listing.1 = vec![json!({"filename": "acme_base-1.0b1-py3-none-any.whl"})];
    plan().prints("uv publish");
    // An old release takes no more files, so it is whole as it is.
    index.state().listing.1[0]["upload-time"] = "2020-01-01T00:00:00.000000Z".into();
    plan().prints("skipped_existing");
}

#[test]
#[ignore = "needs .ci/tools"]
fn broken_or_closed_index_is_unknown_and_nothing_is_uploaded() {
    for status in [503, 401, 403] {
        let index = fake(status, 200, "");
        let shown = publish(&project(&index.url), "").failure().to_string();
        assert!(shown.contains(&status.to_string()), "{shown}");
        assert_eq!(index.state().uploads, 0);
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn rate_limit_stops_the_run_and_says_when_to_retry() {
    let index = fake(404, 429, "Too many new projects created");
    let shown = publish(&project(&index.url), "").failure().to_string();
    assert!(shown.contains("run this again after"), "{shown}");
}

#[test]
#[ignore = "needs .ci/tools"]
fn refused_token_is_not_shown() {
    let index = fake(404, 403, &format!("`{TOKEN}` is not valid"));
    let repo = project(&index.url);
    let outcome = publish(&repo, "--output report.json").failure();
    let shown = format!("{outcome}{}", repo.read("report.json"));
    assert!(shown.contains("`***` is not valid") && !shown.contains(TOKEN), "{shown}");
}
