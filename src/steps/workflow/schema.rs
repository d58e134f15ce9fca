//! The JSON Schema of `[cli]`, in which each type of step takes its own inputs.

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Map, Value, json};

use super::Workflow;
use super::binding::Binding;
use super::call::{Shortcuts, StepTable};
use super::load::WorkflowTable;
use crate::steps::command::CommandTable;
use crate::steps::{STEPS, Step};

impl Workflow {
    /// The schema of the table that holds the workflows.
    pub(crate) fn schema(generator: &mut SchemaGenerator) -> Value {
        json!({
            "description": "Workflows, by name. Each adds the command `mc NAME`, or replaces it.",
            "type": "object",
            "additionalProperties": generator.subschema_for::<WorkflowTable>(),
        })
    }
}

pub(super) fn steps(generator: &mut SchemaGenerator) -> Schema {
    let mut forms = vec![table::<CommandTable>("Command", "Run a program", generator)];
    forms.extend(STEPS.iter().map(|step| built_in(step, generator)));
    json_schema!({ "type": "array", "items": { "anyOf": forms } })
}

fn table<Own: JsonSchema>(name: &str, about: &str, generator: &mut SchemaGenerator) -> Value {
    let mut table = StepTable::<Own>::json_schema(generator).to_value();
    table["description"] = about.into();
    table["properties"]["type"] = json!({ "description": about, "const": name });
    table
}

fn built_in(step: &Step, generator: &mut SchemaGenerator) -> Value {
    let mut inputs = Map::new();
    for input in (step.inputs)() {
        let mut value = generator.subschema_for::<Binding>().to_value();
        value["description"] = json!(input.help_text);
        inputs.extend([input.key(), input.key().replace('_', "-")].map(|key| (key, value.clone())));
    }
    let mut table = table::<Shortcuts>(step.name, step.about, generator);
    table["properties"]["inputs"]["anyOf"] = json!([
        { "type": "array", "items": { "enum": inputs.keys().collect::<Vec<_>>() } },
        { "type": "object", "properties": inputs },
    ]);
    table
}
