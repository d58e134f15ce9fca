//! `cargo/publishable-dependencies`

use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::rule::Check;
use crate::lint::rules::common::{is_publishable, is_published};

pub(super) const RULE: Rule = Rule {
    id: "cargo/publishable-dependencies",
    summary: "A publishable crate that depends on a private one",
    explanation: "`cargo publish` looks for every dependency in the registry, and a crate with \
        `publish = false`, such as `testkit` below, never gets there. A dev-dependency with no \
        `version` passes, because Cargo leaves it out of the published manifest.",
    bad: r#"[package]
name = "app"
version = "1.0.0"

[dev-dependencies]
testkit = { version = "1.0.0", path = "../testkit" }
"#,
    good: r#"[package]
name = "app"
version = "1.0.0"

[dev-dependencies]
testkit = { path = "../testkit" }
"#,
    options: &[],
    check: Check::Manifest(Ecosystem::Cargo, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{package}` can be published, but depends on `{dependency}`, which cannot")]
#[diagnostic(help(
    "publish `{dependency}` too, set `publish = false` here, or make it a dev-dependency with no `version`"
))]
struct PrivateDependency {
    package: String,
    dependency: String,
}

fn check(context: &mut ManifestContext) {
    let (package, workspace) = (context.package, context.workspace);
    if !is_publishable(context) {
        return;
    }
    for edge in &package.uses {
        let (entry, target) = (package.entry(*edge), &workspace[edge.to]);
        if target.manifest.private && is_published(package, entry) {
            let problem = PrivateDependency {
                package: package.name().into(),
                dependency: target.name().into(),
            };
            context.report(entry.key_span.clone(), problem);
        }
    }
}
