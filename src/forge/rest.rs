//! Calls to one repository's REST API: signed, paged and read as JSON.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io, thread};

use serde::de::DeserializeOwned;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::provider::Token;
use super::{Provider, Repository};
use crate::diagnostic::{Problem, Result, slashed};
use crate::http::{self, Client, Method, Patience, Request, Response, encode};

#[derive(Debug, Problem, thiserror::Error)]
enum RestError {
    #[error("no token for {provider} is set")]
    #[diagnostic(help("set `{variables}` to a token that may write to the repository"))]
    NoToken { provider: Provider, variables: String },
    #[error("the pages of `{0}` run in a circle")]
    #[diagnostic(help("check that a proxy before the forge passes queries on"))]
    Circle(String),
    #[error("cannot read `{}`", slashed(path))]
    #[diagnostic(help("build the release's assets first"))]
    Asset { path: PathBuf, source: io::Error },
}

/// Asks again while the forge checks in the background whether a request can be merged, which it
/// does after each push. After some 25 seconds the last answer stands.
pub(super) fn until_checked<T>(
    ask: impl Fn() -> Result<T>,
    is_checking: impl Fn(&T) -> bool,
) -> Result<T> {
    for doublings in 0..8 {
        let answer = ask()?;
        if !is_checking(&answer) {
            return Ok(answer);
        }
        thread::sleep(Duration::from_millis(100 << doublings));
    }
    ask()
}

pub(super) struct Rest<'a> {
    pub(super) repository: Repository,
    pub(super) token: Token,
    /// The repository's address in the API. Paths are appended to it.
    base: String,
    client: Client<'a>,
}

impl<'a> Rest<'a> {
    pub(super) fn new(repository: Repository, patience: Patience<'a>) -> Result<Self> {
        let Repository { provider, api, owner, name } = &repository;
        http::check_address(api)?;
        let token = provider.token().ok_or_else(|| RestError::NoToken {
            provider: *provider,
            variables: provider.token_variables().join("` or `"),
        })?;
        let base = match provider {
            Provider::Gitlab => format!("{api}/projects/{}", encode(&format!("{owner}/{name}"))),
            _ => format!("{api}/repos/{}/{}", encode(owner), encode(name)),
        };
        Ok(Self { token, base, client: Client::new(patience), repository })
    }

    pub(super) fn request(&self, method: Method, path: &str) -> Request<'static> {
        Request::new(method, format!("{}{path}", self.base))
    }

    /// Any answer is `Ok`.
    pub(super) fn send(&self, request: Request) -> Result<Response> {
        let request = self.token.sign(request);
        Ok(self.client.send(&request.header("accept", "application/json"))?)
    }

    pub(super) fn create<T: DeserializeOwned>(&self, path: &str, body: &Value) -> Result<T> {
        Ok(self.send(self.request(Method::POST, path).json(body))?.success()?.json()?)
    }

    /// A write that does the same when it is repeated.
    pub(super) fn set(&self, method: Method, path: &str, body: &Value) -> Result<Response> {
        Ok(self.send(self.request(method, path).json(body).repeatable())?.success()?)
    }

    /// Posts `file` as the one `field` of a form.
    pub(super) fn upload(
        &self,
        path: &str,
        field: &str,
        name: &str,
        file: &Path,
    ) -> Result<Response> {
        let bytes = read_asset(file)?;
        // No file holds its own hash.
        let boundary =
            Sha256::digest(&bytes)[..16].iter().fold(0, |sum, &byte| sum << 8 | u128::from(byte));
        let name = name.replace(['"', '\\', '\r', '\n'], "_");
        let head = format!(
            "--{boundary}\r\n\
             Content-Disposition: form-data; name=\"{field}\"; filename=\"{name}\"\r\n\
             Content-Type: application/octet-stream\r\n\r\n"
        );
        let tail = format!("\r\n--{boundary}--\r\n");
        let form = [head.as_bytes(), &bytes, tail.as_bytes()].concat();
        let kind = format!("multipart/form-data; boundary={boundary}");
        Ok(self.send(self.request(Method::POST, path).body(&kind, form))?.success()?)
    }

    fn read(&self, path: &str) -> Result<Response> {
        self.send(self.request(Method::GET, path))
    }

    pub(super) fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        Ok(self.read(path)?.success()?.json()?)
    }

    /// What is at `path`, if anything is.
    pub(super) fn find<T: DeserializeOwned>(&self, path: &str) -> Result<Option<T>> {
        match self.read(path)? {
            response if response.status == 404 => Ok(None),
            response => Ok(Some(response.success()?.json()?)),
        }
    }

    /// The items of every page.
    pub(super) fn list<T: DeserializeOwned>(
        &self,
        path: &str,
        filter: &[(&str, &str)],
    ) -> Result<Vec<T>> {
        let size = match self.repository.provider {
            Provider::Github | Provider::Gitlab => ("per_page", "100"),
            Provider::Gitea | Provider::Forgejo => ("limit", "50"),
        };
        let pairs = filter.iter().chain([&size]);
        let pairs: Vec<_> = pairs.map(|(key, value)| format!("{key}={}", encode(value))).collect();
        let (mut items, mut seen) = (Vec::new(), HashSet::new());
        let mut next = Some(pairs.join("&"));
        while let Some(query) = next {
            let response = self.read(&format!("{path}?{query}"))?.success()?;
            if !seen.insert(query) {
                return Err(RestError::Circle(http::shown(&self.base) + path).into());
            }
            items.extend(response.json::<Vec<T>>()?);
            next = response.header("link").and_then(next_query).map(str::to_owned);
        }
        Ok(items)
    }
}

/// The query of the next page in a `Link` header. The rest of that address is not used, so the
/// token stays with the API's own origin, and a server that a proxy hides can still be paged.
fn next_query(links: &str) -> Option<&str> {
    let mut links = links.split('<').filter_map(|link| link.split_once('>'));
    let (url, _) = links.find(|(_, relation)| relation.replace('"', "").contains("rel=next"))?;
    Some(url.split_once('?')?.1)
}

pub(super) fn read_asset(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(|source| RestError::Asset { path: path.into(), source }.into())
}

/// What `find` finds, or else what `create` makes, and whether it was made now. A creation that
/// fails may have lost a race (409, 422), or only its answer, so it is looked for once more.
pub(super) fn ensure<T>(
    find: impl Fn() -> Result<Option<T>>,
    create: impl FnOnce() -> Result<T>,
) -> Result<(T, bool)> {
    if let Some(found) = find()? {
        return Ok((found, false));
    }
    match create() {
        Ok(made) => Ok((made, true)),
        Err(failure) => find().ok().flatten().map(|found| (found, false)).ok_or(failure),
    }
}

/// The same for something that is only there or not.
pub(super) fn once<T>(
    exists: impl Fn() -> Result<bool>,
    create: impl FnOnce() -> Result<T>,
) -> Result<bool> {
    Ok(ensure(|| Ok(exists()?.then_some(())), || create().map(drop))?.1)
}
