//! A registry's address, where both `publish.registry` and the manifest may give one.

use super::Publication;
use crate::diagnostic::{Diagnostic, Problem, Result};
use crate::http::{check_encrypted, shown};

#[derive(Debug, Problem, thiserror::Error)]
enum AddressError {
    #[error("`{id}` cannot be published to `{registry}`")]
    #[diagnostic(help("set `publish.registry` to `{public}` or to a URL, or remove it"))]
    Unknown { id: String, registry: String, public: &'static str },
    #[error("`publish.registry` is `{configured}`, but the manifest names `{own}`")]
    #[diagnostic(help("remove one of the two"))]
    Conflict { configured: String, own: String },
    #[error("the address of the registry `{0}` holds a password or a query")]
    #[diagnostic(help("give the credentials to the client, and write the bare address"))]
    Credentials(String),
}

pub(super) fn is_url(text: &str) -> bool {
    text.starts_with("https://") || text.starts_with("http://")
}

/// `publish.registry` if it is a URL, with no `/` at its end.
pub(super) fn configured<'a>(publication: &Publication<'a>) -> Option<&'a str> {
    let registry = publication.settings.registry.as_deref();
    Some(registry.filter(|it| is_url(it))?.trim_end_matches('/'))
}

/// `public` is the name of the ecosystem's registry, and `own` the address in the manifest.
pub(super) fn check(
    publication: &Publication,
    public: &'static str,
    own: Option<&str>,
) -> Result<()> {
    let (package, configured) = (publication.package, configured(publication));
    let is_unknown = |name: &&str| !is_url(name) && name.replace('_', ".") != public;
    if let Some(name) = publication.settings.registry.as_deref().filter(is_unknown) {
        let (id, registry) = (package.id.clone(), shown(name));
        return Err(AddressError::Unknown { id, registry, public }.into());
    }
    let problem = match (configured, own) {
        (Some(configured), Some(own)) if configured != own => {
            AddressError::Conflict { configured: shown(configured), own: shown(own) }
        }
        _ => match configured.or(own) {
            Some(url) if shown(url) != url => AddressError::Credentials(shown(url)),
            Some(url) => {
                return Ok(
                    check_encrypted(url).map_err(|error| error.in_file(package.manifest.path()))?
                );
            }
            None => return Ok(()),
        },
    };
    Err(Diagnostic::new(problem).in_file(package.manifest.path()).into())
}
