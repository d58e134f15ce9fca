//! Runs the steps of a workflow, in order.

use super::{Format, Inputs, Session, Workflow};
use crate::diagnostic::Result;

impl Workflow {
    /// The results are in the session's output afterwards, also those from before a failure.
    pub(crate) fn run(&self, session: &mut Session, mut inputs: Inputs) -> Result<()> {
        inputs.default_to(&self.inputs);
        session.command.clone_from(&self.name);
        session.output.format = inputs.text("format").and_then(Format::parse).unwrap_or_default();
        self.steps.iter().try_for_each(|step| (step.run)(session, &inputs))
    }
}
