//! `dart/flutter-package-metadata-consistent`

use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::rule::Check;
use crate::text::Node;

pub(super) const RULE: Rule = Rule {
    id: "dart/flutter-package-metadata-consistent",
    summary: "A `flutter` section in a package that does not depend on the Flutter SDK",
    explanation: "\
Tools know a Flutter package by its dependency on the SDK. Without it they may treat the package \
as plain Dart, and ignore its assets, fonts and plugins.",
    bad: "\
name: app
version: 1.0.0
flutter:
  uses-material-design: true
",
    good: "\
name: app
version: 1.0.0
dependencies:
  flutter:
    sdk: flutter
flutter:
  uses-material-design: true
",
    options: &[],
    check: Check::Manifest(Ecosystem::Dart, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("this package has a `flutter` section, but does not depend on the Flutter SDK")]
#[diagnostic(help("write `flutter: {{ sdk: flutter }}` under `dependencies`"))]
struct NoSdk;

fn check(context: &mut ManifestContext) {
    let root = context.root();
    let Some(section) = root.entry("flutter") else { return };
    if root.at(&["dependencies", "flutter", "sdk"]).and_then(Node::as_str) != Some("flutter") {
        let dependency = root.get("dependencies").and_then(|table| table.entry("flutter"));
        context.report(dependency.unwrap_or(section).key_span.clone(), NoSdk);
    }
}
