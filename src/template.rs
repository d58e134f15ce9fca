//! Jinja templates, as the config writes them.
//!
//! Values are data: what a template prints is never rendered again, and never escaped.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use minijinja::value::{Serde, ValueKind};
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::diagnostic::Problem;

#[derive(Debug, Problem, thiserror::Error)]
pub(crate) enum TemplateError {
    #[error("the template `{template}` is not valid: {reason}")]
    #[diagnostic(help("correct it; templates are written in Jinja"))]
    Syntax { template: String, reason: String },
    #[error("the template `{template}` cannot be filled in: {reason}")]
    #[diagnostic(help("use only the variables that the documentation lists for this setting"))]
    Render { template: String, reason: String },
    #[error(
        "this template has a tag of more than {LONGEST_TAG} bytes, or more than {MOST_BRANCHES} `elif` tags"
    )]
    #[diagnostic(help("split it up, with `{{% set %}}` for the parts"))]
    TooIntricate,
}

/// A compiled template.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Template(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    source: String,
    environment: Environment<'static>,
    variables: BTreeSet<String>,
}

const NAME: &str = "template";

/// Enough to walk every file of a large release, and spent within a second.
const MOST_STEPS: u64 = 5_000_000;
const LONGEST_TAG: usize = 2048;
const MOST_BRANCHES: usize = 200;

/// The engine bounds how deep brackets and blocks nest, but recurses without end along a chain of
/// operators or of `elif`.
pub(crate) fn check_size(source: &str) -> Result<(), TemplateError> {
    let (mut rest, mut branches) = (source, 0);
    while let Some((_, after)) = rest.split_once('{') {
        rest = after;
        let close = match after.chars().next() {
            Some('{') => "}}",
            Some('%') => "%}",
            _ => continue,
        };
        let (tag, after) = after.split_once(close).unwrap_or((after, ""));
        let words = tag.trim_start_matches(['%', '-', '+']).trim_start();
        branches += usize::from(words.starts_with("elif"));
        if tag.len() > LONGEST_TAG || branches > MOST_BRANCHES {
            return Err(TemplateError::TooIntricate);
        }
        rest = after;
    }
    Ok(())
}

/// The dialect of every template: undefined names are errors, and values print as [`plain`] says.
pub(crate) fn environment() -> Environment<'static> {
    static ENVIRONMENT: LazyLock<Environment> = LazyLock::new(|| {
        let mut environment = Environment::new();
        environment.set_fuel(Some(MOST_STEPS));
        environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        environment.set_formatter(|out, _, value| Ok(out.write_str(&plain(value))?));
        environment
    });
    ENVIRONMENT.clone()
}

/// A value as people write it: nothing for null, `true` in lower case, a list joined by commas.
pub(crate) fn plain(value: &Value) -> String {
    match value.kind() {
        ValueKind::None => String::new(),
        ValueKind::Bool => value.is_true().to_string(),
        ValueKind::Seq => value
            .try_iter()
            .into_iter()
            .flatten()
            .map(|item| plain(&item))
            .collect::<Vec<_>>()
            .join(", "),
        _ => value.to_string(),
    }
}

impl Template {
    pub(crate) fn new(source: impl Into<String>) -> Result<Self, TemplateError> {
        let source = source.into();
        check_size(&source)?;
        let invalid = |error| TemplateError::Syntax {
            reason: reason(&error, &source),
            template: source.clone(),
        };
        let mut environment = environment();
        environment.add_template_owned(NAME, source.clone()).map_err(invalid)?;
        let mut variables =
            environment.get_template(NAME).map_err(invalid)?.undeclared_variables(false);
        variables.retain(|name| environment.globals().all(|(global, _)| global != name));
        Ok(Self(Arc::new(Compiled {
            source,
            environment,
            variables: variables.into_iter().collect(),
        })))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0.source
    }

    /// The top-level names that the template reads.
    pub(crate) fn variables(&self) -> impl Iterator<Item = &str> {
        self.0.variables.iter().map(String::as_str)
    }

    /// The same with their attributes, such as `release.version`, in order.
    pub(crate) fn paths(&self) -> BTreeSet<String> {
        let paths = self
            .0
            .environment
            .get_template(NAME)
            .map(|template| template.undeclared_variables(true));
        let is_variable = |path: &String| {
            path.split('.').next().is_some_and(|root| self.0.variables.contains(root))
        };
        paths.into_iter().flatten().filter(is_variable).collect()
    }

    /// What stands between the braces, if the template is one `{{ … }}` and nothing else.
    pub(crate) fn lone_expression(&self) -> Option<&str> {
        let inner = self.as_str().trim().strip_prefix("{{")?.strip_suffix("}}")?;
        (!inner.contains("}}")).then(|| inner.trim())
    }

    /// The items, if the template is one expression that gives a list.
    pub(crate) fn lone_list(&self, context: &Value) -> Option<Vec<String>> {
        let value = self
            .0
            .environment
            .compile_expression_owned(self.lone_expression()?.to_owned())
            .ok()?
            .eval(context.clone())
            .ok()?;
        let items = value
            .try_iter()
            .ok()
            .filter(|_| matches!(value.kind(), ValueKind::Seq | ValueKind::Iterable))?;
        Some(items.map(|item| plain(&item)).collect())
    }

    pub(crate) fn render(&self, variables: impl Serialize) -> Result<String, TemplateError> {
        let template = self.0.environment.get_template(NAME);
        template.and_then(|template| template.render(Serde(variables))).map_err(|error| {
            TemplateError::Render {
                reason: reason(&error, self.as_str()),
                template: self.as_str().to_owned(),
            }
        })
    }
}

/// What went wrong, quoting the part of `source` at fault.
pub(crate) fn reason(error: &minijinja::Error, source: &str) -> String {
    if error.kind() == minijinja::ErrorKind::OutOfFuel {
        return format!("it takes more than the limit of {MOST_STEPS} steps");
    }
    let what = error.detail().map_or_else(|| error.kind().to_string(), str::to_owned);
    match error.range().and_then(|range| source.get(range)) {
        Some(part) if !what.contains(part) => format!("{what} at `{part}`"),
        _ => what,
    }
}

impl TryFrom<String> for Template {
    type Error = TemplateError;

    fn try_from(source: String) -> Result<Self, TemplateError> {
        Self::new(source)
    }
}

impl From<Template> for String {
    fn from(template: Template) -> Self {
        template.as_str().to_owned()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn values_print_plainly_and_are_never_rendered_again() {
        let template = Template::new("{{ a }}|{{ b }}|{{ c }}|{{ d }}").unwrap();
        let text =
            template.render(json!({"a": null, "b": true, "c": ["x", "y"], "d": "<{{ a }}>"}));
        assert_eq!(text.unwrap(), "|true|x, y|<{{ a }}>");
    }

    #[test]
    fn an_undefined_name_is_an_error() {
        assert!(Template::new("{{ verison }}").unwrap().render(json!({"version": "1"})).is_err());
    }
}
