//! `[changesets.templates]`: a project's own start for the changesets of an artifact type.

use super::Config;
use crate::diagnostic::{Diagnostics, Problem, Suggestion};

/// What a template may read.
#[derive(Debug, Default, serde::Serialize)]
pub(crate) struct TemplateVariables<'a> {
    pub(crate) summary: &'a str,
    pub(crate) details: &'a str,
    pub(crate) packages: Vec<&'a str>,
    /// Whether one of the packages gets a major bump.
    pub(crate) breaking: bool,
    /// Whether `<!-- TYPE: ux -->` would be understood, and be true of every package.
    pub(crate) ux: bool,
}

const VARIABLES: [&str; 5] = ["summary", "details", "packages", "breaking", "ux"];

#[derive(Debug, Problem, thiserror::Error)]
#[error("a changeset template has no variable `{name}`")]
#[diagnostic(help("{suggestion}; for the author to fill in, write `[[fill in: {name}]]`"))]
struct UnknownVariable {
    name: String,
    suggestion: Suggestion,
}

pub(super) fn check(config: &Config, problems: &mut Diagnostics) {
    for template in config.changesets.templates.values() {
        let unknown: Vec<_> =
            template.variables().filter(|name| !VARIABLES.contains(name)).collect();
        for name in &unknown {
            let suggestion = Suggestion::new(name, VARIABLES);
            let problem = UnknownVariable { name: (*name).into(), suggestion };
            problems.push(config.report(template.span(), problem));
        }
        // An unknown filter shows only in use.
        let sample = TemplateVariables { packages: vec!["core"], ..TemplateVariables::default() };
        if let (Err(error), []) = (template.render(sample), &unknown[..]) {
            problems.push(config.report(template.span(), error));
        }
    }
}
