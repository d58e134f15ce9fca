//! `dart/dependency-sorted`

use super::sorting;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;

pub(super) const RULE: Rule = Rule {
    id: "dart/dependency-sorted",
    summary: "A dependency table that is not in alphabetical order",
    explanation: "\
In a sorted table a name is easy to find, and two branches seldom add to the same line. The fix \
sorts `dependencies`, `dev_dependencies` and `dependency_overrides`, and each comment moves with \
its entry. There is no fix if an alias would come before its anchor.",
    bad: "\
name: app
version: 1.0.0
dependencies:
  # Reads the settings.
  yaml: ^3.0.0
  meta: ^1.0.0
",
    good: "\
name: app
version: 1.0.0
dependencies:
  meta: ^1.0.0
  # Reads the settings.
  yaml: ^3.0.0
",
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Dart, check),
};

fn check(context: &mut ManifestContext) {
    for table in ["dependencies", "dev_dependencies", "dependency_overrides"] {
        sorting::check_table(context, table);
    }
}
