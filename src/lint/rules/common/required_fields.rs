//! The metadata that a published package must have.

use super::{is_publishable, name_span};
use crate::diagnostic::{Problem, quoted};
use crate::lint::context::ManifestContext;
use crate::lint::options::{Setting, Unset};
use crate::text::{Node, Value};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{package}` can be published, but has no {fields}")]
#[diagnostic(help("fill in what is missing, or change the rule's `fields`"))]
struct Missing {
    package: String,
    fields: String,
}

/// The `fields` option.
pub(in crate::lint::rules) const fn fields(default: &'static [&'static str]) -> Setting {
    Setting { name: "fields", default: Unset::List(default), about: "The fields that must be set" }
}

/// Reports, in one finding, the `fields` for which `value` finds nothing or something blank.
pub(in crate::lint::rules) fn check<'a>(
    context: &mut ManifestContext,
    fields: &Setting,
    value: impl Fn(&str) -> Option<&'a Node>,
) {
    if !is_publishable(context) {
        return;
    }
    let mut missing = context.options.list(fields);
    missing.retain(|field| value(field).is_none_or(is_blank));
    if !missing.is_empty() {
        let problem = Missing { package: context.package.name().into(), fields: quoted(missing) };
        let span = name_span(context);
        context.report(span, problem);
    }
}

fn is_blank(node: &Node) -> bool {
    matches!(node.value, Value::Null) || node.as_str().is_some_and(|text| text.trim().is_empty())
}
