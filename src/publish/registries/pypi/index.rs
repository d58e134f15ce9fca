//! What a Python index has of a package: read from its listing, or else asked of uv.

use std::fs;
use std::sync::LazyLock;

use jiff::{SignedDuration, Timestamp};
use percent_encoding::percent_decode_str;
use regex::Regex;
use serde::Deserialize;

use super::PypiError;
use super::destination::{Destination, hide_password};
use crate::diagnostic::{Diagnostic, Result};
use crate::http::{Method, Request, shown};
use crate::publish::client::{self, Ran};
use crate::publish::registries::{Listing, Publication};
use crate::version::python;

/// How long PyPI lets a release take more files.
const OPEN_FOR: SignedDuration = SignedDuration::from_hours(14 * 24);

#[derive(Deserialize)]
struct Page {
    files: Vec<File>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) struct File {
    pub(super) filename: String,
    upload_time: Option<String>,
}

pub(super) enum Answer {
    NoSuchName,
    Files(Vec<File>),
    /// Only uv can read this index, since it holds the credentials.
    Closed,
}

pub(super) fn look_up(publication: &Publication, to: &Destination) -> Result<Listing, Diagnostic> {
    let files = match list(publication, to)? {
        Answer::NoSuchName => return Ok(Listing::default()),
        Answer::Closed => return resolve(publication, to),
        Answer::Files(files) => files,
    };
    let own: Vec<_> = files.iter().filter(|file| is_of(publication, &file.filename)).collect();
    let has = |wheel| own.iter().any(|file| is_wheel(&file.filename) == wheel);
    let mut times = own.iter().filter_map(|file| file.upload_time.as_ref()?.parse().ok());
    let is_closed = times.any(|time: Timestamp| Timestamp::now().duration_since(time) > OPEN_FOR);
    let versions = files.iter().filter_map(|file| python::read(version_in(&file.filename)?));
    Ok(Listing {
        has_name: true,
        // `uv build` makes one of each kind, and they are uploaded one after the other.
        has_version: has(true) && has(false) || is_closed,
        highest: versions.filter(|version| version.pre.is_empty()).max(),
    })
}

pub(super) fn list(publication: &Publication, to: &Destination) -> Result<Answer, Diagnostic> {
    let index = to.index.as_ref().filter(|index| index.starts_with("http"));
    let Some(index) = index.filter(|index| shown(index) == **index) else {
        return Ok(Answer::Closed);
    };
    let name = normalized(publication.package.name());
    let request = Request::new(Method::GET, format!("{}/{name}/", index.trim_end_matches('/')))
        .header("accept", "application/vnd.pypi.simple.v1+json, text/html;q=0.1");
    let response = publication.http.send(&request)?;
    let response = match response.status {
        404 => return Ok(Answer::NoSuchName),
        401 | 403 => return Ok(Answer::Closed),
        _ => response.success()?,
    };
    if response.body.trim_ascii_start().starts_with(b"{") {
        return Ok(Answer::Files(response.json::<Page>()?.files));
    }
    let files = links(&String::from_utf8_lossy(&response.body));
    // A page without one file may as well be a login form.
    Ok(if files.is_empty() { Answer::Closed } else { Answer::Files(files) })
}

fn links(html: &str) -> Vec<File> {
    static LINK: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(?i)href\s*=\s*["']?([^"'#?\s>]+)"#).expect("the pattern is valid")
    });
    let names = LINK.captures_iter(html).filter_map(|link| {
        Some(percent_decode_str(link[1].rsplit('/').next()?).decode_utf8_lossy().into_owned())
    });
    names
        .filter(|name| version_in(name).is_some())
        .map(|filename| File { filename, upload_time: None })
        .collect()
}

/// The index that uv installs from. No package is looked for.
pub(super) fn default(to: &Destination) -> Result<Option<String>, Diagnostic> {
    let ran = compile("", &["--emit-index-url", "--offline"], to)?;
    let index = ran.stdout.lines().find_map(|line| line.strip_prefix("--index-url "));
    // With credentials in its address, it is best left to uv.
    Ok(index.inspect(|url| hide_password(url)).filter(|url| shown(url) == *url).map(Into::into))
}

/// Cannot tell a half-uploaded version from a whole one.
fn resolve(publication: &Publication, to: &Destination) -> Result<Listing, Diagnostic> {
    let package = publication.package;
    let wanted = format!("{}=={}", package.name(), package.spell(publication.version));
    let ran = compile(&wanted, &["--no-deps", "--universal", "--no-cache"], to)?;
    let has_name = !ran.says("was not found in the package registry");
    // uv says "not found" of an index that refuses it too, and then adds a hint.
    let is_absent =
        (!has_name || ran.says("there is no version of")) && !ran.says("hint: an index");
    if !ran.succeeded && !is_absent {
        return Err(PypiError::Unknown { wanted, said: ran.stderr.trim().into() }.into());
    }
    Ok(Listing { has_name, has_version: ran.succeeded, highest: None })
}

fn compile(requirement: &str, flags: &[&str], to: &Destination) -> Result<Ran, Diagnostic> {
    let scratch = tempfile::tempdir().map_err(PypiError::Scratch)?;
    let file = scratch.path().join("requirements.in");
    fs::write(&file, requirement).map_err(PypiError::Scratch)?;
    let arguments = ["pip", "compile", "--no-header", "--no-sources"].iter().chain(flags);
    let mut command = client::command("uv", arguments, &to.folder);
    command.arg(file).env("UV_NO_WRAP", "1");
    if let Some(index) = &to.index {
        // No other index may answer. The name tells uv which credentials to send.
        let named = to.name.as_ref().map_or(index.clone(), |name| format!("{name}={index}"));
        command.arg("--no-config").env("UV_DEFAULT_INDEX", named);
        for other in ["UV_INDEX", "UV_INDEX_URL", "UV_EXTRA_INDEX_URL", "UV_FIND_LINKS"] {
            command.env_remove(other);
        }
    }
    client::run(&mut command)
}

fn is_wheel(filename: &str) -> bool {
    filename.rsplit('.').next() == Some("whl")
}

/// The version in the name of a wheel or a source archive.
pub(super) fn version_in(filename: &str) -> Option<&str> {
    if is_wheel(filename) {
        return filename.split('-').nth(1);
    }
    let stem = [".tar.gz", ".zip"].iter().find_map(|ending| filename.strip_suffix(ending))?;
    Some(stem.rsplit_once('-')?.1)
}

/// Whether the file holds the version that is being published, however that is spelt.
pub(super) fn is_of(publication: &Publication, filename: &str) -> bool {
    let parse = |text: &str| text.parse::<pep440_rs::Version>().ok();
    let wanted = parse(&publication.package.spell(publication.version));
    wanted.is_some() && version_in(filename).and_then(parse) == wanted
}

pub(super) fn normalized(name: &str) -> String {
    let words: Vec<_> = name.split(['-', '_', '.']).filter(|word| !word.is_empty()).collect();
    words.join("-").to_lowercase()
}
