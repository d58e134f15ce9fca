//! Checks that each step comes after those that it needs, and reads only what is defined by then.

use super::call::{Action, Call};
use crate::diagnostic::{Diagnostics, Problem, Suggestion};
use crate::steps::{Input, STEPS};
use crate::text::Source;

/// What every template can read.
const ALWAYS: [&str; 5] = ["inputs", "steps", "project_root", "config_path", "config"];

#[derive(Debug, Problem, thiserror::Error)]
enum ScopeError {
    #[error("there is no variable `{name}`")]
    #[diagnostic(help("{suggestion}"))]
    Unknown { name: String, suggestion: Suggestion },
    #[error("`{name}` is not defined at this step")]
    #[diagnostic(help("put a `{step}` step before this one"))]
    TooEarly { name: String, step: &'static str },
    #[error("the workflow declares no input `{name}`")]
    #[diagnostic(help("add it to the workflow's `inputs`, or {suggestion}"))]
    UnknownInput { name: String, suggestion: Suggestion },
    #[error("no earlier command has the id `{name}`")]
    #[diagnostic(help("give that step `id = \"{name}\"`, or {suggestion}"))]
    UnknownId { name: String, suggestion: Suggestion },
    #[error("an earlier command has the id `{0}` too")]
    #[diagnostic(help("give each its own"))]
    IdTaken(String),
    #[error("`{step}` uses the result of `{needed}`, which comes after it")]
    #[diagnostic(help("move this step below `{needed}`"))]
    OutOfOrder { step: &'static str, needed: &'static str },
}

pub(super) struct Scope<'a> {
    calls: &'a [Call],
    inputs: Vec<String>,
    /// These three grow step by step.
    roots: Vec<&'static str>,
    ids: Vec<&'a str>,
    done: Vec<&'static str>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(inputs: &[Input], calls: &'a [Call]) -> Self {
        Self {
            calls,
            inputs: inputs.iter().map(Input::key).collect(),
            roots: ALWAYS.into(),
            ids: Vec::new(),
            done: Vec::new(),
        }
    }

    pub(super) fn check(mut self, source: &Source, problems: &mut Diagnostics) {
        for call in self.calls {
            let own: Vec<_> = call.bound.keys().cloned().collect();
            for (reads, own) in [(call.outer_reads(), &[][..]), (call.inner_reads(), &own)] {
                let faults = reads
                    .into_iter()
                    .filter_map(|(path, span)| Some((span, self.resolve(&path, own).err()?)));
                problems.extend(faults.map(|(span, fault)| source.report(span, fault)));
            }
            match &call.action {
                Action::BuiltIn(step) => {
                    let missed = step
                        .after
                        .iter()
                        .filter(|needed| !self.done.contains(needed) && self.has(needed));
                    problems.extend(missed.map(|needed| {
                        call.report(ScopeError::OutOfOrder { step: step.name, needed })
                    }));
                    self.roots.extend(step.defines);
                    self.done.push(step.name);
                }
                Action::Command(command) => match command.id() {
                    Some(id) if self.ids.contains(&id.as_str()) => {
                        problems.push(source.report(id.span(), ScopeError::IdTaken(id.to_string())))
                    }
                    id => self.ids.extend(id.map(|id| id.as_str())),
                },
            }
        }
    }

    fn has(&self, name: &str) -> bool {
        self.calls
            .iter()
            .any(|call| matches!(call.action, Action::BuiltIn(step) if step.name == name))
    }

    /// `own` are the inputs that the step itself sets.
    fn resolve(&self, path: &str, own: &[String]) -> Result<(), ScopeError> {
        let mut parts = path.split('.');
        let inputs = || self.inputs.iter().chain(own);
        match (parts.next().unwrap_or_default(), parts.next()) {
            ("inputs", Some(name)) if !inputs().any(|input| input == name) => {
                Err(ScopeError::UnknownInput {
                    name: name.into(),
                    suggestion: Suggestion::new(name, inputs()),
                })
            }
            ("steps", Some(name)) if !self.ids.contains(&name) => Err(ScopeError::UnknownId {
                name: name.into(),
                suggestion: Suggestion::new(name, &self.ids),
            }),
            (root, _) if self.roots.contains(&root) => Ok(()),
            (root, _) => Err(match STEPS.iter().find(|step| step.defines.contains(&root)) {
                Some(step) => ScopeError::TooEarly { name: root.into(), step: step.name },
                None if inputs().any(|input| input == root) => ScopeError::Unknown {
                    name: root.into(),
                    suggestion: Suggestion::Nearest(format!("inputs.{root}")),
                },
                None => ScopeError::Unknown {
                    name: root.into(),
                    suggestion: Suggestion::new(root, &self.roots),
                },
            }),
        }
    }
}
