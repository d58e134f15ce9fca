//! The address that a manifest's `repository` should hold.

use super::name_span;
use crate::config::Provider;
use crate::diagnostic::Problem;
use crate::glob::Glob;
use crate::lint::Fix;
use crate::lint::context::ManifestContext;
use crate::text::{Span, Splice};

#[derive(Debug, Problem, thiserror::Error)]
enum RepositoryError {
    #[error("`repository` is not set")]
    #[diagnostic(help("set it to `{wanted}`"))]
    Missing { wanted: String },
    #[error("`repository` is `{found}`, which is not this package's page under `[source]`")]
    #[diagnostic(help("set it to `{wanted}`"))]
    Different { found: String, wanted: String },
}

/// `found` is the present address and where to point at it. `mend` writes the address that it is
/// given, if that is safe. Without `[source]` there is nothing to compare with.
pub(in crate::lint::rules) fn check(
    context: &mut ManifestContext,
    found: Option<(&str, Span)>,
    mend: impl FnOnce(&ManifestContext, &str) -> Option<Vec<Splice>>,
) {
    let wanted = wanted(context).filter(|_| context.package.manifest.name.is_some());
    let Some(wanted) = wanted else { return };
    if found.as_ref().is_some_and(|(found, _)| found.trim_end_matches('/') == wanted) {
        return;
    }
    let fix = mend(context, &wanted).map(|splices| {
        Fix::new(format!("set `repository` to `{wanted}`")).splices(context.source, splices)
    });
    let (span, problem) = match found {
        Some((found, span)) => (span, RepositoryError::Different { found: found.into(), wanted }),
        None => (name_span(context), RepositoryError::Missing { wanted }),
    };
    context.report_with(span, problem, fix);
}

/// The page of the package's folder, on the first release branch that is no pattern.
fn wanted(context: &ManifestContext) -> Option<String> {
    let forge = context.workspace.config.forge.as_ref()?;
    let folder = &context.package.manifest.folder;
    if folder.as_str().is_empty() {
        return Some(forge.url());
    }
    let mut branches = forge.releases.branches.iter().map(Glob::as_str);
    let branch = branches.find(|branch| !branch.contains(['*', '?', '[', '{']));
    let tree = match forge.provider {
        Provider::Github => "tree",
        Provider::Gitlab => "-/tree",
        Provider::Gitea | Provider::Forgejo => "src/branch",
    };
    let folder = folder.as_str().replace(' ', "%20");
    Some(format!("{}/{tree}/{}/{folder}", forge.url(), branch.unwrap_or("main")))
}
