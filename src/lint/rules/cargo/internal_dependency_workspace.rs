//! `cargo/internal-dependency-workspace`

use semver::VersionReq;

use super::layout::{self, Form};
use super::shared_dependencies::{Declared, SharedDependencies, default_features, spelt_out};
use super::workspace_manifest;
use crate::diagnostic::Problem;
use crate::ecosystem::{DependencyKind, Ecosystem};
use crate::lint::context::ManifestContext;
use crate::lint::options::{Setting, Unset};
use crate::lint::rule::Check;
use crate::lint::{Fix, Rule};
use crate::text::{Entry, Source, Splice};
use crate::workspace::Package;

const REQUIRE_WORKSPACE: Setting = Setting {
    name: "require_workspace",
    default: Unset::Flag(true),
    about: "Whether members must inherit; `false` lets each write its own path and version",
};

pub(super) const RULE: Rule = Rule {
    id: "cargo/internal-dependency-workspace",
    summary: "A dependency on another member that is not inherited from the workspace",
    explanation: "With `workspace = true`, a member's path and version are written once, in \
        `[workspace.dependencies]`, and a release changes one line. A dev-dependency with no \
        `version` need not inherit one, which would change the order of publishing.\n\n\
        The fix adds the workspace's entry if it is missing, with the range that most members ask \
        for. There is no fix where inheriting would change the crate, its range or its features.",
    bad: r#"[package]
name = "app"
version = "1.0.0"

[dependencies]
shared = { version = "1.0.0", path = "../shared" }
"#,
    good: r#"[package]
name = "app"
version = "1.0.0"

[dependencies]
shared = { workspace = true }
"#,
    options: &[REQUIRE_WORKSPACE, Setting::FIX],
    check: Check::Manifest(Ecosystem::Cargo, check),
};

/// The keys that the workspace's entry takes over, and those that may stand beside `workspace`.
const MOVED: [&str; 4] = ["path", "version", "package", "registry"];
const KEPT: [&str; 5] = ["default-features", "default_features", "features", "optional", "public"];

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{key}` is a member of the workspace, but is not inherited from it")]
#[diagnostic(help("{advice}"))]
struct NotInherited {
    key: String,
    advice: &'static str,
}

fn check(context: &mut ManifestContext) {
    let (workspace, package, source) = (context.workspace, context.package, context.source);
    let mut entries = spelt_out(workspace, package).peekable();
    if !context.options.flag(&REQUIRE_WORKSPACE) || entries.peek().is_none() {
        return;
    }
    let Some(root) = workspace_manifest(context) else { return };
    let table = SharedDependencies::of(workspace, root);
    for (entry, target) in entries {
        let own = Declared::new(entry, &package.manifest.folder);
        let Some(shared) = table.get(&entry.key) else { continue };
        if own.range.is_none() && shared.range.is_some() && is_for_development(package, entry) {
            continue;
        }
        let mend = || {
            Some(
                Fix::new(format!("inherit `{}` from the workspace", entry.key))
                    .splices(source, inherit(source, entry, shared)?)
                    .splices(&table.root.source, table.provide(&entry.key)?),
            )
        };
        let obstacle = obstacle(&own, shared, target);
        let fix = if obstacle.is_none() { mend() } else { None };
        let advice = obstacle.unwrap_or(
            "declare it in `[workspace.dependencies]`, and write `workspace = true` here",
        );
        context.report_with(
            entry.key_span.clone(),
            NotInherited { key: entry.key.clone(), advice },
            fix,
        );
    }
}

fn is_for_development(package: &Package, entry: &Entry) -> bool {
    package.manifest.dependencies.iter().any(|dependency| {
        dependency.key_span == entry.key_span && dependency.kind == DependencyKind::Development
    })
}

/// What to settle first, if inheriting `shared` would not mean what `own` does.
fn obstacle(own: &Declared, shared: &Declared, target: &Package) -> Option<&'static str> {
    let parse = |range: &str| VersionReq::parse(range).ok();
    let range_fits = match (&own.range, &shared.range) {
        (Some(own), Some(shared)) => {
            own == shared || parse(own).is_some_and(|own| Some(own) == parse(shared))
        }
        (None, Some(shared)) => parse(shared)
            .zip(target.written_version.as_ref())
            .is_some_and(|(range, version)| range.matches(version)),
        (own, None) => own.is_none(),
    };
    if (&own.name, &own.folder, &own.registry) != (&shared.name, &shared.folder, &shared.registry) {
        Some(
            "this key means another crate or registry elsewhere in the workspace; rename one, then inherit it",
        )
    } else if !range_fits {
        Some("the workspace asks for another `version`; agree on one, then inherit it")
    } else if shared.default_features && !own.default_features {
        Some(
            "set `default-features = false` in `[workspace.dependencies]` first; a member cannot turn them off",
        )
    } else if !shared.features.iter().all(|feature| own.features.contains(feature)) {
        Some(
            "`[workspace.dependencies]` turns on more features; move them to the members that want them, then inherit it",
        )
    } else {
        None
    }
}

/// Writes `workspace = true` in place of the first key that moves, and drops the others.
fn inherit(source: &Source, dependency: &Entry, shared: &Declared) -> Option<Vec<Splice>> {
    let (text, fields) = (source.text(), dependency.node.entries());
    let moves = |field: &Entry| MOVED.contains(&field.key.as_str());
    if !fields.iter().all(|field| moves(field) || KEPT.contains(&field.key.as_str())) {
        return None;
    }
    let is_inline = layout::form(text, &dependency.node) == Form::Pair;
    let position = fields.iter().position(moves)?;
    let first = &fields[position];
    let mut replacement = "workspace = true".to_owned();
    if !shared.default_features && default_features(&dependency.node).is_none() {
        let gap =
            if is_inline { [", ", ""] } else { [source.line_ending(), layout::lead(text, first)] };
        replacement.extend(gap.into_iter().chain(["default-features = true"]));
    }
    let mut splices =
        vec![Splice { span: first.key_span.start..first.node.span.end, text: replacement }];
    if !is_inline && !fields.iter().all(|field| has_own_line(text, field)) {
        return None;
    }
    for [previous, field] in fields[position..].array_windows().filter(|[_, field]| moves(field)) {
        let end = field.node.span.end;
        let span = if is_inline {
            let gap = previous.node.span.end..field.key_span.start;
            (!text[gap.clone()].contains('#')).then_some(gap.start..end)?
        } else {
            let (start, line_end) =
                (layout::statement(text, field)?.start, layout::line_end(text, end));
            let above = text[..text[..start].rfind('\n')?].trim_end_matches('\r');
            // A comment behind the pair keeps the line.
            text[end..line_end]
                .find('#')
                .map_or(above.len()..line_end, |comment| start..end + comment)
        };
        splices.push(Splice { span, text: String::new() });
    }
    Some(splices)
}

/// A dotted key has not, if it stands inside an inline table.
fn has_own_line(text: &str, field: &Entry) -> bool {
    let end = field.node.span.end;
    let rest = text[end..layout::line_end(text, end)].trim_start();
    layout::statement(text, field).is_some() && (rest.is_empty() || rest.starts_with('#'))
}
