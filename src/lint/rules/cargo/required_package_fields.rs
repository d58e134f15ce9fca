//! `cargo/required-package-fields`

use super::{package_field, workspace_manifest};
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::rules::common::required_fields;

const FIELDS: Setting = required_fields::fields(&["description", "license", "repository"]);

pub(super) const RULE: Rule = Rule {
    id: "cargo/required-package-fields",
    summary: "A publishable crate that lacks metadata",
    explanation: "A registry may refuse a crate with no description or license, and by then the \
        release is under way. A field may be inherited from the workspace, and `license-file` \
        counts as `license`. A crate that cannot be published needs none of them.",
    bad: r#"[package]
name = "app"
version = "1.0.0"
"#,
    good: r#"[package]
name = "app"
version = "1.0.0"
description = "Shows the weather"
license = "MIT"
repository = "https://github.com/acme/tools"
"#,
    options: &[FIELDS],
    check: Check::Manifest(Ecosystem::Cargo, check),
};

fn check(context: &mut ManifestContext) {
    let (root, workspace) = (context.root(), workspace_manifest(context));
    let field = |key: &str| package_field(root, workspace.as_deref(), key);
    required_fields::check(context, &FIELDS, |key| match key {
        "license" => field(key).or_else(|| field("license-file")),
        _ => field(key),
    });
}
