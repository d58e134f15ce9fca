//! Requests to forges, registries and object stores: with a time limit, retried where that is safe,
//! and with a token only over https or to loopback.

mod patience;
mod secret;

use std::time::Duration;

use serde::de::DeserializeOwned;
pub(crate) use ureq::http::Method;
use ureq::http::{HeaderMap, Uri};
use ureq::tls::{RootCerts, TlsConfig};

pub(crate) use self::patience::{Patience, Waiting, longest_wait};
pub(crate) use self::secret::{Secret, redact};
use crate::diagnostic::{Diagnostic, Problem};

const USER_AGENT: &str = concat!("mc/", env!("CARGO_PKG_VERSION"));
const TIMEOUT: Duration = Duration::from_mins(1);
const LARGEST_BODY: u64 = 256 << 20;
/// How often a request that is safe to repeat is sent before its failure counts.
const ATTEMPTS: u32 = 3;
/// How often a server may ask us to wait for one request.
const RATE_LIMITS: u32 = 8;

#[derive(Debug, Problem, thiserror::Error)]
enum HttpError {
    #[error("`{0}` is not a web address")]
    #[diagnostic(help("write it in full, starting with `https://`"))]
    Address(String),
    #[error("a token would travel unencrypted to `{0}`")]
    #[diagnostic(help("use an `https://` address"))]
    Unencrypted(String),
    #[error("no answer from `{url}`: {reason}")]
    #[diagnostic(help("check the address and the network, and run this again"))]
    Unreachable { url: String, reason: String },
    #[error("`{url}` answered {status}{}", crate::process::after_colon(body))]
    Refused {
        url: String,
        status: u16,
        body: String,
        #[help]
        next: &'static str,
    },
    #[error("`{url}` gave an answer that cannot be read")]
    #[diagnostic(help("check that the address leads to the service's API"))]
    Garbled { url: String, source: serde_json::Error },
}

pub(crate) struct Request<'a> {
    method: Method,
    url: String,
    headers: Vec<(&'static str, String)>,
    body: std::borrow::Cow<'a, [u8]>,
    confidential: bool,
    repeatable: bool,
}

impl<'a> Request<'a> {
    pub(crate) fn new(method: Method, url: impl Into<String>) -> Self {
        Self {
            repeatable: method != Method::POST,
            method,
            url: url.into(),
            headers: Vec::new(),
            body: [].as_slice().into(),
            confidential: false,
        }
    }

    /// A request whose query is its credential.
    pub(crate) fn signed(method: Method, url: &str) -> Self {
        // Made known as a secret, in case an error of the client quotes it.
        Secret::new(url.split_once('?').map_or("", |(_, query)| query));
        Self { confidential: true, ..Self::new(method, url) }
    }

    pub(crate) fn header(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.push((name, value.into()));
        self
    }

    /// Sends `prefix` and `token` in the header `name`.
    pub(crate) fn token(self, name: &'static str, prefix: &str, token: &Secret) -> Self {
        Self { confidential: true, ..self.header(name, format!("{prefix}{}", token.expose())) }
    }

    /// Says that this does the same when it is sent twice, though it may be a POST.
    pub(crate) fn repeatable(self) -> Self {
        Self { repeatable: true, ..self }
    }

    pub(crate) fn body(
        self,
        content_type: &str,
        body: impl Into<std::borrow::Cow<'a, [u8]>>,
    ) -> Self {
        Self { body: body.into(), ..self.header("content-type", content_type) }
    }

    pub(crate) fn json(self, value: &serde_json::Value) -> Self {
        self.body("application/json", value.to_string().into_bytes())
    }
}

pub(crate) struct Response {
    pub(crate) status: u16,
    pub(crate) body: Vec<u8>,
    headers: HeaderMap,
    /// Fit to be shown.
    url: String,
}

impl Response {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub(crate) fn says(&self, words: &str) -> bool {
        memchr::memmem::find(&self.body, words.as_bytes()).is_some()
    }

    /// Fails, in the server's words, unless the status is 2xx.
    pub(crate) fn success(self) -> Result<Self, Diagnostic> {
        let next = match self.status {
            200..=299 => return Ok(self),
            300..=399 => {
                "it has moved, and a token follows no redirect; use the new name or address"
            }
            401 | 403 => "check that the token is valid and may do this",
            404 => "check the address, and that the token may see it",
            500.. => "the service is in trouble; run this again later",
            _ => "mend what the server names, and run this again",
        };
        let body = redact(&String::from_utf8_lossy(&self.body)).chars().take(500).collect();
        Err(HttpError::Refused { url: self.url, status: self.status, body, next }.into())
    }

    pub(crate) fn json<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        serde_json::from_slice(&self.body)
            .map_err(|source| HttpError::Garbled { url: self.url.clone(), source }.into())
    }
}

pub(crate) struct Client<'a> {
    agent: ureq::Agent,
    pub(crate) patience: Patience<'a>,
}

impl<'a> Client<'a> {
    #[expect(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but builds with only a C compiler"
    )]
    pub(crate) fn new(patience: Patience<'a>) -> Self {
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into())
            .root_certs(RootCerts::PlatformVerifier);
        let config = ureq::Agent::config_builder()
            .user_agent(USER_AGENT)
            .http_status_as_error(false)
            .tls_config(tls.build());
        Self { agent: config.build().into(), patience }
    }

    /// Any answer is `Ok`, once rate limits are waited out. Only a request that does the same when
    /// repeated is sent again after a 5xx or a lost connection.
    pub(crate) fn send(&self, request: &Request) -> Result<Response, Diagnostic> {
        let (mut failures, mut limits) = (0, 0);
        loop {
            let outcome = self.send_once(request)?;
            if let Some(wait) =
                outcome.as_ref().ok().and_then(|response| patience::asked_to_wait(response, limits))
                && limits < RATE_LIMITS
            {
                limits += 1;
                self.patience.wait(wait, &format!("the rate limit of {}", shown(&request.url)))?;
                continue;
            }
            failures += 1;
            let failed = outcome.as_ref().map_or(true, |response| response.status >= 500);
            if !failed || failures == ATTEMPTS || !request.repeatable || self.patience.is_hurried()
            {
                return outcome.map_err(Into::into);
            }
            std::thread::sleep(Duration::from_millis(200 << failures));
        }
    }

    /// The outer error is ours, and the inner one the network's.
    fn send_once(&self, request: &Request) -> Result<Result<Response, HttpError>, HttpError> {
        let url = shown(&request.url);
        let uri = web_address(&request.url)?;
        if request.confidential && !is_safe_for_tokens(&request.url) {
            return Err(HttpError::Unencrypted(url));
        }
        let local = is_loopback(&uri);
        let builder = ureq::http::Request::builder().method(&request.method).uri(uri);
        let builder = request
            .headers
            .iter()
            .fold(builder, |builder, (name, value)| builder.header(*name, value));
        let built = builder.body(&*request.body).map_err(|_| HttpError::Address(url.clone()))?;
        // A large upload gets a second for every 100 kB.
        let timeout = self.patience.timeout().unwrap_or(TIMEOUT)
            + Duration::from_secs(request.body.len() as u64 / 100_000);
        let mut configured = self.agent.configure_request(built).timeout_global(Some(timeout));
        if request.confidential {
            // A redirect would carry a token in any header but `Authorization` to the new host.
            configured = configured.max_redirects(0);
        }
        if local {
            configured = configured.proxy(None);
        }
        let sent = match configured.build() {
            built if request.method == Method::GET => self.agent.run(built.map(|_| ())),
            built => self.agent.run(built),
        };
        let answer = sent.and_then(|response| {
            let (head, body) = response.into_parts();
            let body = body.into_with_config().limit(LARGEST_BODY).read_to_vec()?;
            Ok(Response {
                status: head.status.as_u16(),
                headers: head.headers,
                body,
                url: url.clone(),
            })
        });
        Ok(answer
            .map_err(|error| HttpError::Unreachable { url, reason: redact(&error.to_string()) }))
    }
}

/// Fails unless `url` could be asked.
pub(crate) fn check_address(url: &str) -> Result<(), Diagnostic> {
    Ok(web_address(url).map(drop)?)
}

fn web_address(url: &str) -> Result<Uri, HttpError> {
    let uri = url.parse::<Uri>().ok();
    uri.filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")))
        .ok_or_else(|| HttpError::Address(shown(url)))
}

/// Fails unless a token may be sent to `url`.
pub(crate) fn check_encrypted(url: &str) -> Result<(), Diagnostic> {
    if is_safe_for_tokens(url) { Ok(()) } else { Err(HttpError::Unencrypted(shown(url)).into()) }
}

/// Whether `url` is https, or leads to this machine.
fn is_safe_for_tokens(url: &str) -> bool {
    url.parse::<Uri>().is_ok_and(|uri| uri.scheme_str() == Some("https") || is_loopback(&uri))
}

fn is_loopback(uri: &Uri) -> bool {
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost"
        || host.parse::<std::net::IpAddr>().is_ok_and(|address| address.is_loopback())
}

/// `url` without its query and its password, either of which may be a credential.
pub(crate) fn shown(url: &str) -> String {
    let url = url.split('?').next().unwrap_or_default();
    let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
    match rest.split('/').next().and_then(|authority| authority.rfind('@')) {
        Some(end) => format!("{scheme}://{}", &rest[end + 1..]),
        None => url.to_owned(),
    }
}

/// `text` as one part of a path, or one value of a query.
pub(crate) fn encode(text: &str) -> String {
    const KEPT: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    percent_encoding::utf8_percent_encode(text, KEPT).to_string()
}
