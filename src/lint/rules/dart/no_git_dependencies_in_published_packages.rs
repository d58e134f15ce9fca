//! `dart/no-git-dependencies-in-published-packages`

use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::{Setting, Unset};
use crate::lint::rule::Check;
use crate::text::Node;

const ALLOW: Setting = Setting {
    name: "allow",
    default: Unset::List(&[]),
    about: "The names of the dependencies that may come from git",
};

pub(super) const RULE: Rule = Rule {
    id: "dart/no-git-dependencies-in-published-packages",
    summary: "A git dependency in a package that is published",
    explanation: "\
pub refuses to publish a package that depends on a git repository, and a branch can change under \
a release. The rule reads `dependencies` and `dev_dependencies`, and passes a package with \
`publish_to: none`.",
    bad: "\
name: app
version: 1.0.0
dependencies:
  yaml:
    git: https://example.com/yaml.git
",
    good: "\
name: app
version: 1.0.0
dependencies:
  yaml: ^3.0.0
",
    options: &[ALLOW],
    check: Check::Manifest(Ecosystem::Dart, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` comes from git, but this package is published")]
#[diagnostic(help("depend on a published version of `{0}`, or add `publish_to: none`"))]
struct FromGit(String);

fn check(context: &mut ManifestContext) {
    if context.package.manifest.private {
        return;
    }
    let (root, options) = (context.root(), context.options);
    let tables = ["dependencies", "dev_dependencies"].into_iter().filter_map(|key| root.get(key));
    for dependency in tables.flat_map(Node::entries) {
        if let Some(git) = dependency.node.entry("git")
            && !options.list(&ALLOW).contains(&dependency.key.as_str())
        {
            context.report(git.key_span.clone(), FromGit(dependency.key.clone()));
        }
    }
}
