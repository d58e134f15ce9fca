//! A package that the config leaves out, and that could be published by accident.

use super::{is_publishable, name_span};
use crate::diagnostic::Problem;
use crate::lint::Fix;
use crate::lint::context::ManifestContext;
use crate::text::Splice;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{package}` is not in `monochange.toml`, but can be published")]
#[diagnostic(help("declare it there, or set `{marker}`"))]
struct Unlisted {
    package: String,
    marker: &'static str,
}

/// `marker` is what makes a package private, such as `publish = false`. `mend` writes it, if safe.
pub(in crate::lint::rules) fn check(
    context: &mut ManifestContext,
    marker: &'static str,
    mend: impl FnOnce(&ManifestContext) -> Option<Vec<Splice>>,
) {
    let package = context.package;
    if package.is_managed() || !is_publishable(context) {
        return;
    }
    // A published package cannot be installed without those that it depends on.
    let is_needed = package.used_by.iter().any(|edge| {
        let user = &context.workspace[edge.from];
        user.is_managed() && !user.manifest.private && super::is_published(user, user.entry(*edge))
    });
    let fix = mend(context)
        .filter(|_| !is_needed)
        .map(|splices| Fix::new(format!("set `{marker}`")).splices(context.source, splices));
    let span = name_span(context);
    context.report_with(span, Unlisted { package: package.name().into(), marker }, fix);
}
