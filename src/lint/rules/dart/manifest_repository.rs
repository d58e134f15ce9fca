//! `dart/manifest-repository`

use super::editing;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::rules::common::repository;

pub(super) const RULE: Rule = Rule {
    id: "dart/manifest-repository",
    summary: "A `repository` that is not the package's page under `[source]`",
    explanation: "\
The registry links to this address. It should be the repository that `[source]` names, followed \
by the package's folder if that is not the root. The fix writes it. No preset turns this rule \
on, and it needs `[source]`.",
    bad: "\
name: app
version: 1.0.0
repository: https://github.com/acme/old
",
    good: "\
name: app
version: 1.0.0
repository: https://github.com/acme/tools/tree/main/packages/app
",
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Dart, check),
};

fn check(context: &mut ManifestContext) {
    let written = context.root().get("repository");
    let found = written.and_then(|node| Some((node.as_str()?, node.span.clone())));
    repository::check(context, found, |context, wanted| {
        editing::set(context, "repository", wanted)
    });
}
