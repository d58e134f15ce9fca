//! `dart/sdk-constraint-modern`

use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::{Setting, Unset};
use crate::lint::rule::Check;
use crate::version::{Dialect, Version};

const MINIMUM: Setting = Setting {
    name: "minimum",
    default: Unset::Version("3.0.0"),
    about: "The lowest lower bound that passes",
};

const REQUIRE_UPPER_BOUND: Setting = Setting {
    name: "require_upper_bound",
    default: Unset::Flag(true),
    about: "Whether the constraint must have an upper bound",
};

pub(super) const RULE: Rule = Rule {
    id: "dart/sdk-constraint-modern",
    summary: "An SDK constraint that starts too low or has no end",
    explanation: "\
A wide constraint promises support for Dart versions that you do not test. A caret, as in \
`^3.6.0`, gives both bounds. There is no fix, because the lower bound also chooses the language \
version.",
    bad: r#"name: app
version: 1.0.0
environment:
  sdk: ">=2.12.0"
"#,
    good: "\
name: app
version: 1.0.0
environment:
  sdk: ^3.6.0
",
    options: &[MINIMUM, REQUIRE_UPPER_BOUND],
    check: Check::Manifest(Ecosystem::Dart, check),
};

#[derive(Debug, Problem, thiserror::Error)]
enum Loose {
    #[error("pub cannot read this SDK constraint")]
    #[diagnostic(help("write a range such as `^{0}`"))]
    Unreadable(Version),
    #[error("this constraint allows SDKs older than {0}")]
    #[diagnostic(help("raise its lower bound, as in `^{0}`"))]
    TooOld(Version),
    #[error("this SDK constraint has no upper bound")]
    #[diagnostic(help("write `^{0}`"))]
    Endless(Version),
}

/// Only a range without an upper bound allows this.
const FAR_FUTURE: Version = Version::new(u64::MAX, 0, 0);

fn check(context: &mut ManifestContext) {
    let document = &context.package.manifest.document;
    let Some(sdk) = document.field_at(&["environment", "sdk"]) else { return };
    let Some(Ok(minimum)) = context.options.text(&MINIMUM).map(Version::parse) else { return };
    let Some(is_endless) = Dialect::Dart.allows(&sdk.value, &FAR_FUTURE) else {
        return context.report(sdk.span, Loose::Unreadable(minimum));
    };
    let floor = Dialect::Dart.floor(&sdk.value).filter(|floor| *floor >= minimum);
    if floor.is_none() {
        context.report(sdk.span.clone(), Loose::TooOld(minimum.clone()));
    }
    if is_endless && context.options.flag(&REQUIRE_UPPER_BOUND) {
        context.report(sdk.span, Loose::Endless(floor.unwrap_or(minimum)));
    }
}
