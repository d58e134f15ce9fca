//! `cargo/dependency-field-order`

use super::{dependency_tables, layout};
use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::lint::context::ManifestContext;
use crate::lint::options::Setting;
use crate::lint::rule::Check;
use crate::lint::{Fix, Rule, reorder};

pub(super) const RULE: Rule = Rule {
    id: "cargo/dependency-field-order",
    summary: "A dependency whose keys are out of order",
    explanation: "Dependencies are easier to scan when all are written alike: `workspace` or \
        `version` first, then `default-features`, then `features`, then the rest in any order.\n\n\
        The fix moves the keys, each with its comments.",
    bad: r#"[package]
name = "app"
version = "1.0.0"

[dependencies]
serde = { features = ["derive"], version = "1" }
"#,
    good: r#"[package]
name = "app"
version = "1.0.0"

[dependencies]
serde = { version = "1", features = ["derive"] }
"#,
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Cargo, check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the keys of `{0}` are out of order")]
#[diagnostic(help(
    "write `workspace` or `version`, `default-features`, `features`, then the rest"
))]
struct OutOfOrder(String);

fn check(context: &mut ManifestContext) {
    let (source, text) = (context.source, context.source.text());
    for dependency in dependency_tables(context.root()).flat_map(|table| table.node.entries()) {
        let fields = dependency.node.entries();
        let Some([_, misplaced]) =
            fields.array_windows().find(|[a, b]| rank(&b.key) < rank(&a.key))
        else {
            continue;
        };
        let ranked: Option<Vec<_>> = fields
            .iter()
            .map(|field| {
                let is_pair = layout::form(text, &field.node) == layout::Form::Pair;
                Some((layout::statement(text, field).filter(|_| is_pair)?, rank(&field.key)))
            })
            .collect();
        let fix = ranked
            .and_then(|ranked| reorder::sort(text, &ranked)?.1)
            .map(|splices| Fix::new("put the keys in order").splices(source, splices));
        context.report_with(misplaced.key_span.clone(), OutOfOrder(dependency.key.clone()), fix);
    }
}

fn rank(key: &str) -> u8 {
    match key {
        "workspace" | "version" => 0,
        "default-features" | "default_features" => 1,
        "features" => 2,
        _ => 3,
    }
}
