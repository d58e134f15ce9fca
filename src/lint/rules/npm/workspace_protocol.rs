//! `npm/workspace-protocol`

use super::install::Change;
use crate::diagnostic::Problem;
use crate::ecosystem::{Constraint, DependencyKind, Ecosystem, is_from_catalog};
use crate::lint::context::ManifestContext;
use crate::lint::options::{Setting, Unset};
use crate::lint::rule::Check;
use crate::lint::{Fix, Rule};

const REQUIRE_FOR_PRIVATE: Setting = Setting {
    name: "require_for_private",
    default: Unset::Flag(false),
    about: "Whether private packages must use the protocol too",
};

pub(super) const RULE: Rule = Rule {
    id: "npm/workspace-protocol",
    summary: "A dependency on a workspace member that lacks the `workspace:` protocol",
    explanation: "\
With a plain range, the package manager may install a published copy in place of the member. \
The fix writes `workspace:*`, which is published as the member's exact version.

The rule runs only under pnpm, Bun and Yarn 2 or later, since npm and Yarn 1 cannot read the \
protocol. It goes by `packageManager`, then the lockfile, then files such as \
`pnpm-workspace.yaml`. It leaves peer ranges alone: they say what your users may install.

The fix updates `pnpm-lock.yaml` too. There is no fix if the range misses the member's version, if \
pnpm has locked a published copy, or if Bun or Yarn has a lockfile.",
    bad: r#"{
  "name": "app",
  "version": "1.0.0",
  "dependencies": {
    "shared": "^1.0.0"
  }
}
"#,
    good: r#"{
  "name": "app",
  "version": "1.0.0",
  "dependencies": {
    "shared": "workspace:*"
  }
}
"#,
    options: &[REQUIRE_FOR_PRIVATE, Setting::FIX],
    check: Check::Manifest(Ecosystem::Npm, check),
};

const SPECIFIER: &str = "workspace:*";

#[derive(Debug, Problem, thiserror::Error)]
enum Plain {
    #[error("`{name}` is a workspace member, but this range lacks `workspace:`")]
    #[diagnostic(help("write `{SPECIFIER}`{next_step}"))]
    Range { name: String, next_step: &'static str },
    #[error("`{name}` is a workspace member, but this range asks for a published copy")]
    #[diagnostic(help("if the member's present version will do, write `{SPECIFIER}`{next_step}"))]
    Miss { name: String, next_step: &'static str },
}

fn check(context: &mut ManifestContext) {
    let (package, workspace) = (context.package, context.workspace);
    let manifest = &package.manifest;
    let edges = [&package.uses[..], &package.published_copies].concat();
    if edges.is_empty() || manifest.private && !context.options.flag(&REQUIRE_FOR_PRIVATE) {
        return;
    }
    let install = context.installs.of(package);
    if !install.reads_workspace_protocol() {
        return;
    }
    for edge in &edges {
        let (dependency, member) = (package.entry(*edge), &workspace[edge.to]);
        let Constraint::Range(requirement) = &dependency.constraint else { continue };
        let field = &requirement.field;
        let is_linked = |folder| install.members().contains(folder);
        if matches!(dependency.kind, DependencyKind::Peer | DependencyKind::Shared)
            || field.value != requirement.range()
            || is_from_catalog(manifest, dependency)
            || !is_linked(&member.manifest.folder)
            || !(is_linked(&manifest.folder) || manifest.folder == manifest.workspace_root)
        {
            continue;
        }
        let name = dependency.key.clone();
        let version = member.written_version.as_ref();
        if version.and_then(|version| requirement.allows(version)) != Some(true) {
            let next_step = install.next_step(None);
            context.report(field.span.clone(), Plain::Miss { name, next_step });
            continue;
        }
        let fix = Fix::new(format!("write `{SPECIFIER}`"));
        let fix = fix.splice(context.source, field.span.clone(), format!("\"{SPECIFIER}\""));
        let (table, old) = (dependency.table, &field.value);
        let change = Change::Specifier { table, name: &name, old, new: SPECIFIER };
        let fix = install.keep_frozen(package, change, fix);
        let next_step = install.next_step(fix.as_ref());
        context.report_with(field.span.clone(), Plain::Range { name, next_step }, fix);
    }
}
