//! Asks the forge what git cannot tell of a changeset: its request, its author's login, its issues.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use relative_path::RelativePathBuf;

use crate::config::Forge;
use crate::diagnostic::{Diagnostics, Problem, Severity};
use crate::git::Provenance;
use crate::http::Patience;

#[derive(Debug, Problem, thiserror::Error)]
#[error("the forge could not be asked, so some links to requests, authors and issues are missing")]
#[diagnostic(
    severity(Warning),
    help("check the token, or raise `[source.releases] changeset_context_timeout_seconds`")
)]
struct Unasked;

/// Does nothing without a token. Returns only warnings: a release never depends on the forge.
pub(super) fn add(
    forge: &Forge,
    provenance: &mut HashMap<RelativePathBuf, Provenance>,
) -> Diagnostics {
    let seconds = forge.releases.changeset_context_timeout_seconds;
    if provenance.is_empty() || seconds == 0 || !forge.has_token() {
        return Diagnostics::default();
    }
    let commits: BTreeSet<_> = provenance.values().map(|file| &*file.introduced.sha).collect();
    let api = forge.connect(Patience::Hurried(Duration::from_secs(seconds)));
    match api.and_then(|api| api.origins(&Vec::from_iter(commits))) {
        Ok(origins) => {
            for file in provenance.values_mut() {
                let Some(origin) = origins.get(&file.introduced.sha) else { continue };
                file.pull_request = origin.request.or(file.pull_request);
                file.login.clone_from(&origin.login);
                file.closes.clone_from(&origin.closes);
            }
            Diagnostics::default()
        }
        Err(mut problems) => {
            problems.push(Unasked);
            problems.with_severity(Severity::Warning)
        }
    }
}
