//! The template of a command, which renders to a [`Line`] instead of to text.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, LazyLock};

use minijinja::value::{Object, ObjectRepr, ValueKind};
use minijinja::{Environment, Error, ErrorKind, Value};

use super::line::{HOLE, Invocation, Line, LineError};
use super::sketch::Sketch;
use crate::diagnostic::{Diagnostic, Problem, Result};
use crate::process::Shell;
use crate::template::{self, TemplateError, plain, reason};
use crate::text::{Span, Spanned};

#[derive(Debug, Problem, thiserror::Error)]
enum RenderError {
    #[error("cannot run `{command}`: {reason}")]
    #[diagnostic(help(
        "correct the template; `| default(\"\")` stands in for a value that may be missing"
    ))]
    Unfilled { command: String, reason: String },
    #[error("cannot run `{command}`")]
    #[diagnostic(forward(source))]
    Refused { command: String, source: LineError },
}

/// Prints each value as a JSON list of its words between two [`HOLE`]s, which nothing else holds.
static ENVIRONMENT: LazyLock<Environment> = LazyLock::new(|| {
    let mut environment = template::environment();
    environment.add_filter("raw", |value: &Value| {
        if value.is_undefined() {
            return Err(ErrorKind::UndefinedError.into());
        }
        words(value).map(|words| Value::from_object(Raw(words.join(" "))))
    });
    environment.set_formatter(|out, _, value| {
        Ok(match value.downcast_object_ref::<Raw>() {
            Some(Raw(text)) => out.write_str(text),
            None => write!(out, "{HOLE}{}{HOLE}", serde_json::Value::from(words(value)?)),
        }?)
    });
    environment
});

/// Text that `| raw` has made part of the command itself.
#[derive(Debug)]
struct Raw(String);

impl Object for Raw {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// One word for each item of a list, and one for anything else that is not empty.
fn words(value: &Value) -> Result<Vec<String>, Error> {
    let words: Vec<_> = if matches!(value.kind(), ValueKind::Seq | ValueKind::Iterable) {
        let word = |item: Value| {
            if item.is_undefined() { Err(ErrorKind::UndefinedError) } else { Ok(plain(&item)) }
        };
        value.try_iter()?.map(word).collect::<Result<_, _>>()?
    } else {
        Some(plain(value)).into_iter().filter(|word| !word.is_empty()).collect()
    };
    if words.iter().any(|word| word.contains(HOLE)) {
        let detail = "a value holds a NUL character, or is a macro or a block that prints values";
        return Err(Error::new(ErrorKind::InvalidOperation, detail));
    }
    Ok(words)
}

#[derive(Debug)]
pub(super) struct CommandTemplate {
    source: String,
    /// Names the command in messages. It holds no values, which may be secret.
    pub(super) label: String,
    pub(super) span: Span,
    /// The dotted paths of its variables.
    pub(super) reads: BTreeSet<String>,
}

impl CommandTemplate {
    /// Checks as much as can be known without the values.
    pub(super) fn new(text: &Spanned<String>, shell: &Shell) -> Result<Self, Diagnostic> {
        let source = text.to_string();
        let mut lines = source.trim().lines();
        let first = lines.next().ok_or(LineError::Empty)?;
        let label = if lines.next().is_some() { format!("{first} …") } else { first.to_owned() };
        if source.contains(HOLE) {
            return Err(LineError::Nul.into());
        }
        template::check_size(&source)?;
        let compiled = ENVIRONMENT.template_from_str(&source).map_err(|error| {
            TemplateError::Syntax { template: label.clone(), reason: reason(&error, &source) }
        })?;
        let mut reads = BTreeSet::from_iter(compiled.undeclared_variables(true));
        reads.retain(|path| {
            ENVIRONMENT.globals().all(|(global, _)| path.split('.').next() != Some(global))
        });
        Sketch::of(&source).check(shell)?;
        Ok(Self { source, label, span: text.span(), reads })
    }

    pub(super) fn invocation(&self, variables: Value, shell: &Shell) -> Result<Invocation> {
        let command = || self.label.clone();
        let rendered = ENVIRONMENT.render_str(&self.source, variables).map_err(|error| {
            RenderError::Unfilled { command: command(), reason: reason(&error, &self.source) }
        })?;
        let invocation = line(&rendered).and_then(|line| line.invocation(shell));
        Ok(invocation.map_err(|source| RenderError::Refused { command: command(), source })?)
    }
}

fn line(rendered: &str) -> Result<Line, LineError> {
    let parts = || rendered.split(HOLE);
    let text = parts().step_by(2).collect::<Vec<_>>().join(&HOLE.to_string());
    let values = parts().skip(1).step_by(2).map(serde_json::from_str).collect::<Result<_, _>>();
    Ok(Line { text, values: values.map_err(|_| LineError::Nul)? })
}
