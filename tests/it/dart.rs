//! Dart's own tools, run on what `mc` writes.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::publish_npm::statuses;
use crate::repo::Repo;
use crate::server::{Fake, Reply, Request, sha256};

const SDK: &str = "environment:\n  sdk: ^3.6.0\n";

fn package(repo: &Repo, name: &str, version: &str, rest: &str) -> Repo {
    let pubspec = format!("name: {name}\nversion: {version}\ndescription: A sample.\n{SDK}{rest}");
    repo.write(&format!("{name}/pubspec.yaml"), pubspec)
        .write(&format!("{name}/lib/{name}.dart"), "")
        .write(&format!("{name}/LICENSE"), "Our terms\n")
}

/// A pub workspace in which `app` depends on `core` by this entry.
fn workspace(entry: &str) -> Repo {
    let root = format!("name: _\npublish_to: none\n{SDK}workspace:\n  - app\n  - core\n");
    let repo = Repo::new().using("dart").write("pubspec.yaml", root);
    repo.write(".gitignore", ".dart_tool\n");
    package(&repo, "core", "1.0.0", "resolution: workspace\n");
    package(&repo, "app", "1.4.2+37", &format!("resolution: workspace\ndependencies:\n{entry}"))
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_workspace_still_resolves_after_a_release() {
    for entry in [
        "  core: ^1.0.0\n",
        "  core: 1.0.0\n",
        "  core: '>=1.0.0 <2.0.0'\n",
        "  core:\n    hosted: http://127.0.0.1:9\n    version: ^1.0.0\n",
    ] {
        let repo = workspace(entry);
        repo.tool("dart", "pub get --offline").success();
        let before = repo.read("app/pubspec.yaml");
        repo.changeset("x", "core: major").mc("pre enter beta").success();
        for line in ["release", "pre exit", "release"] {
            repo.mc(line).success();
            repo.tool("dart", "pub get --offline --enforce-lockfile").success();
        }
        assert!(repo.read("app/pubspec.yaml").contains("version: 1.4.3+"));
        repo.write("app/pubspec.yaml", before).tool("dart", "pub get --offline").failure();
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_lockfile_is_edited_as_pub_would() {
    let repo = Repo::new().using("dart").write("melos.yaml", "name: all\npackages:\n  - '*'\n");
    let uses = |name| format!("dependencies:\n  {name}:\n    path: ../{name}\n");
    package(&repo, "core", "1.0.0", "");
    package(&repo, "kit", "0.3.0+4", &uses("core"));
    package(&repo, "app", "2.0.0", &uses("kit"));
    let get = |flags: &str| repo.tool("dart", &format!("pub get --offline {flags}")).cwd("app");
    get("").success();
    let before = repo.read("app/pubspec.lock");
    repo.changeset("x", "core: minor").mc("release").success();
    get("--enforce-lockfile").success();

    let ours = repo.read("app/pubspec.lock");
    repo.write("app/pubspec.lock", before);
    get("--enforce-lockfile").exits(65);
    get("").success();
    assert_eq!(ours, repo.read("app/pubspec.lock"));
}

#[test]
#[ignore = "needs .ci/tools"]
fn the_example_of_a_package_follows() {
    let repo = Repo::new().using("dart");
    repo.write("pubspec.yaml", format!("name: kit\nversion: 1.0.0\n{SDK}"));
    package(
        &repo,
        "example",
        "0.1.0",
        "dependencies:\n  kit:\n    path: ..\n    version: ^1.0.0\n",
    );
    repo.tool("dart", "pub get --offline").success();
    assert_eq!(repo.changeset("x", "kit: major").planned(), ["kit 2.0.0"]);
    repo.mc("release").success();
    repo.tool("dart", "pub get --offline --enforce-lockfile").cwd("example").success();
}

/// Each upload's pubspec and archive, by name and version.
type Uploads = BTreeMap<(String, String), (Value, Vec<u8>)>;

/// The hosted pub repository protocol, version 2.
fn pub_server(uploads: &mut Uploads, url: &str, request: &Request) -> Reply {
    if request.header("authorization") != Some("Bearer hidden-token") {
        return Reply::new(401, "");
    }
    match request.path.split('/').skip(1).collect::<Vec<_>>()[..] {
        ["api", "packages", "versions", "new"] => {
            Reply::json(200, &json!({ "url": format!("{url}/upload"), "fields": {} }))
        }
        ["upload"] => {
            let start = memchr::memmem::find(&request.body, b"\r\n\r\n").unwrap() + 4;
            let end = memchr::memmem::rfind(&request.body, b"\r\n--").unwrap();
            let archive = request.body[start..end].to_vec();
            let unpacked = Repo::without_git().write("sent.tar.gz", &archive);
            let pubspec = unpacked.tool("tar", "-xOf sent.tar.gz pubspec.yaml").success().stdout;
            let pubspec: Value = serde_yaml::from_str(&pubspec).unwrap();
            let key = ["name", "version"].map(|key| pubspec[key].as_str().unwrap().to_owned());
            assert!(uploads.insert(key.into(), (pubspec, archive)).is_none(), "uploaded twice");
            Reply::new(204, "").header("location", &format!("{url}/finish"))
        }
        ["finish"] => Reply::json(200, &json!({ "success": { "message": "Published." } })),
        ["api", "packages", name] => {
            let known = uploads.iter().filter(|((known, _), _)| known == name);
            let listed = known.map(|((_, version), (pubspec, archive))| {
                json!({
                    "version": version, "pubspec": pubspec, "archive_sha256": sha256(archive),
                    "archive_url": format!("{url}/archives/{name}/{version}"),
                })
            });
            match listed.collect::<Vec<_>>() {
                none if none.is_empty() => Reply::new(404, ""),
                versions => Reply::json(200, &json!({ "name": name, "versions": versions })),
            }
        }
        ["archives", name, version] => Reply::new(200, &*uploads[&(name.into(), version.into())].1),
        _ => Reply::new(404, ""),
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn what_is_published_can_be_installed() {
    let server = Fake::start(Uploads::new(), pub_server);
    let url = &server.url;
    let repo = workspace("  core: ^1.0.0\n");
    repo.config(&format!("[ecosystems.dart.publish]\nregistry = '{url}'\n"));
    repo.tool("dart", &format!("pub token add {url} --env-var TOKEN")).success();
    repo.tool("dart", "pub get --offline").success();
    let mc = |line| repo.mc(line).env("TOKEN", "hidden-token").success();
    repo.changeset("x", "core: major").commit("Start");
    mc("placeholder-publish --package core");
    mc("commit-release");
    assert_eq!(statuses(&mc("publish --format json").json()), ["core published", "app published"]);
    let again = mc("publish --format json").json();
    assert_eq!(statuses(&again), ["app skipped_existing", "core skipped_existing"]);
    assert_eq!(server.state().len(), 3);

    repo.write("../user/pubspec.yaml", format!("name: user\n{SDK}dependencies:\n  app: any\n"));
    let get = repo.tool("dart", "pub get").cwd("../user").env("PUB_HOSTED_URL", url);
    get.env("TOKEN", "hidden-token").success().prints("app 1.4.3+38").prints("core 2.0.0");
}
