//! `dart/unlisted-package-private`

use super::editing;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::rules::common::unlisted;

pub(super) const RULE: Rule = Rule {
    id: "dart/unlisted-package-private",
    summary: "A publishable package that `monochange.toml` leaves out",
    explanation: "\
A package that `monochange.toml` leaves out gets no versions or changelog, yet a command that \
publishes the whole workspace would upload it. Declare it, or make it private. The fix adds \
`publish_to: none`, unless a published package depends on this one or `publish_to` names a \
server.",
    bad: "\
name: app
version: 1.0.0
",
    good: "\
name: app
publish_to: none
version: 1.0.0
",
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Dart, check),
};

fn check(context: &mut ManifestContext) {
    unlisted::check(context, "publish_to: none", |context| {
        // Whoever named a server means to publish there.
        let has_server = context.root().get("publish_to").is_some_and(|to| to.as_str().is_some());
        editing::set(context, "publish_to", "none").filter(|_| !has_server)
    });
}
