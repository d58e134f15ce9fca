//! `npm/root-no-prod-deps`

use super::install::Change;
use super::{DEV, PROD, tables};
use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::{Fix, Rule};
use crate::text::Entry;

pub(super) const RULE: Rule = Rule {
    id: "npm/root-no-prod-deps",
    summary: "`dependencies` in a root manifest that only manages the workspace",
    explanation: "\
What the root depends on is part of every production install, and members can import it without \
declaring it. The rule concerns only a root that has members and is not published itself.

The fix moves the entries to `devDependencies`, in `pnpm-lock.yaml` too. There is no fix if the \
root has code to run (`main`, `bin`, `exports` or a `start` script), if `devDependencies` has \
another range for one of the names, or if Bun or Yarn 2 or later has a lockfile.",
    bad: r#"{
  "private": true,
  "workspaces": [
    "packages/*"
  ],
  "dependencies": {
    "typescript": "^5.0.0"
  }
}
"#,
    good: r#"{
  "private": true,
  "workspaces": [
    "packages/*"
  ],
  "devDependencies": {
    "typescript": "^5.0.0"
  }
}
"#,
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Npm, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the workspace root has `{PROD}`")]
#[diagnostic(help("move each to `{DEV}`, or to the member that needs it{next_step}"))]
struct AtRoot {
    next_step: &'static str,
}

/// Signs that the root runs in production, where `devDependencies` are not installed.
const ENTRY_POINTS: [&[&str]; 4] = [&["main"], &["bin"], &["exports"], &["scripts", "start"]];

fn check(context: &mut ManifestContext) {
    let (root, package) = (context.root(), context.package);
    let manifest = &package.manifest;
    let is_published = !manifest.private && manifest.name.is_some() && manifest.version.is_some();
    if is_published || manifest.folder != manifest.workspace_root {
        return;
    }
    let Some(prod) = root.entry(PROD).filter(|prod| !prod.node.entries().is_empty()) else {
        return;
    };
    let install = context.installs.of(package);
    if install.members().is_empty() {
        return;
    }
    let agrees = |entry: &Entry| {
        root.at(&[DEV, &entry.key]).is_none_or(|dev| dev.says_the_same_as(&entry.node))
    };
    let is_safe = package.used_by.is_empty()
        && ENTRY_POINTS.iter().all(|keys| root.at(keys).is_none())
        && prod.node.entries().iter().all(agrees);
    let fix =
        tables::move_to_dev(&manifest.document, root).filter(|_| is_safe).and_then(|splices| {
            let fix = Fix::new(format!("move them to `{DEV}`")).splices(context.source, splices);
            install.keep_frozen(package, Change::MoveToDev(&prod.node), fix)
        });
    let next_step = install.next_step(fix.as_ref());
    context.report_with(prod.key_span.clone(), AtRoot { next_step }, fix);
}
