//! pub.dev and private pub servers, through `dart pub` or `flutter pub`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Listing, Publication, Quota, Registry, Verdict, address, placeholder};
use crate::diagnostic::Result;
use crate::http::{Method, Request, Secret, shown};
use crate::publish::client::{self, Ran};
use crate::text::{Limit, Node};
use crate::version::Version;

const PUBLIC: &str = "https://pub.dev";
const HOSTED_URL: &str = "PUB_HOSTED_URL";
const DAY: Duration = Duration::from_hours(24);

#[derive(Deserialize)]
struct Versions {
    versions: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    version: String,
}

pub(super) struct PubDev;

impl Registry for PubDev {
    fn name(&self, publication: &Publication) -> String {
        match server(publication).as_str() {
            PUBLIC => "pub_dev".into(),
            private => shown(private),
        }
    }

    fn look_up(&self, publication: &Publication) -> Result<Listing> {
        self.check(publication)?;
        let server = server(publication);
        let url = format!("{server}/api/packages/{}", publication.package.name());
        let mut request =
            Request::new(Method::GET, url).header("accept", "application/vnd.pub.v2+json");
        if let Some(token) = token(&server).filter(|_| server != PUBLIC) {
            request = request.token("authorization", "Bearer ", &token);
        }
        let response = publication.http.send(&request)?;
        if response.status == 404 {
            return Ok(Listing::default());
        }
        let Versions { versions } = response.success()?.json()?;
        let versions: Vec<Version> =
            versions.iter().filter_map(|entry| entry.version.parse().ok()).collect();
        Ok(Listing {
            has_name: true,
            has_version: versions.contains(publication.version),
            highest: versions.into_iter().filter(|version| version.pre.is_empty()).max(),
        })
    }

    fn check(&self, publication: &Publication) -> Result<()> {
        address::check(publication, "pub.dev", publish_to(publication))
    }

    fn describe(&self, publication: &Publication, _: &Listing) -> String {
        client::line(&release(publication))
    }

    fn upload(&self, publication: &Publication, _: &Listing) -> Result<(Verdict, Option<Ran>)> {
        send(&mut release(publication))
    }

    fn upload_placeholder(
        &self,
        publication: &Publication,
        readme: &str,
        scratch: &Path,
    ) -> Option<Result<(Verdict, Option<Ran>)>> {
        let made = self.check(publication).and_then(|()| fill(scratch, publication, readme));
        Some(made.and_then(|()| send(&mut publish(publication, scratch))))
    }

    fn takes_placeholders(&self) -> bool {
        true
    }

    fn resolves_when_publishing(&self) -> bool {
        true
    }

    fn quota(&self, publication: &Publication, new_package: bool) -> Option<Quota> {
        let uploads = if new_package { 12 } else { 200 };
        (server(publication) == PUBLIC).then_some(Quota { uploads, window: DAY })
    }
}

fn publish_to<'a>(publication: &Publication<'a>) -> Option<&'a str> {
    let written = publication.package.manifest.document.root.get("publish_to")?.as_str()?;
    Some(written.trim_end_matches('/'))
}

fn server(publication: &Publication) -> String {
    let hosted = env::var(HOSTED_URL).ok().filter(|url| !url.is_empty());
    let written = publish_to(publication).or_else(|| address::configured(publication));
    written.or(hosted.as_deref()).unwrap_or(PUBLIC).trim_end_matches('/').into()
}

/// What `dart pub token add` has noted for `server`.
fn token(server: &str) -> Option<Secret> {
    let variable = |name| env::var_os(name).map(PathBuf::from);
    let folder = if cfg!(windows) {
        variable("APPDATA")?
    } else if cfg!(target_os = "macos") {
        variable("HOME")?.join("Library/Application Support")
    } else {
        variable("XDG_CONFIG_HOME").or_else(|| Some(variable("HOME")?.join(".config")))?
    };
    let tokens: Value =
        serde_json::from_slice(&fs::read(folder.join("dart/pub-tokens.json")).ok()?).ok()?;
    let is_for_server =
        |entry: &&Value| entry["url"].as_str().map(|it| it.trim_end_matches('/')) == Some(server);
    let entry = tokens["hosted"].as_array()?.iter().find(is_for_server)?;
    match entry["env"].as_str() {
        Some(name) => Secret::from_env(&[name]),
        None => entry["token"].as_str().map(Secret::new),
    }
}

fn release(publication: &Publication) -> Command {
    let folder = &publication.package.manifest.folder;
    publish(publication, &folder.to_path(publication.workspace.files.root()))
}

fn publish(publication: &Publication, folder: &Path) -> Command {
    let pubspec = &publication.package.manifest.document.root;
    let mut dependencies = ["dependencies", "dev_dependencies"]
        .into_iter()
        .filter_map(|table| pubspec.get(table))
        .flat_map(Node::entries);
    let is_flutter = pubspec.at(&["environment", "flutter"]).is_some()
        || dependencies
            .any(|entry| entry.node.get("sdk").and_then(Node::as_str) == Some("flutter"));
    let program = if is_flutter { "flutter" } else { "dart" };
    let mut command = client::command(program, ["pub", "publish", "--force"], folder);
    if let (None, Some(url)) = (publish_to(publication), address::configured(publication)) {
        command.env(HOSTED_URL, url);
    }
    command
}

fn fill(scratch: &Path, publication: &Publication, readme: &str) -> Result<()> {
    let (name, manifest) = (publication.package.name(), &publication.package.manifest);
    let mut pubspec = format!(
        "name: {name}\nversion: 0.0.0\ndescription: {}\nenvironment:\n  sdk: \">=2.12.0 <4.0.0\"\n",
        placeholder::DESCRIPTION
    );
    pubspec.extend(publish_to(publication).map(|url| format!("publish_to: {}\n", json!(url))));
    // pub.dev refuses a package that has no such file.
    let license = [manifest.folder.join("LICENSE"), "LICENSE".into()]
        .iter()
        .find_map(|path| publication.workspace.files.source(path, Limit::Manifest).ok()?);
    let license = license.as_ref().map_or("All rights reserved.\n", |source| source.text());
    [
        ("pubspec.yaml", pubspec.as_str()),
        ("README.md", readme),
        ("CHANGELOG.md", "## 0.0.0\n\nA placeholder.\n"),
        ("LICENSE", license),
        (&format!("lib/{name}.dart"), ""),
    ]
    .into_iter()
    .try_for_each(|(name, text)| placeholder::write(scratch, name, text))
}

fn send(command: &mut Command) -> Result<(Verdict, Option<Ran>)> {
    let ran = client::run(command)?;
    let verdict = if ran.succeeded {
        Verdict::Published
    } else if ran.says("of package") && ran.says("already exists")
        || ran.says("was deleted previously")
    {
        Verdict::AlreadyThere
    } else if ran.says("rate limit has been reached") {
        // The message names the window that is full. The shortest is for bursts.
        let windows = [("last day", DAY), ("last hour", Duration::from_hours(1))];
        let named = windows.into_iter().find(|(words, _)| ran.says(words));
        Verdict::RateLimited(named.map_or(Duration::from_mins(2), |(_, window)| window))
    } else {
        Verdict::Failed
    };
    Ok((verdict, Some(ran)))
}
