//! `dart/required-package-fields`

use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::rules::common::required_fields;

const FIELDS: Setting = required_fields::fields(&["description", "repository"]);

pub(super) const RULE: Rule = Rule {
    id: "dart/required-package-fields",
    summary: "A published package that lacks metadata",
    explanation: "\
The registry shows these fields on the package's page, and a published version cannot be \
changed. A blank field counts as missing. A package passes if it has `publish_to: none`, or if \
`mc` does not manage it.",
    bad: "\
name: app
version: 1.0.0
",
    good: "\
name: app
version: 1.0.0
description: Does one thing well
repository: https://github.com/acme/tools
",
    options: &[FIELDS],
    check: Check::Manifest(Ecosystem::Dart, check),
};

fn check(context: &mut ManifestContext) {
    if !context.package.is_managed() {
        return;
    }
    let root = context.root();
    required_fields::check(context, &FIELDS, |field| root.get(field));
}
