//! One entry of a workflow's `steps`: what runs, when, and with which inputs.

use std::sync::Arc;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::binding::Binding;
use super::condition::Condition;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Suggestion};
use crate::steps::command::{Command, CommandTable};
use crate::steps::{Input, STEPS, Step};
use crate::template::Template;
use crate::text::{Document, Literal, Node, Source, Span, Spanned};

/// Inputs that a workflow offers as flags without declaring them, if one of its steps takes them.
const IMPLIED: [&str; 5] = ["format", "diff", "prepared_release", "allow_bump", "allow_empty"];

/// Inputs of monochange's steps whose feature `mc` lacks. None changes a version or a tag.
const LACKING: [&str; 10] = [
    "backend",
    "commit_backend",
    "fail_on_duplicate",
    "hosted_auth",
    "hosted_url",
    "oidc_audience",
    "release_json",
    "show_all",
    "stream_output",
    "write_empty_release_record",
];

#[derive(Debug, Problem, thiserror::Error)]
enum CallError {
    #[error("this step has no `type`")]
    #[diagnostic(help("add one, such as `type = \"Command\"`"))]
    NoType,
    #[error("there is no step of the type `{name}`")]
    #[diagnostic(help("{suggestion}"))]
    UnknownType { name: String, suggestion: Suggestion },
    #[error("`{step}` takes no input `{name}`")]
    #[diagnostic(help("{suggestion}"))]
    NotTaken { step: &'static str, name: String, suggestion: Suggestion },
    #[error("`mc` does not support the input `{0}`, and ignores it")]
    #[diagnostic(severity(Warning), help("remove it; versions and tags are the same without it"))]
    Lacking(String),
    #[error("the workflow declares no input `{name}`")]
    #[diagnostic(help("add it to the workflow's `inputs`, or {suggestion}"))]
    NotDeclared { name: String, suggestion: Suggestion },
    #[error("`{step}` needs the input `{name}`")]
    #[diagnostic(help("declare it on the workflow, or set it in this step's `inputs`"))]
    Required { step: &'static str, name: String },
}

#[derive(Debug)]
pub(super) enum Action {
    BuiltIn(&'static Step),
    Command(Box<Command>),
}

#[derive(Debug)]
pub(super) struct Call {
    pub(super) action: Action,
    pub(super) name: Option<String>,
    pub(super) when: Option<Spanned<Condition>>,
    pub(super) always_run: bool,
    pub(super) show_progress: bool,
    /// The workflow's inputs that reach the step under their own names.
    pub(super) passed: Vec<String>,
    /// The inputs that the step's own table sets, by key.
    pub(super) bound: IndexMap<String, Spanned<Binding>>,
    /// Its `type` in the config. `None` for a step that is run on its own.
    pub(super) place: Option<(Arc<Source>, Span)>,
    /// The list form of `inputs`, which is empty for the table form and `None` without `inputs`.
    listed: Option<Vec<Spanned<String>>>,
}

#[derive(Deserialize, JsonSchema)]
pub(super) struct StepTable<Own> {
    #[serde(rename = "type")]
    #[schemars(with = "String")]
    _kind: IgnoredAny,
    /// What progress calls the step.
    name: Option<String>,
    /// The step is skipped unless this template gives `true` or a number other than 0.
    when: Option<Spanned<Condition>>,
    /// Whether it runs even after a step has failed.
    #[serde(default)]
    always_run: bool,
    /// `false` keeps progress out of the step's way.
    show_progress: Option<bool>,
    /// The workflow's inputs that it gets, or a table of values.
    inputs: Option<InputsKey>,
    #[serde(rename = "$rest")]
    #[schemars(flatten)]
    own: Own,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(untagged)]
enum InputsKey {
    List(Vec<Spanned<String>>),
    Table(IndexMap<String, Spanned<Binding>>),
}

/// Inputs that may also be written as keys of the step.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Shortcuts {
    /// Turns the input `allow_empty` on.
    allow_empty_changesets: Option<Spanned<bool>>,
    /// Turns the input of this name on.
    no_verify: Option<Spanned<bool>>,
    /// Turns the input of this name on.
    stage_all: Option<Spanned<bool>>,
    /// Turns the input of this name on.
    update_release_json: Option<Spanned<bool>>,
}

impl Call {
    /// `step` with every input passed on.
    pub(super) fn plain(step: &'static Step) -> Self {
        Self {
            action: Action::BuiltIn(step),
            name: None,
            when: None,
            always_run: false,
            show_progress: true,
            passed: (step.inputs)().iter().map(Input::key).collect(),
            bound: IndexMap::new(),
            place: None,
            listed: None,
        }
    }

    pub(super) fn read(
        document: &Document,
        node: &Node,
        problems: &mut Diagnostics,
    ) -> Option<Self> {
        let kind = node.get("type").and_then(|kind| Some((kind, kind.as_str()?)));
        let (kind, name) =
            problems.ok(kind.ok_or_else(|| document.report(node, CallError::NoType)))?;
        if name == "Command" {
            let action = |table: CommandTable, problems: &mut Diagnostics| {
                let command = problems.ok(Command::new(table, &document.source))?;
                Some((Action::Command(Box::new(command)), Vec::new()))
            };
            return Self::from_table(document, node, kind, problems, action);
        }
        let step = STEPS.iter().find(|step| step.name == name).ok_or_else(|| {
            let suggestion =
                Suggestion::new(name, STEPS.iter().map(|step| step.name).chain(["Command"]));
            document.report(kind, CallError::UnknownType { name: name.into(), suggestion })
        });
        let step = problems.ok(step)?;
        Self::from_table(document, node, kind, problems, |keys: Shortcuts, _| {
            let keys = [
                ("allow_empty", keys.allow_empty_changesets),
                ("no_verify", keys.no_verify),
                ("stage_all", keys.stage_all),
                ("update_release_json", keys.update_release_json),
            ];
            // A key that is false says what the default does, and must not overrule a flag.
            let set = keys
                .into_iter()
                .filter_map(|(key, value)| Some((key, value.filter(|value| **value)?.span())));
            Some((Action::BuiltIn(step), set.collect()))
        })
    }

    /// `action` makes the action from the keys that only its type has, and says which inputs they turn on.
    fn from_table<Own: DeserializeOwned>(
        document: &Document,
        node: &Node,
        kind: &Node,
        problems: &mut Diagnostics,
        action: impl FnOnce(Own, &mut Diagnostics) -> Option<(Action, Vec<(&'static str, Span)>)>,
    ) -> Option<Self> {
        let table: StepTable<Own> = document.deserialize(node, problems)?;
        let (action, turned_on) = action(table.own, problems)?;
        let (listed, bound) = match table.inputs {
            None => (None, IndexMap::new()),
            Some(InputsKey::List(names)) => (Some(names), IndexMap::new()),
            Some(InputsKey::Table(bound)) => (Some(Vec::new()), bound),
        };
        let turned_on = turned_on
            .into_iter()
            .map(|(key, span)| (key.to_owned(), Spanned::new(Binding::Bool(true), span)));
        Some(Self {
            action,
            name: table.name,
            when: table.when,
            always_run: table.always_run,
            show_progress: table.show_progress.unwrap_or(true),
            passed: Vec::new(),
            bound: turned_on
                .chain(bound.into_iter().map(|(name, binding)| (name.replace('-', "_"), binding)))
                .collect(),
            place: Some((Arc::clone(&document.source), kind.span.clone())),
            listed,
        })
    }

    /// Decides which of the workflow's `inputs` reach this step, and adds those that it implies.
    /// The first `declared` of them are the workflow's own.
    pub(super) fn connect(
        &mut self,
        inputs: &mut Vec<Input>,
        declared: usize,
        offer_all: bool,
        source: &Source,
        problems: &mut Diagnostics,
    ) {
        let listed = self.listed.iter().flatten().map(|name| (name.replace('-', "_"), name.span()));
        let listed: Vec<_> = listed.collect();
        if let Action::BuiltIn(step) = self.action {
            let taken = (step.inputs)();
            for input in &taken {
                let key = input.key();
                let position = inputs.iter().position(|offered| offered.key() == key);
                let implied = (offer_all || IMPLIED.contains(&key.as_str()))
                    && position.is_none_or(|at| at >= declared);
                if implied && position.is_none() && !self.bound.contains_key(&key) {
                    let short = input
                        .short
                        .filter(|_| inputs.iter().all(|offered| offered.short != input.short));
                    inputs.push(Input { short, ..input.clone() });
                }
                if implied
                    || position.is_some()
                        && (self.listed.is_none() || listed.iter().any(|(name, _)| *name == key))
                {
                    self.passed.push(key);
                } else if input.required
                    && input.default.is_none()
                    && !self.bound.contains_key(&key)
                {
                    problems.push(self.report(CallError::Required { step: step.name, name: key }));
                }
            }
            self.check_taken(step, &taken, &listed, source, problems);
        }
        for (name, span) in
            listed.into_iter().filter(|(name, _)| inputs.iter().all(|input| input.key() != *name))
        {
            let suggestion = Suggestion::new(&name, inputs.iter().map(Input::key));
            problems.push(source.report(span, CallError::NotDeclared { name, suggestion }));
        }
    }

    /// Checks that the step takes each input that is named for it, and each value that is known already.
    fn check_taken(
        &self,
        step: &Step,
        taken: &[Input],
        listed: &[(String, Span)],
        source: &Source,
        problems: &mut Diagnostics,
    ) {
        let bound = self.bound.iter().map(|(name, binding)| (name.clone(), binding.span()));
        for (name, span) in listed.iter().cloned().chain(bound) {
            match taken.iter().find(|input| input.key() == name) {
                Some(input) => {
                    let checked = self.constant(&name).map(|value| input.accept(value));
                    problems.extend(
                        checked.and_then(Result::err).map(|error| source.report(span, error)),
                    );
                }
                None if LACKING.contains(&name.as_str()) => {
                    problems.push(source.report(span, CallError::Lacking(name)))
                }
                None => {
                    let suggestion = Suggestion::new(&name, taken.iter().map(Input::key));
                    problems.push(
                        source.report(
                            span,
                            CallError::NotTaken { step: step.name, name, suggestion },
                        ),
                    );
                }
            }
        }
    }

    /// The value that the step's table gives `key`, if it depends on nothing.
    pub(super) fn constant(&self, key: &str) -> Option<Literal> {
        let binding = self.bound.get(key)?;
        let fixed =
            binding.templates().iter().all(|template| template.variables().next().is_none());
        fixed.then(|| binding.evaluate(&minijinja::context! {}).ok())?
    }

    /// The dotted variables that `when` and `inputs` read, which see the workflow's inputs.
    pub(super) fn outer_reads(&self) -> Vec<(String, Span)> {
        let when = self.when.iter().map(|when| (std::slice::from_ref(&when.0), when.span()));
        let bound = self.bound.values().map(|binding| (binding.templates(), binding.span()));
        let reads = |(templates, span): (&[Template], Span)| -> Vec<_> {
            templates.iter().flat_map(Template::paths).map(|path| (path, span.clone())).collect()
        };
        when.chain(bound).flat_map(reads).collect()
    }

    /// Those that a command line reads, which also sees the step's own inputs.
    pub(super) fn inner_reads(&self) -> Vec<(String, Span)> {
        match &self.action {
            Action::BuiltIn(_) => Vec::new(),
            Action::Command(command) => command.reads(),
        }
    }

    pub(super) fn reads(&self) -> Vec<(String, Span)> {
        [self.outer_reads(), self.inner_reads()].concat()
    }

    pub(super) fn label(&self) -> &str {
        self.name.as_deref().unwrap_or_else(|| match &self.action {
            Action::BuiltIn(step) => step.name,
            Action::Command(command) => command.label(),
        })
    }

    /// Places `problem` at this step, if it stands in a file.
    pub(super) fn report(&self, problem: impl Into<Diagnostic>) -> Diagnostic {
        match &self.place {
            Some((source, span)) => source.report(span.clone(), problem),
            None => problem.into(),
        }
    }
}
