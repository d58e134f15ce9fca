//! `npm/unlisted-package-private`

use super::tables;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::rules::common::unlisted;

pub(super) const RULE: Rule = Rule {
    id: "npm/unlisted-package-private",
    summary: "A publishable package that `monochange.toml` leaves out",
    explanation: "\
A package that `monochange.toml` leaves out gets no versions or changelog, yet a command that \
publishes the whole workspace would upload it. Declare it, or make it private. The fix adds \
`\"private\": true`, unless a published package depends on this one.",
    bad: r#"{
  "name": "app",
  "version": "1.0.0"
}
"#,
    good: r#"{
  "name": "app",
  "private": true,
  "version": "1.0.0"
}
"#,
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Npm, check),
};

fn check(context: &mut ManifestContext) {
    unlisted::check(context, r#""private": true"#, |context| {
        Some(vec![tables::set(&context.package.manifest.document, "private", "true")?])
    });
}
