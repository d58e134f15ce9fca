//! `dart/workspace-internal-version-consistency`

use crate::diagnostic::Problem;
use crate::ecosystem::{Constraint, Ecosystem};
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::rule::Check;
use crate::version::Version;

pub(super) const RULE: Rule = Rule {
    id: "dart/workspace-internal-version-consistency",
    summary: "A range that misses the present version of a workspace package",
    explanation: "\
In a pub workspace such a range stops `dart pub get`. Elsewhere it installs a published copy in \
place of the code in your repository. There is no fix, because the dependent may need changes to \
work with the present version. In the example, `shared` is at 1.0.0.",
    bad: "\
name: app
version: 1.0.0
dependencies:
  shared: ^0.9.0
",
    good: "\
name: app
version: 1.0.0
dependencies:
  shared: ^1.0.0
",
    options: &[],
    check: Check::Manifest(Ecosystem::Dart, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{name}` is at {version}, which this range does not allow")]
#[diagnostic(help("write `^{version}`"))]
struct Drifted {
    name: String,
    version: Version,
}

fn check(context: &mut ManifestContext) {
    let (package, workspace) = (context.package, context.workspace);
    for edge in &package.uses {
        let dependency = package.entry(*edge);
        if let Constraint::Range(requirement) = &dependency.constraint
            && let Some(version) = &workspace[edge.to].written_version
            && requirement.allows(version) == Some(false)
        {
            let problem = Drifted { name: dependency.key.clone(), version: version.clone() };
            context.report(requirement.field.span.clone(), problem);
        }
    }
}
