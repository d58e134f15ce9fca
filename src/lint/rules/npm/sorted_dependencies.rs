//! `npm/sorted-dependencies`

use super::{TABLES, tables};
use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::reorder;
use crate::lint::rule::Check;
use crate::lint::{Fix, Rule};

pub(super) const RULE: Rule = Rule {
    id: "npm/sorted-dependencies",
    summary: "A dependency table that is not in alphabetical order",
    explanation: "\
In a sorted table a name is easy to find, and two branches seldom add to the same line. The fix \
sorts each of the four dependency tables by character code. The order that `npm install` writes, \
which differs for capitals and punctuation, passes too.",
    bad: r#"{
  "name": "app",
  "version": "1.0.0",
  "dependencies": {
    "zod": "^4.0.0",
    "chalk": "^5.0.0"
  }
}
"#,
    good: r#"{
  "name": "app",
  "version": "1.0.0",
  "dependencies": {
    "chalk": "^5.0.0",
    "zod": "^4.0.0"
  }
}
"#,
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Npm, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` is not in alphabetical order")]
#[diagnostic(help("sort its entries by name"))]
struct Unsorted(&'static str);

fn check(context: &mut ManifestContext) {
    for table in TABLES {
        let Some(node) = context.root().get(table) else { continue };
        let names = || node.entries().iter().map(|entry| entry.key.as_str());
        if names().is_sorted() || names().is_sorted_by(|a, b| as_npm_sorts(a).le(as_npm_sorts(b))) {
            continue;
        }
        let entries: Vec<_> = node.entries().iter().map(tables::span_of).zip(names()).collect();
        if let Some((span, splices)) = reorder::sort(context.source.text(), &entries) {
            let fix = splices.map(|splices| {
                Fix::new(format!("sort `{table}`")).splices(context.source, splices)
            });
            context.report_with(span, Unsorted(table), fix);
        }
    }
}

/// npm sorts as English does: punctuation first, in an order of its own, and without regard to case.
fn as_npm_sorts(name: &str) -> impl Iterator<Item = (usize, char)> {
    name.chars()
        .map(|letter| ("_-.@/".find(letter).unwrap_or(usize::MAX), letter.to_ascii_lowercase()))
}
