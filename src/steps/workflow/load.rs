//! Reads the tables under `[cli]`.

use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::call::Call;
use super::scope::Scope;
use super::{Workflow, flags};
use crate::diagnostic::{Diagnostics, Problem};
use crate::steps::Input;
use crate::text::{Document, Entry, Node, Spanned};

#[derive(Debug, Problem, thiserror::Error)]
enum LoadError {
    #[error("the workflow `{0}` has no steps")]
    #[diagnostic(help("add a `[[cli.{0}.steps]]` table with a `type`"))]
    NoSteps(String),
    #[error("`{0}` cannot be typed as a command")]
    #[diagnostic(help("use a name without spaces that does not start with `-`"))]
    Unnameable(String),
}

/// A command, made of steps.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct WorkflowTable {
    /// Its line in `mc --help`.
    help_text: Option<String>,
    /// Whether every run is a dry run.
    dry_run: bool,
    /// Its flags.
    inputs: Vec<Spanned<Input>>,
    /// Offers every input of the steps as a flag.
    step_inputs: bool,
    /// What it runs, in order.
    #[schemars(schema_with = "super::schema::steps")]
    steps: Vec<IgnoredAny>,
}

pub(super) fn all(document: &Document, cli: &Node) -> Vec<Workflow> {
    cli.entries().iter().map(|entry| one(document, entry)).collect()
}

pub(super) fn one(document: &Document, Entry { key: name, key_span, node }: &Entry) -> Workflow {
    let (source, mut problems) = (&*document.source, Diagnostics::default());
    let table: WorkflowTable = document.deserialize(node, &mut problems).unwrap_or_default();
    if name.is_empty() || name.starts_with('-') || name.contains(char::is_whitespace) {
        problems.push(source.report(key_span.clone(), LoadError::Unnameable(name.clone())));
    }
    if table.steps.is_empty() && !problems.has_errors() {
        problems.push(source.report(key_span.clone(), LoadError::NoSteps(name.clone())));
    }

    let mut inputs = flags::declared(&table.inputs, source, &mut problems);
    // Read one by one, since their keys depend on their type.
    let steps = node.get("steps").map_or(&[][..], Node::items);
    let mut calls: Vec<_> =
        steps.iter().filter_map(|step| Call::read(document, step, &mut problems)).collect();
    let declared = inputs.len();
    for call in &mut calls {
        call.connect(&mut inputs, declared, table.step_inputs, source, &mut problems);
    }
    // With a step or an input missing, what it would define would be reported as unknown too.
    if calls.len() == steps.len() && declared == table.inputs.len() {
        Scope::new(&inputs, &calls).check(source, &mut problems);
    }
    let reads = calls.iter().flat_map(Call::reads).map(|(path, _)| path + "\n").collect();
    Workflow {
        name: name.clone(),
        help_text: table.help_text,
        inputs,
        problems,
        dry_run: table.dry_run,
        calls,
        reads,
    }
}
