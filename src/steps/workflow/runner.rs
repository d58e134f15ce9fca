//! Runs the steps of a workflow, in order.

use super::Workflow;
use super::call::{Action, Call};
use crate::diagnostic::{Diagnostics, Problem, Result, slashed};
use crate::steps::variables::Variables;
use crate::steps::{CHECKS, Format, Inputs, Pace, Session, config, prepare_release};
use crate::{config::FILE, process};

/// The steps that commit a prepared release.
const COMMITTING: &[&str] = &["CommitRelease", "OpenReleaseRequest"];

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{step}` needs a value for `{name}`")]
#[diagnostic(help("pass `--{}`", name.replace('_', "-")))]
struct Unset {
    step: &'static str,
    name: String,
}

#[derive(Debug, Problem, thiserror::Error)]
#[error("interrupted before `{0}`")]
struct Interrupted(String);

impl Workflow {
    /// The results are in the session's output afterwards, also those from before a failure.
    pub(crate) fn run(&self, session: &mut Session, mut inputs: Inputs) -> Result<()> {
        session.warn(&self.problems.clone().into_warnings()?);
        inputs.default_to(&self.inputs);
        session.command.clone_from(&self.name);
        session.dry_run |= self.dry_run;
        session.output.format = self.format(&inputs);
        session.variables = Variables::for_templates(self.reads.clone());
        define_workspace(session)?;

        let mut failures = Diagnostics::default();
        for (index, call) in self.calls.iter().enumerate() {
            if process::interrupted() {
                if !failures.has_errors() {
                    failures.push(Interrupted(call.label().into()));
                }
                break;
            }
            if call.always_run || !failures.has_errors() {
                failures.ok(self.run_call(index, call, session, &inputs));
            }
        }
        session.scratch.clear();
        failures.into_warnings().map(drop)
    }

    /// Settled before the first step, so that no command prints into what turns out to be JSON.
    fn format(&self, inputs: &Inputs) -> Format {
        let mut fixed = Inputs::default();
        for call in self.calls.iter().filter(|call| matches!(call.action, Action::BuiltIn(_))) {
            match (
                call.constant("format"),
                call.bound.get("format").and_then(|binding| binding.forwarded()),
            ) {
                (Some(value), _) => fixed.give("format", value),
                (_, Some(name)) => fixed.copy("format", inputs, name),
                _ => {}
            }
        }
        let asked = inputs.text("format");
        let format =
            asked.filter(|_| inputs.was_given("format")).or(fixed.text("format")).or(asked);
        format.and_then(Format::parse).unwrap_or_default()
    }

    /// The types of step that will run after this one. A condition that reads what is not defined
    /// yet is taken to hold.
    fn steps_after(&self, index: usize, session: &Session) -> Vec<&'static str> {
        let runs = |call: &&Call| {
            let when = call.when.as_ref();
            when.is_none_or(|when| when.holds(&session.variables.context()).unwrap_or(true))
        };
        let name = |call: &Call| match call.action {
            Action::BuiltIn(step) => Some(step.name),
            Action::Command(_) => None,
        };
        self.calls[index + 1..].iter().filter(runs).filter_map(name).collect()
    }

    fn run_call(
        &self,
        index: usize,
        call: &Call,
        session: &mut Session,
        given: &Inputs,
    ) -> Result<()> {
        session.variables.define("inputs", given.visible(&self.inputs));
        if let Some(when) = &call.when
            && !when.holds(&session.variables.context()).map_err(|error| call.report(error))?
        {
            return Ok(());
        }
        if self.calls.len() > 1 && call.show_progress {
            session.host.working(
                &format!("[{}/{}] {}", index + 1, self.calls.len(), call.label()),
                Pace::Slow,
            );
        }
        match &call.action {
            Action::BuiltIn(step) => {
                let taken = (step.inputs)();
                let mut inputs = Inputs::default();
                call.passed.iter().for_each(|key| inputs.copy(key, given, key));
                bind(call, session, given, &mut inputs)?;
                inputs.conform_to(&taken).map_err(|error| call.report(error))?;
                if let Some(unset) = taken
                    .iter()
                    .find(|input| input.required && inputs.list(&input.key()).is_empty())
                {
                    return Err(Unset { step: step.name, name: unset.key() }.into());
                }
                let later = self.steps_after(index, session);
                session.commits_later = later.iter().any(|name| COMMITTING.contains(name));
                if step.name == prepare_release::STEP.name {
                    let mut checks = CHECKS.iter().filter(|(name, _)| later.contains(name));
                    checks.try_for_each(|(_, check)| check(session))?;
                }
                (step.run)(session, &inputs)
            }
            Action::Command(command) => {
                let mut inputs = given.clone();
                bind(call, session, given, &mut inputs)?;
                session.variables.define("inputs", inputs.visible(&self.inputs));
                // The command's output goes below what the steps so far have to show, and it may call `mc` itself.
                session.host.show(&mut session.output);
                session.unlock();
                command.run(session, !call.show_progress)
            }
        }
    }
}

/// Lays the inputs that the step's own table sets over `inputs`.
fn bind(call: &Call, session: &Session, given: &Inputs, inputs: &mut Inputs) -> Result<()> {
    for (key, binding) in &call.bound {
        match binding.forwarded() {
            Some(name) => inputs.copy(key, given, name),
            None => inputs.give(
                key,
                binding
                    .evaluate(&session.variables.context())
                    .map_err(|error| call.report(error))?,
            ),
        }
    }
    Ok(())
}

fn define_workspace(session: &mut Session) -> Result<()> {
    let root = session.root().to_owned();
    session.variables.define("project_root", slashed(&root));
    session.variables.define("config_path", slashed(&root.join(FILE)));
    if session.variables.reads_root("config") {
        let workspace = session.packages()?;
        session.variables.define("config", config::resolved(&workspace));
    }
    Ok(())
}
