//! `npm/required-package-fields`

use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::rules::common::required_fields;

const FIELDS: Setting = required_fields::fields(&["description", "repository", "license"]);

pub(super) const RULE: Rule = Rule {
    id: "npm/required-package-fields",
    summary: "A published package that lacks metadata",
    explanation: "\
The registry shows these fields on the package's page, and a published version cannot be \
changed. A blank field counts as missing. A private package passes.",
    bad: r#"{
  "name": "app",
  "version": "1.0.0"
}
"#,
    good: r#"{
  "name": "app",
  "version": "1.0.0",
  "description": "Does one thing well",
  "repository": "https://github.com/acme/tools",
  "license": "MIT"
}
"#,
    options: &[FIELDS],
    check: Check::Manifest(Ecosystem::Npm, check),
};

fn check(context: &mut ManifestContext) {
    let root = context.root();
    required_fields::check(context, &FIELDS, |field| root.get(field));
}
