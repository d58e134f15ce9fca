//! Puts objects into S3, or a store that speaks its protocol.

use std::env;
use std::time::Duration;

use rusty_s3::{Credentials, S3Action, UrlStyle};

use super::destination::encode;
use crate::config::{Endpoint, Region, ScreenshotsTable};
use crate::diagnostic::{Diagnostic, Problem};
use crate::http::{self, Client, Method, Request, Secret};

const DEFAULT_REGION: &str = "us-east-1";
/// Outlasts the retries of one upload.
const SIGNATURE_LASTS: Duration = Duration::from_hours(1);

#[derive(Debug, Problem, thiserror::Error)]
enum S3Error {
    #[error("the bucket `{bucket}` has no valid address at `{endpoint}`")]
    #[diagnostic(help("check `bucket`, `region` and `endpoint` in `[defaults.screenshots]`"))]
    Address { bucket: String, endpoint: String },
    #[error("this release has screenshots to upload, but `{0}` is not set")]
    #[diagnostic(help("set `AWS_ACCESS_KEY_ID` and `AWS_SECRET_ACCESS_KEY`; nothing was written"))]
    NoCredentials(&'static str),
    #[error("the bucket `{bucket}` did not take `{key}`: {answer}")]
    #[diagnostic(help("{next}; nothing was written, so the release can be run again"))]
    Refused { bucket: String, key: String, answer: String, next: &'static str },
}

#[derive(Debug)]
pub(super) struct Bucket(rusty_s3::Bucket);

impl Bucket {
    /// The config decides, and then the variables that AWS's own tools read.
    pub(super) fn new(table: &ScreenshotsTable) -> Result<Self, Diagnostic> {
        let region = setting(table.region.as_ref(), ["AWS_REGION", "AWS_DEFAULT_REGION"])?;
        let region = region.map_or(DEFAULT_REGION.into(), |Region(region)| region);
        let custom = setting(table.endpoint.as_ref(), ["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"])?;
        let name = &table.bucket.0;
        // AWS's certificate covers one more label, and a host has no capitals or `_`.
        let fits_host = !name.contains(|it: char| it.is_uppercase() || "._".contains(it));
        let style =
            if custom.is_none() && fits_host { UrlStyle::VirtualHost } else { UrlStyle::Path };
        let domain = if region.starts_with("cn-") { "amazonaws.com.cn" } else { "amazonaws.com" };
        let endpoint =
            custom.map_or_else(|| format!("https://s3.{region}.{domain}"), |Endpoint(url)| url);
        let url = endpoint.parse().ok();
        let bucket =
            url.and_then(|url| rusty_s3::Bucket::new(url, style, name.clone(), region).ok());
        let invalid =
            || S3Error::Address { bucket: name.clone(), endpoint: http::shown(&endpoint) };
        Ok(Self(bucket.ok_or_else(invalid)?))
    }

    /// Where readers find the object at `key`.
    pub(super) fn public_url(
        &self,
        table: &ScreenshotsTable,
        key: &str,
    ) -> Result<String, Diagnostic> {
        Ok(match &table.public_url_template {
            Some(url) => url.of(&encode(key), self.0.name(), self.0.region())?,
            None => format!("{}{}", self.0.base_url(), encode(key)),
        })
    }

    pub(super) fn put(
        &self,
        client: &Client,
        credentials: &Credentials,
        key: &str,
        content_type: &str,
        bytes: &[u8],
    ) -> Result<(), Diagnostic> {
        let mut action = self.0.put_object(Some(credentials), key);
        action.headers_mut().insert("content-type", content_type);
        let request = Request::signed(Method::PUT, action.sign(SIGNATURE_LASTS).as_str());
        let response = client.send(&request.body(content_type, bytes))?;
        let next = match response.status {
            200..=299 => return Ok(()),
            401 | 403 => "check the AWS credentials, and that they may put objects there",
            500.. => "the store is in trouble",
            _ => "check `bucket`, `region` and `endpoint` in `[defaults.screenshots]`",
        };
        let answer = format!("{} {}", response.status, error_code(&response.body));
        let (bucket, answer) = (self.0.name().into(), answer.trim_end().into());
        Err(S3Error::Refused { bucket, key: key.into(), answer, next }.into())
    }
}

pub(super) fn credentials() -> Result<Credentials, Diagnostic> {
    let needed = |name| Secret::from_env(&[name]).ok_or(S3Error::NoCredentials(name));
    let (id, secret) = (needed("AWS_ACCESS_KEY_ID")?, needed("AWS_SECRET_ACCESS_KEY")?);
    Ok(match Secret::from_env(&["AWS_SESSION_TOKEN"]) {
        Some(token) => Credentials::new_with_token(id.expose(), secret.expose(), token.expose()),
        None => Credentials::new(id.expose(), secret.expose()),
    })
}

fn setting<T: Clone + TryFrom<String>>(
    written: Option<&T>,
    variables: [&str; 2],
) -> Result<Option<T>, T::Error> {
    if written.is_some() {
        return Ok(written.cloned());
    }
    let mut values = variables.iter().filter_map(|name| env::var(name).ok());
    values
        .find(|value| !value.trim().is_empty())
        .map(|it| it.trim().to_owned().try_into())
        .transpose()
}

/// Only this much of an error is shown: the rest may quote the signature and the session token.
fn error_code(body: &[u8]) -> String {
    let body = http::redact(&String::from_utf8_lossy(body));
    let code = body.split_once("<Code>").map_or("", |(_, rest)| rest);
    code.chars().take_while(char::is_ascii_alphanumeric).take(60).collect()
}
