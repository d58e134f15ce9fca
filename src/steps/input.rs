//! What a workflow or a step takes, and the values that it is given.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::diagnostic::{Problem, Suggestion};
use crate::text::Literal;

#[derive(Debug, Problem, thiserror::Error)]
pub(crate) enum InputError {
    #[error("`{value}` is not valid for the input `{name}`")]
    #[diagnostic(help("{suggestion}"))]
    NoChoice { name: String, value: String, suggestion: Suggestion },
    #[error("the input `{0}` takes one value, not a list")]
    #[diagnostic(help("give one value"))]
    Several(String),
}

/// A flag of a workflow, or a parameter of a step.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct Input {
    /// `caused_by` and `caused-by` both give the flag `--caused-by` and `inputs.caused_by`.
    pub(crate) name: String,
    /// What the flag takes.
    #[serde(rename = "type")]
    pub(crate) kind: InputKind,
    /// Its line in the help.
    pub(crate) help_text: Option<String>,
    /// Whether it must be given.
    #[serde(default)]
    pub(crate) required: bool,
    /// Its value when it is not given.
    pub(crate) default: Option<Literal>,
    /// The values of a `choice`.
    #[serde(default)]
    pub(crate) choices: Vec<String>,
    /// Its one-letter form.
    pub(crate) short: Option<char>,
    /// Whether an empty value on the command line is a mistake, rather than the same as none.
    #[serde(skip)]
    pub(crate) never_empty: bool,
    /// What help calls its value, if its flag may stand without one. It then has [`Self::BARE`].
    #[serde(skip)]
    pub(crate) optional_value: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
pub(crate) enum InputKind {
    String,
    StringList,
    Path,
    Choice,
    Boolean,
}

impl Input {
    /// What a workflow's `input = true` amounts to as well.
    pub(crate) const BARE: &str = "true";

    pub(crate) fn new(name: &str, kind: InputKind, help: &str) -> Self {
        Self {
            name: name.into(),
            kind,
            help_text: Some(help.into()),
            required: false,
            default: None,
            choices: Vec::new(),
            short: None,
            never_empty: false,
            optional_value: None,
        }
    }

    pub(crate) fn text(name: &str, help: &str) -> Self {
        Self::new(name, InputKind::String, help)
    }

    pub(crate) fn list(name: &str, help: &str) -> Self {
        Self::new(name, InputKind::StringList, help)
    }

    pub(crate) fn flag(name: &str, help: &str) -> Self {
        Self::new(name, InputKind::Boolean, help)
    }

    pub(crate) fn choice(name: &str, choices: &[&str], help: &str) -> Self {
        Self {
            choices: choices.iter().map(|choice| (*choice).into()).collect(),
            ..Self::new(name, InputKind::Choice, help)
        }
    }

    pub(crate) fn format() -> Self {
        Self::choice("format", &super::Format::NAMES, "How to print the result")
    }

    pub(crate) fn short(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    pub(crate) fn never_empty(self) -> Self {
        Self { never_empty: true, ..self }
    }

    pub(crate) fn optional_value(self, name: &'static str) -> Self {
        Self { optional_value: Some(name), ..self }
    }

    pub(crate) fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub(crate) fn or(self, default: impl Into<Literal>) -> Self {
        Self { default: Some(default.into()), ..self }
    }

    /// `value` as this input's type, since a template gives only text.
    pub(super) fn accept(&self, value: Literal) -> Result<Literal, InputError> {
        let text = match value {
            Literal::List(_) if self.kind == InputKind::StringList => return Ok(value),
            Literal::List(items) if items.len() > 1 => {
                return Err(InputError::Several(self.name.clone()));
            }
            Literal::List(items) => items.concat(),
            Literal::Bool(value) => value.to_string(),
            Literal::Text(text) => text,
        };
        let refuse = |choices: &[String]| InputError::NoChoice {
            name: self.name.clone(),
            value: text.clone(),
            suggestion: Suggestion::new(&text, choices),
        };
        match self.kind {
            InputKind::Boolean if text.is_empty() => Ok(false.into()),
            InputKind::Boolean => text
                .parse()
                .map(Literal::Bool)
                .map_err(|_| refuse(&["true".into(), "false".into()])),
            InputKind::Choice if !text.is_empty() && !self.choices.contains(&text) => {
                Err(refuse(&self.choices))
            }
            InputKind::StringList => {
                Ok(Literal::List(Some(text).filter(|text| !text.is_empty()).into_iter().collect()))
            }
            InputKind::Choice | InputKind::Path | InputKind::String => Ok(Literal::Text(text)),
        }
    }

    /// The name as templates and steps spell it, with `_` between the words.
    pub(crate) fn key(&self) -> String {
        self.name.replace('-', "_")
    }
}

/// Values by [`Input::key`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs(IndexMap<String, Supplied>);

#[derive(Clone, Debug)]
struct Supplied {
    value: Literal,
    /// False for a default.
    given: bool,
}

impl Inputs {
    pub(crate) fn give(&mut self, key: impl Into<String>, value: Literal) {
        self.0.insert(key.into(), Supplied { value, given: true });
    }

    /// Takes over the value that `other` has for `name`, if it has one.
    pub(super) fn copy(&mut self, key: &str, other: &Self, name: &str) {
        self.0.extend(other.0.get(name).map(|supplied| (key.to_owned(), supplied.clone())));
    }

    /// Gives each value the type of its input, and fills in the defaults.
    pub(super) fn conform_to(&mut self, inputs: &[Input]) -> Result<(), InputError> {
        self.0.retain(|_, supplied| supplied.value != "".into());
        for input in inputs {
            if let Some(supplied) = self.0.get_mut(&input.key()) {
                supplied.value = input.accept(supplied.value.clone())?;
            }
        }
        self.default_to(inputs);
        Ok(())
    }

    /// As templates see them: one of `inputs` that is unset is false, an empty list or empty text.
    pub(super) fn visible(&self, inputs: &[Input]) -> IndexMap<String, Literal> {
        let unset = inputs.iter().map(|input| match input.kind {
            InputKind::Boolean => (input.key(), false.into()),
            InputKind::StringList => (input.key(), Literal::List(Vec::new())),
            InputKind::Choice | InputKind::Path | InputKind::String => (input.key(), "".into()),
        });
        unset
            .chain(self.0.iter().map(|(key, supplied)| (key.clone(), supplied.value.clone())))
            .collect()
    }

    /// Fills in the defaults of `inputs` where there is no value.
    pub(crate) fn default_to(&mut self, inputs: &[Input]) {
        for input in inputs {
            if let Some(value) = input.default.clone() {
                self.0.entry(input.key()).or_insert(Supplied { value, given: false });
            }
        }
    }

    /// Whether someone asked for this value, rather than leaving it to a default.
    pub(crate) fn was_given(&self, key: &str) -> bool {
        self.0.get(key).is_some_and(|supplied| supplied.given)
    }

    /// A string that is set and not empty.
    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        self.list(key).first().map(String::as_str)
    }

    pub(crate) fn list(&self, key: &str) -> &[String] {
        match self.0.get(key).map(|supplied| &supplied.value) {
            Some(Literal::List(items)) => items,
            Some(Literal::Text(text)) if !text.is_empty() => std::slice::from_ref(text),
            _ => &[],
        }
    }

    pub(crate) fn flag(&self, key: &str) -> bool {
        self.0.get(key).is_some_and(|supplied| supplied.value == Literal::Bool(true))
    }
}
