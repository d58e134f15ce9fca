//! A `[cli.NAME]` table, read into a [`Workflow`].

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;

use super::{Input, STEPS, Step};
use crate::diagnostic::Diagnostics;
use crate::text::{Document, Format, Source};

#[derive(Debug)]
pub(crate) struct Workflow {
    pub(crate) name: String,
    pub(crate) help_text: Option<String>,
    pub(crate) inputs: Vec<Input>,
    pub(super) steps: Vec<&'static Step>,
}

#[derive(Deserialize)]
struct WorkflowTable {
    help_text: Option<String>,
    /// Offers every input of the steps as a flag.
    #[serde(default)]
    step_inputs: bool,
    steps: Vec<StepTable>,
}

#[derive(Deserialize)]
struct StepTable {
    #[serde(rename = "type")]
    kind: String,
}

impl Workflow {
    pub(crate) fn defaults() -> Vec<Self> {
        let source = Arc::new(Source::new("defaults.toml", include_str!("defaults.toml")));
        let document =
            Document::parse(source, Format::Toml).expect("the default workflows are valid TOML");
        let tables = document
            .root
            .get("cli")
            .and_then(|cli| document.deserialize(cli, &mut Diagnostics::default()));
        let tables: IndexMap<String, WorkflowTable> = tables.unwrap_or_default();
        let workflow = |(name, table): (String, WorkflowTable)| {
            let find =
                |step: &StepTable| STEPS.iter().copied().find(|known| known.name == step.kind);
            let steps: Vec<_> = table.steps.iter().filter_map(find).collect();
            let inputs = steps
                .iter()
                .filter(|_| table.step_inputs)
                .flat_map(|step| (step.inputs)())
                .collect();
            Self { name, help_text: table.help_text, inputs, steps }
        };
        tables.into_iter().map(workflow).collect()
    }

    /// The workflow that runs `step` alone.
    pub(crate) fn of_step(step: &'static Step) -> Self {
        Self {
            name: step.command_name(),
            help_text: Some(step.about.into()),
            inputs: (step.inputs)(),
            steps: vec![step],
        }
    }
}
