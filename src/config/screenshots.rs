//! `[defaults.screenshots]`: where images are uploaded, and where readers find them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::diagnostic::{Problem, Suggestion};
use crate::http;
use crate::template::{Template, TemplateError};

#[derive(Debug, Problem, thiserror::Error)]
pub(crate) enum ScreenshotsError {
    #[error("`{0}` is not the name of a bucket, which has only letters, digits, `.`, `-` and `_`")]
    Bucket(String),
    #[error("`{0}` is not the name of a region, which has only letters, digits, `-` and `_`")]
    Region(String),
    #[error("the endpoint `{0}` is neither an `https://` address nor on this machine")]
    #[diagnostic(help("use an `https://` address"))]
    Endpoint(String),
    #[error("this template has no variable named `{0}`; {1}")]
    UnknownVariable(String, Suggestion),
    #[error("`path_prefix` gives `{0}`, but no folder of a bucket may be `.` or `..`")]
    #[diagnostic(help("write it as in `{{{{ package_id }}}}/{{{{ version }}}}/`"))]
    Climbing(String),
    #[error("this must be a web address with `{{{{ path }}}}` in it")]
    PublicUrl,
    #[error(transparent)]
    #[diagnostic(transparent)]
    Template(#[from] TemplateError),
}

type Result<T> = std::result::Result<T, ScreenshotsError>;

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub(crate) struct ScreenshotsTable {
    /// `s3` covers compatible stores too.
    #[serde(default)]
    provider: Store,
    /// The bucket's name.
    pub(crate) bucket: BucketName,
    /// The region to sign for; by default `AWS_REGION`.
    pub(crate) region: Option<Region>,
    /// The address of a compatible store.
    pub(crate) endpoint: Option<Endpoint>,
    /// A template for the folder in the bucket, with `package_id` and `version`.
    path_prefix: Option<PathPrefix>,
    /// A template for what the changelog gets, with `path`, `bucket` and `region`.
    pub(crate) public_url_template: Option<PublicUrl>,
}

#[derive(Debug, Default, Deserialize, JsonSchema, Serialize)]
#[serde(rename_all = "lowercase")]
enum Store {
    #[default]
    S3,
}

impl ScreenshotsTable {
    /// The folder for the images of one release: empty, or ending in `/`.
    pub(crate) fn folder(&self, package_id: &str, version: &str) -> Result<String> {
        let prefix = self.path_prefix.as_ref();
        prefix.map_or_else(|| Ok(String::new()), |prefix| prefix.folder(package_id, version))
    }

    /// Whether each version of each package has a folder to itself.
    pub(crate) fn parts_releases(&self) -> bool {
        let folder = |package_id, version| self.folder(package_id, version).ok();
        let one = folder("@s/a", "1.0.0-rc.1");
        one != folder("@s/b", "1.0.0-rc.1") && one != folder("@s/a", "1.0.0-rc.2")
    }
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
#[serde(try_from = "String")]
pub(crate) struct BucketName(pub(crate) String);

impl TryFrom<String> for BucketName {
    type Error = ScreenshotsError;

    fn try_from(name: String) -> Result<Self> {
        if is_name(&name, ".-_") { Ok(Self(name)) } else { Err(ScreenshotsError::Bucket(name)) }
    }
}

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(try_from = "String")]
pub(crate) struct Region(pub(crate) String);

impl TryFrom<String> for Region {
    type Error = ScreenshotsError;

    fn try_from(name: String) -> Result<Self> {
        if is_name(&name, "-_") { Ok(Self(name)) } else { Err(ScreenshotsError::Region(name)) }
    }
}

/// Buckets and regions become part of a host's name, which they must not be able to change.
fn is_name(text: &str, marks: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphanumeric())
        && text.chars().all(|letter| letter.is_ascii_alphanumeric() || marks.contains(letter))
}

/// An address that a signed request may go to.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(try_from = "String")]
pub(crate) struct Endpoint(pub(crate) String);

impl TryFrom<String> for Endpoint {
    type Error = ScreenshotsError;

    fn try_from(url: String) -> Result<Self> {
        match http::check_address(&url).and_then(|()| http::check_encrypted(&url)) {
            Ok(()) => Ok(Self(url)),
            Err(_) => Err(ScreenshotsError::Endpoint(http::shown(&url))),
        }
    }
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
#[serde(try_from = "String")]
struct PathPrefix(Template);

impl PathPrefix {
    fn folder(&self, package_id: &str, version: &str) -> Result<String> {
        let text = self.0.render(json!({ "package_id": package_id, "version": version }))?;
        let parts = text.trim().split('/').filter(|part| !part.is_empty());
        if parts.clone().any(|part| matches!(part, "." | "..")) {
            return Err(ScreenshotsError::Climbing(text));
        }
        Ok(parts.flat_map(|part| [part, "/"]).collect())
    }
}

impl TryFrom<String> for PathPrefix {
    type Error = ScreenshotsError;

    fn try_from(text: String) -> Result<Self> {
        let prefix = Self(template(text, &["package_id", "version"])?);
        prefix.folder("id", "1.0.0")?;
        Ok(prefix)
    }
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
#[serde(try_from = "String")]
pub(crate) struct PublicUrl(Template);

impl PublicUrl {
    /// `path` is the object's key, percent-encoded.
    pub(crate) fn of(&self, path: &str, bucket: &str, region: &str) -> Result<String> {
        Ok(self.0.render(json!({ "path": path, "bucket": bucket, "region": region }))?)
    }
}

impl TryFrom<String> for PublicUrl {
    type Error = ScreenshotsError;

    fn try_from(text: String) -> Result<Self> {
        let url = Self(template(text, &["path", "bucket", "region"])?);
        let is_sound = url.0.variables().any(|name| name == "path")
            && http::check_address(&url.of("a/b.png", "bucket", "region")?).is_ok();
        if is_sound { Ok(url) } else { Err(ScreenshotsError::PublicUrl) }
    }
}

fn template(text: String, known: &[&str]) -> Result<Template> {
    let template = Template::new(text)?;
    if let Some(name) = template.variables().find(|name| !known.contains(name)) {
        return Err(ScreenshotsError::UnknownVariable(name.into(), Suggestion::new(name, known)));
    }
    Ok(template)
}
