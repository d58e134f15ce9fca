//! `dart/assets-sorted`

use super::sorting;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;

pub(super) const RULE: Rule = Rule {
    id: "dart/assets-sorted",
    summary: "Flutter assets or fonts that are not in alphabetical order",
    explanation: "\
In a sorted list a file is easy to find, and two branches seldom add to the same line. The fix \
sorts `flutter.assets` by path and `flutter.fonts` by family, and each comment moves with its \
item. The files within a family keep their order.",
    bad: "\
name: app
version: 1.0.0
flutter:
  assets:
    - images/logo.png
    - data/words.json
",
    good: "\
name: app
version: 1.0.0
flutter:
  assets:
    - data/words.json
    - images/logo.png
",
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Dart, check),
};

fn check(context: &mut ManifestContext) {
    sorting::check_list(context, &["flutter", "assets"], "path");
    sorting::check_list(context, &["flutter", "fonts"], "family");
}
