//! `npm/no-duplicate-dependencies`

use super::install::Change;
use super::{DEV, OPTIONAL, PEER, PROD, tables};
use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::{Fix, Rule};

pub(super) const RULE: Rule = Rule {
    id: "npm/no-duplicate-dependencies",
    summary: "A dependency that is in more than one table",
    explanation: "\
Package managers disagree about which of two entries counts. A peer that is also in \
`devDependencies` is no duplicate: that is how a package installs its peer for its own tests.

The fix drops the copy in `devDependencies`, so your users install what they did before. Between \
two other tables the choice is yours. There is also no fix where the lockfile would fall out of \
date.",
    bad: r#"{
  "name": "app",
  "version": "1.0.0",
  "dependencies": {
    "tslib": "^2.0.0"
  },
  "devDependencies": {
    "tslib": "^2.0.0",
    "vitest": "^3.0.0"
  }
}
"#,
    good: r#"{
  "name": "app",
  "version": "1.0.0",
  "dependencies": {
    "tslib": "^2.0.0"
  },
  "devDependencies": {
    "vitest": "^3.0.0"
  }
}
"#,
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Npm, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{name}` is also in `{other}`")]
#[diagnostic(help("remove {which}{next_step}"))]
struct Duplicate {
    name: String,
    other: &'static str,
    which: &'static str,
    next_step: &'static str,
}

/// Each table, and those in which its names must not be. The one that overrides goes first.
const RIVALS: [(&str, &[&str]); 3] =
    [(DEV, &[OPTIONAL, PROD]), (OPTIONAL, &[PROD]), (PEER, &[OPTIONAL, PROD])];

fn check(context: &mut ManifestContext) {
    let (root, package) = (context.root(), context.package);
    for (table, rivals) in RIVALS {
        let Some(node) = root.get(table) else { continue };
        for entry in node.entries() {
            let name = &entry.key;
            let twin = rivals.iter().find_map(|other| Some((*other, root.at(&[other, name])?)));
            let Some((other, kept)) = twin else { continue };
            let install = context.installs.of(package);
            let (which, fix) = if table == DEV {
                let fix = Fix::new(format!("remove `{name}` from `{DEV}`"))
                    .splices(context.source, [tables::remove(node, entry)]);
                let change =
                    Change::DropDevCopy { name, is_same_range: kept.says_the_same_as(&entry.node) };
                ("this copy", install.keep_frozen(package, change, fix))
            } else {
                ("one of the two", None)
            };
            let next_step = install.next_step(fix.as_ref());
            context.report_with(
                entry.key_span.clone(),
                Duplicate { name: name.clone(), other, which, next_step },
                fix,
            );
        }
    }
}
