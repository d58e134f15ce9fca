//! `cargo/manifest-repository`

use super::{inherits, layout, package_field, workspace_manifest};
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::{Setting, Unset};
use crate::lint::rule::Check;
use crate::lint::rules::common::repository;

const ALLOW_INHERITANCE: Setting = Setting {
    name: "allow_workspace_inheritance",
    default: Unset::Flag(false),
    about: "Whether `repository.workspace = true` passes, whatever it inherits",
};

pub(super) const RULE: Rule = Rule {
    id: "cargo/manifest-repository",
    summary: "A `repository` that is not the crate's page on the forge",
    explanation: "A registry links to this address. It should be that of `[source]`, and for a \
        crate below the root lead on to its folder on the release branch. Without `[source]` the \
        rule finds nothing.\n\n\
        The fix writes the address into the crate's own manifest.",
    bad: r#"[package]
name = "app"
version = "1.0.0"
repository = "https://github.com/acme/old-name"
"#,
    good: r#"[package]
name = "app"
version = "1.0.0"
repository = "https://github.com/acme/tools/tree/main/crates/app"
"#,
    options: &[ALLOW_INHERITANCE, Setting::FIX],
    check: Check::Manifest(Ecosystem::Cargo, check),
};

fn check(context: &mut ManifestContext) {
    let (root, workspace) = (context.root(), workspace_manifest(context));
    let own = root.at(&["package", "repository"]);
    if own.is_some_and(inherits) && context.options.flag(&ALLOW_INHERITANCE) {
        return;
    }
    let address = package_field(root, workspace.as_deref(), "repository");
    let found = own
        .map(|own| (address.and_then(|node| node.as_str()).unwrap_or_default(), own.span.clone()));
    repository::check(context, found, |context, wanted| {
        Some(vec![layout::set_in_package(
            context.source,
            root,
            "repository",
            &layout::string(wanted),
        )?])
    });
}
