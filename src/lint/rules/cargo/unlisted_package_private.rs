//! `cargo/unlisted-package-private`

use super::layout;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::rules::common::unlisted;

pub(super) const RULE: Rule = Rule {
    id: "cargo/unlisted-package-private",
    summary: "A crate that the config leaves out, but that can be published",
    explanation: "`mc` does not version such a crate, yet `cargo publish --workspace` would \
        publish it. Declare it in `monochange.toml`, or make it private.\n\n\
        The fix sets `publish = false`, unless a published crate depends on this one.",
    bad: r#"[package]
name = "experiment"
version = "0.1.0"
"#,
    good: r#"[package]
name = "experiment"
version = "0.1.0"
publish = false
"#,
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Cargo, check),
};

fn check(context: &mut ManifestContext) {
    unlisted::check(context, "publish = false", |context| {
        Some(vec![layout::set_in_package(context.source, context.root(), "publish", "false")?])
    });
}
