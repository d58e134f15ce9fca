//! `dart/no-unexpected-dependency-overrides`

use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::{Setting, Unset};
use crate::lint::rule::Check;

const ALLOW_FOR_PRIVATE: Setting = Setting {
    name: "allow_for_private",
    default: Unset::Flag(true),
    about: "Whether a package with `publish_to: none` may have overrides",
};

const ALLOW_PACKAGES: Setting = Setting {
    name: "allow_packages",
    default: Unset::List(&[]),
    about: "The names of the packages that may have overrides",
};

pub(super) const RULE: Rule = Rule {
    id: "dart/no-unexpected-dependency-overrides",
    summary: "`dependency_overrides` in a package that is not allowed them",
    explanation: "\
pub ignores a package's overrides when someone else depends on it, so you test with versions \
that your users do not get. Keep overrides for local work in `pubspec_overrides.yaml`.",
    bad: "\
name: app
version: 1.0.0
dependencies:
  meta: ^1.0.0
dependency_overrides:
  meta: 1.9.0
",
    good: "\
name: app
version: 1.0.0
dependencies:
  meta: ^1.9.0
",
    options: &[ALLOW_FOR_PRIVATE, ALLOW_PACKAGES],
    check: Check::Manifest(Ecosystem::Dart, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` overrides its dependencies")]
#[diagnostic(help("remove the overrides, or add `{0}` to this rule's `allow_packages`"))]
struct Overrides(String);

fn check(context: &mut ManifestContext) {
    let (package, options) = (context.package, context.options);
    let Some(overrides) = context.root().entry("dependency_overrides") else { return };
    let is_allowed = package.manifest.private && options.flag(&ALLOW_FOR_PRIVATE)
        || options.list(&ALLOW_PACKAGES).contains(&package.name());
    if !is_allowed && !overrides.node.entries().is_empty() {
        context.report(overrides.key_span.clone(), Overrides(package.name().into()));
    }
}
