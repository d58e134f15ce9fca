//! The real `cargo` publishes to a sparse registry that is written from the protocol.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::{Value, json};

use crate::repo::Repo;
use crate::run::Run;
use crate::server::{Fake, Reply, Request, sha256};

const TOKEN: &str = "cio-a-token-for-tests";
const HOME_CONFIG: &str = "../home/.cargo/config.toml";
/// The fake would wait for ever on a request that offers an upgrade to HTTP/2.
const PLAIN_HTTP: &str = "[http]\nmultiplexing = false\n";

#[derive(Default)]
struct Registry {
    /// The lines of each crate's index file.
    index: BTreeMap<String, String>,
    downloads: BTreeMap<String, Vec<u8>>,
    /// Every attempt, as `name version`.
    uploads: Vec<String>,
    is_private: bool,
    is_down: bool,
    /// How the next upload is refused.
    refusal: Option<(u16, &'static str)>,
}

fn answer(registry: &mut Registry, url: &str, request: &Request) -> Reply {
    let token = request.header("authorization").unwrap_or_default();
    if (registry.is_private || request.method == "PUT") && token != TOKEN {
        return refuse(401, &format!("`{token}` is not a valid token"));
    }
    let found = match request.path.as_str() {
        "/api/v1/crates/new" => return accept(registry, &request.body),
        "/index/config.json" => {
            let private = registry.is_private;
            let config = json!({"dl": format!("{url}/dl"), "api": url, "auth-required": private});
            return Reply::json(200, &config);
        }
        _ if registry.is_down => return Reply::new(503, "down"),
        path if path.starts_with("/dl/") => registry.downloads.get(path).cloned(),
        path => registry.index.get(path).cloned().map(String::into_bytes),
    };
    found.map_or_else(|| Reply::new(404, ""), |body| Reply::new(200, body))
}

fn refuse(status: u16, detail: &str) -> Reply {
    Reply::json(status, &json!({"errors": [{"detail": detail}]}))
}

fn accept(registry: &mut Registry, body: &[u8]) -> Reply {
    let (length, rest) = body.split_first_chunk().unwrap();
    let (metadata, rest) = rest.split_at(u32::from_le_bytes(*length) as usize);
    let (mut line, archive) = (serde_json::from_slice::<Value>(metadata).unwrap(), &rest[4..]);
    let [name, version] = ["name", "vers"].map(|key| line[key].as_str().unwrap().to_owned());
    registry.uploads.push(format!("{name} {version}"));
    if let Some((status, detail)) = registry.refusal.take() {
        return refuse(status, detail);
    }
    for dependency in line["deps"].as_array_mut().unwrap() {
        dependency["req"] = dependency["version_req"].take();
    }
    line["cksum"] = sha256(archive).into();
    let file = format!("/index/{}/{}/{name}", &name[..2], &name[2..4]);
    writeln!(registry.index.entry(file).or_default(), "{line}").unwrap();
    registry.downloads.insert(format!("/dl/{name}/{version}/download"), archive.into());
    Reply::json(200, &json!({}))
}

/// The crate `base`, and a registry that is named `own` and is the default.
fn project(registry: Registry) -> (Repo, Fake<Registry>) {
    let fake = Fake::start(registry, answer);
    let config = format!(
        "[registry]\ndefault = 'own'\nglobal-credential-providers = ['cargo:token']\n\
         [registries.own]\nindex = 'sparse+{}/index/'\n[net]\nretry = 0\n",
        fake.url
    );
    let repo = Repo::new()
        .cargo("base", "1.0.0")
        .write(".cargo/config.toml", config)
        .write(HOME_CONFIG, PLAIN_HTTP)
        .write(".gitignore", "target\nCargo.lock\n");
    (repo.commit("Start"), fake)
}

fn mc(repo: &Repo, line: &str) -> Run {
    repo.mc(line).env("CARGO_REGISTRIES_OWN_TOKEN", TOKEN)
}

#[test]
fn crates_are_published_in_order_once_and_can_be_installed() {
    let (repo, fake) = project(Registry { is_private: true, ..Registry::default() });
    let dependency =
        "\n[dependencies]\nbase = { path = '../base', version = '1', registry = 'own' }\n";
    repo.cargo("addon", "0.2.0").append("crates/addon/Cargo.toml", dependency).commit("Add");
    mc(&repo, "publish --all --dry-run").success();
    assert!(fake.state().uploads.is_empty());
    mc(&repo, "publish --all").success();
    mc(&repo, "publish --all").success();
    assert_eq!(fake.state().uploads, ["base 1.0.0", "addon 0.2.0"]);

    let consumer = Repo::without_git()
        .cargo("user", "0.1.0")
        .append(
            "crates/user/Cargo.toml",
            "[dependencies]\naddon = { version = '0.2', registry = 'own' }",
        )
        .write(".cargo/config.toml", repo.read(".cargo/config.toml"))
        .write(HOME_CONFIG, PLAIN_HTTP);
    let check = consumer.tool("cargo", "check").env("CARGO_REGISTRIES_OWN_TOKEN", TOKEN);
    check.success().says("Checking base v1.0.0");
}

#[test]
fn cargo_reads_an_index_whose_token_only_it_has() {
    let (repo, fake) = project(Registry { is_private: true, ..Registry::default() });
    repo.write("../home/.cargo/credentials.toml", format!("[registries.own]\ntoken = '{TOKEN}'"));
    repo.mc("publish --all").success();
    repo.mc("publish --all").success();
    assert_eq!(fake.state().uploads, ["base 1.0.0"]);
}

#[test]
fn registry_may_be_an_address() {
    let (repo, fake) = project(Registry::default());
    let config = format!("[ecosystems.cargo.publish]\nregistry = 'sparse+{}/index'\n", fake.url);
    repo.write(".cargo/config.toml", "").config(&config).commit("Name no registry");
    repo.mc("publish --all").env("CARGO_REGISTRIES_MC_TOKEN", TOKEN).success();
    assert_eq!(fake.state().uploads, ["base 1.0.0"]);
}

#[test]
fn default_registry_is_asked_through_the_users_mirror() {
    let (repo, fake) = project(Registry::default());
    mc(&repo, "publish --all").success();
    let mirror = format!(
        "[source.crates-io]\nreplace-with = 'm'\n[source.m]\nregistry = 'sparse+{}/index/'\n",
        fake.url
    );
    repo.write(".cargo/config.toml", mirror).cargo("fresh", "1.0.0");
    for name in ["base", "fresh"] {
        repo.append(&format!("crates/{name}/Cargo.toml"), "description = 'D'\nlicense = 'MIT'\n");
    }
    let plan = repo.commit("Use a mirror").mc("publish --all --dry-run --format json").success();
    let plan = plan.prints("cargo publish --package fresh --registry crates-io");
    assert!(!plan.stdout.contains("--package base"), "{plan}");
}

#[test]
fn broken_index_is_unknown_and_nothing_is_uploaded() {
    let (repo, fake) = project(Registry { is_down: true, ..Registry::default() });
    assert!(mc(&repo, "publish --all").failure().to_string().contains("503"));
    assert!(fake.state().uploads.is_empty());
}

#[test]
fn rate_limit_is_waited_out_until_its_date() {
    let past = "Please try again after Mon, 21 Dec 2020 07:00:00 GMT and see the limits";
    let (repo, fake) = project(Registry { refusal: Some((429, past)), ..Registry::default() });
    mc(&repo, "publish --all").env("MC_MAX_WAIT_SECONDS", "5").success();
    assert_eq!(fake.state().uploads, ["base 1.0.0", "base 1.0.0"]);
}

#[test]
fn losing_a_race_is_no_failure() {
    let refusal = Some((400, "crate version `1.0.0` is already uploaded"));
    let (repo, fake) = project(Registry { refusal, ..Registry::default() });
    mc(&repo, "publish --all").success();
    assert_eq!(fake.state().uploads, ["base 1.0.0"]);
}

#[test]
fn refused_token_is_not_shown() {
    let (repo, _fake) = project(Registry::default());
    let run = repo.mc("publish --all --output report.json");
    let outcome = run.env("CARGO_REGISTRIES_OWN_TOKEN", "a-stale-token").failure();
    let shown = format!("{outcome}{}", repo.read("report.json"));
    assert!(shown.contains("`***` is not a valid") && !shown.contains("a-stale-token"), "{shown}");
}

#[test]
fn path_dependency_without_a_version_is_refused() {
    let (repo, fake) = project(Registry::default());
    let dependency = "[dependencies]\nbase = { path = '../base' }\n";
    repo.cargo("addon", "0.2.0").append("crates/addon/Cargo.toml", dependency).commit("Add");
    let shown = mc(&repo, "publish --all").failure().to_string();
    assert!(shown.contains("the path dependency `base` has no version"), "{shown}");
    assert!(!fake.state().uploads.contains(&"addon 0.2.0".into()));
}

#[test]
fn placeholder_takes_a_free_name_once() {
    let (repo, fake) = project(Registry::default());
    repo.untouched(|| mc(&repo, "placeholder-publish").success());
    mc(&repo, "placeholder-publish").success();
    assert_eq!(fake.state().uploads, ["base 0.0.0"]);
}
