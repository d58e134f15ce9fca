//! A `[cli.NAME]` table, checked and ready to run.
//!
//! A faulty workflow still loads, with its problems. They fail its own run and validation, and no
//! other command.

mod binding;
mod call;
mod condition;
mod flags;
mod load;
mod runner;
mod schema;
mod scope;

use std::sync::Arc;

use self::call::Call;
use super::{Input, Step};
use crate::config::Config;
use crate::diagnostic::Diagnostics;
use crate::text::{Document, Format, Node, Source};

#[derive(Debug, Default)]
pub(crate) struct Workflow {
    pub(crate) name: String,
    pub(crate) help_text: Option<String>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) problems: Diagnostics,
    /// Whether every run is a dry run.
    dry_run: bool,
    calls: Vec<Call>,
    /// Every variable that its templates read, one a line.
    reads: String,
}

impl Workflow {
    /// The default workflows, with those of `config` in their place or after them.
    pub(crate) fn all(config: &Config) -> Vec<Self> {
        let mut workflows = defaults();
        for own in Self::configured(config) {
            match workflows.iter_mut().find(|default| default.name == own.name) {
                Some(default) => *default = own,
                None => workflows.push(own),
            }
        }
        workflows
    }

    /// The one of [`Self::all`] that has this name, without the cost of checking the others.
    pub(crate) fn named(config: &Config, name: &str) -> Option<Self> {
        let find = |document: &Document, cli: &Node| {
            let entry = cli.entries().iter().find(|entry| entry.key == name)?;
            Some(load::one(document, entry))
        };
        config.workflows().and_then(|(document, cli)| find(document, cli)).or_else(|| {
            let document = default_tables();
            find(&document, document.root.get("cli")?)
        })
    }

    /// What is wrong with the workflows of `config`.
    pub(crate) fn check(config: &Config) -> Diagnostics {
        Self::configured(config).into_iter().flat_map(|workflow| workflow.problems).collect()
    }

    /// The workflow that runs `step` alone.
    pub(crate) fn of_step(step: &'static Step) -> Self {
        Self {
            name: step.command_name(),
            help_text: Some(step.about.into()),
            inputs: (step.inputs)(),
            calls: vec![Call::plain(step)],
            ..Self::default()
        }
    }

    fn configured(config: &Config) -> Vec<Self> {
        config.workflows().map(|(document, cli)| load::all(document, cli)).unwrap_or_default()
    }
}

fn default_tables() -> Document {
    let source = Arc::new(Source::new("defaults.toml", include_str!("../defaults.toml")));
    Document::parse(source, Format::Toml).expect("the default workflows are valid TOML")
}

fn defaults() -> Vec<Workflow> {
    let document = default_tables();
    document.root.get("cli").map(|cli| load::all(&document, cli)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_default_workflows_are_sound() {
        let workflows = super::defaults();
        assert!(workflows.iter().any(|workflow| workflow.name == "release"));
        for workflow in workflows {
            assert_eq!(workflow.problems.to_string(), "");
        }
    }
}
