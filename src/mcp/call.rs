//! One call of a tool: a session of its own, and a result that holds all it had to say.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use rmcp::model::{CallToolResult, ContentBlock};
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::changeset::{NewChangeset, NewTarget};
use crate::config::Config;
use crate::diagnostic::{Diagnostic, Diagnostics, Result};
use crate::process::Screen;
use crate::steps::{Host, Inputs, Output, Pace, STEPS, Session, Workflow};
use crate::text::Literal;
use crate::workspace::{Workspace, find_root};

/// A problem, as a client sees it.
#[derive(Serialize)]
pub(super) struct Issue<'a> {
    severity: crate::Severity,
    message: String,
    suggestion: Option<String>,
    path: Option<&'a str>,
    line: Option<usize>,
}

pub(super) fn issues(problems: &Diagnostics) -> Vec<Issue<'_>> {
    let issues = problems.iter().map(|problem| Issue {
        severity: problem.severity(),
        message: problem.message(),
        suggestion: problem.help(),
        path: problem.path(),
        line: problem.line(),
    });
    issues.collect()
}

/// Runs `operation` in the workspace that `folder` lies in, as that is now.
pub(super) fn in_workspace(
    folder: &Path,
    operation: impl FnOnce(&mut Session) -> Result<Value>,
) -> CallToolResult {
    let host = Listener::default();
    let outcome = find_root(folder).and_then(|root| {
        let config = Arc::new(Config::load(&root));
        operation(&mut Session::new(&host, root, config, false))
    });
    result(outcome, host.warnings.into_inner())
}

/// The operation's JSON, with `ok`, and with `issues` if there were problems.
pub(super) fn result(outcome: Result<Value>, mut problems: Diagnostics) -> CallToolResult {
    let mut fields = Map::from_iter([("ok".to_owned(), outcome.is_ok().into())]);
    let build = if outcome.is_ok() { CallToolResult::success } else { CallToolResult::error };
    if let Some(Value::Object(reported)) = problems.ok(outcome) {
        fields.extend(reported);
    }
    if problems.iter().next().is_some() {
        fields.entry("issues").or_insert_with(|| json!(issues(&problems)));
    }
    let value = Value::Object(fields);
    let mut result = build(vec![ContentBlock::text(value.to_string())]);
    result.structured_content = Some(value);
    result
}

/// What `mc step NAME --format json` prints. The user's own workflows are never run.
pub(super) fn step(session: &mut Session, name: &str, given: &impl Serialize) -> Result<Value> {
    let step = STEPS.iter().find(|step| step.name == name).expect("tools name steps that exist");
    let mut inputs = Inputs::default();
    inputs.give("format", "json".into());
    for (key, value) in json!(given).as_object().into_iter().flatten() {
        let words =
            |items: &Vec<Value>| items.iter().filter_map(Value::as_str).map(Into::into).collect();
        match value {
            Value::String(text) => inputs.give(key, text.as_str().into()),
            Value::Array(items) => inputs.give(key, Literal::List(words(items))),
            _ => {}
        }
    }
    Workflow::of_step(step).run(session, inputs)?;
    Ok(json!(session.output))
}

/// A front end with no screen and no person.
#[derive(Default)]
struct Listener {
    warnings: RefCell<Diagnostics>,
}

impl Host for Listener {
    fn working(&self, _: &str, _: Pace) {}

    fn warn(&self, warning: &Diagnostic) {
        self.warnings.borrow_mut().push(warning.clone());
    }

    fn note(&self, _: &str) {}

    fn show(&self, _: &mut Output) {}

    fn screen(&self) -> Option<Screen> {
        None
    }

    fn complete(
        &self,
        _: &Workspace,
        _: NewChangeset,
        _: &NewTarget,
    ) -> Result<Option<NewChangeset>> {
        Ok(None)
    }
}
