//! `dart/sdk-constraint-present`

use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::rule::Check;
use crate::lint::rules::common::name_span;
use crate::text::Node;

pub(super) const RULE: Rule = Rule {
    id: "dart/sdk-constraint-present",
    summary: "A pubspec without `environment.sdk`",
    explanation: "\
The constraint says which Dart versions can build the package, and its lower bound chooses the \
language version. pub refuses to resolve a package that has none.",
    bad: "\
name: app
version: 1.0.0
",
    good: "\
name: app
version: 1.0.0
environment:
  sdk: ^3.6.0
",
    options: &[],
    check: Check::Manifest(Ecosystem::Dart, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`environment.sdk` is missing")]
#[diagnostic(help(
    "add the Dart versions that you support, as in `environment: {{ sdk: ^3.6.0 }}`"
))]
struct Missing;

fn check(context: &mut ManifestContext) {
    let root = context.root();
    let constraint = root.at(&["environment", "sdk"]).and_then(Node::as_str);
    if constraint.is_none_or(|constraint| constraint.trim().is_empty()) {
        let span = root
            .entry("environment")
            .map_or_else(|| name_span(context), |entry| entry.key_span.clone());
        context.report(span, Missing);
    }
}
