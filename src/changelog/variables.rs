//! The variables of each kind of template: one table gives both their names and their values.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{changesets, note, owner, owners, titles};
use crate::config::Config;
use crate::diagnostic::{Diagnostics, Problem, Result, Suggestion};
use crate::template::Template;
use crate::text::Spanned;
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{setting}` has no variable named `{name}`")]
#[diagnostic(help("{suggestion}"))]
struct UnknownVariable {
    setting: &'static str,
    name: String,
    suggestion: Suggestion,
}

/// A name, and the function that gives its value.
pub(super) type Variable<F> = (&'static str, F);

/// The values of the variables that `template` reads. No others are worked out.
pub(super) fn values<T>(
    template: &Template,
    variables: &[Variable<impl Fn(&T) -> Value>],
    subject: &T,
) -> BTreeMap<&'static str, Value> {
    let used =
        template.variables().filter_map(|used| variables.iter().find(|(name, _)| *name == used));
    used.map(|(name, value)| (*name, value(subject))).collect()
}

/// Renders `template` for `subject`, without blank space around the result.
pub(super) fn fill<T>(
    template: &Spanned<Template>,
    variables: &[Variable<impl Fn(&T) -> Value>],
    subject: &T,
    config: &Config,
) -> Result<String> {
    render(template, &values(template, variables, subject), config)
}

pub(super) fn render(
    template: &Spanned<Template>,
    values: &BTreeMap<&str, Value>,
    config: &Config,
) -> Result<String> {
    let text = template.render(values).map_err(|error| config.report(template.span(), error))?;
    Ok(text.trim().replace("\r\n", "\n"))
}

/// The faults of the changelog templates that show without a release.
pub(crate) fn check(workspace: &Workspace) -> Diagnostics {
    fn names<F>(variables: &[Variable<F>]) -> Vec<&'static str> {
        variables.iter().map(|(name, _)| *name).collect()
    }
    let (of_note, of_title, of_owner) =
        (names(note::VARIABLES), names(titles::VARIABLES), names(owner::VARIABLES));

    let entries = workspace.config.changelog.templates.iter();
    let entries = entries.map(|template| ("templates", Some(template), &of_note));
    let inherited = owners(workspace).map(|owner| workspace.settings(owner)).flat_map(|settings| {
        let header = settings.changelog.as_ref().and_then(|file| file.initial_header.as_ref());
        [
            ("release_title", settings.release_title.as_ref(), &of_title),
            ("changelog_version_title", settings.changelog_version_title.as_ref(), &of_title),
            ("empty_update_message", settings.empty_update_message.as_ref(), &of_owner),
            ("initial_header", header, &of_owner),
        ]
    });
    // By place in the file, so that a template which many inherit is reported once.
    let templates: BTreeMap<_, _> = entries
        .chain(inherited)
        .filter_map(|(setting, template, known)| {
            Some((template?.span().start, (setting, template?, known)))
        })
        .collect();

    let mut problems = Diagnostics::default();
    for (setting, template, known) in templates.into_values() {
        for name in template.variables().filter(|name| !known.contains(name)) {
            let suggestion = Suggestion::new(name, known);
            let problem = UnknownVariable { setting, name: name.into(), suggestion };
            problems.push(workspace.config.report(template.span(), problem));
        }
    }
    if let Some(template) = &workspace.config.changelog.changesets.template {
        for name in changesets::unknown_tokens(template) {
            let suggestion = Suggestion::new(name, changesets::TOKENS);
            let problem = UnknownVariable { setting: "template", name: name.into(), suggestion };
            problems.push(workspace.config.report(template.span(), problem));
        }
    }
    problems
}
