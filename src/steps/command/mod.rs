//! `Command`: runs a program of the user's choice.
//!
//! A value in its template is never shell syntax. The template is rendered into a [`line::Line`], which
//! keeps values apart from the text around them, and they reach the program as whole arguments or
//! as variables that the shell expands.

mod line;
mod places;
mod sketch;
mod template;
#[cfg(test)]
#[cfg(unix)]
mod tests;
mod words;

use std::collections::BTreeMap;

use indexmap::IndexMap;
use minijinja::{Value, context};
use schemars::JsonSchema;
use serde::Deserialize;

use self::line::Invocation;
use self::template::CommandTemplate;
use super::Session;
use crate::config::ShellKey;
use crate::diagnostic::{Diagnostics, Problem, Result, Suggestion};
use crate::process::{Captured, Job, Shell, Stdin, Streams};
use crate::text::{Source, Span, Spanned};

/// What `variables` can give another name to.
const ALIASED: [&str; 5] =
    ["version", "group_version", "released_packages", "changed_files", "changesets"];

#[derive(Debug, Problem, thiserror::Error)]
#[error("`variables` cannot give a name to `{target}`")]
#[diagnostic(help("{suggestion}"))]
struct UnknownTarget {
    target: String,
    suggestion: Suggestion,
}

/// The keys that only a `Command` step has.
#[derive(Debug, Deserialize, JsonSchema)]
pub(super) struct CommandTable {
    /// The command line, as a template.
    command: Spanned<String>,
    /// Runs instead under `--dry-run`. Without it the step is skipped.
    dry_run_command: Option<Spanned<String>>,
    /// `false` for no shell, `true` for `sh`, or a shell's name.
    #[serde(default)]
    shell: ShellKey,
    /// Gives later steps `steps.ID.stdout` and `steps.ID.stderr`.
    id: Option<Spanned<String>>,
    /// Other names for the variables of a release, as in `{ v = "version" }`.
    #[serde(default)]
    variables: IndexMap<String, Spanned<String>>,
}

#[derive(Debug)]
pub(super) struct Command {
    real: CommandTemplate,
    dry: Option<CommandTemplate>,
    shell: Shell,
    id: Option<Spanned<String>>,
    aliases: IndexMap<String, Spanned<String>>,
}

impl Command {
    pub(super) fn new(table: CommandTable, source: &Source) -> Result<Self> {
        let shell = Shell::from(&table.shell);
        let mut problems = Diagnostics::default();
        let mut compile = |text: Spanned<String>| {
            let template = CommandTemplate::new(&text, &shell);
            problems.ok(template.map_err(|problem| source.report(text.span(), problem)))
        };
        let real = compile(table.command);
        let dry = table.dry_run_command.and_then(compile);
        for target in table.variables.values().filter(|name| !ALIASED.contains(&name.as_str())) {
            let suggestion = Suggestion::new(target, ALIASED);
            let problem = UnknownTarget { target: target.to_string(), suggestion };
            problems.push(source.report(target.span(), problem));
        }
        match real {
            Some(real) if !problems.has_errors() => {
                Ok(Self { real, dry, shell, id: table.id, aliases: table.variables })
            }
            _ => Err(problems),
        }
    }

    pub(super) fn id(&self) -> Option<&Spanned<String>> {
        self.id.as_ref()
    }

    /// The dotted path of every variable that the templates read, and where they do.
    pub(super) fn reads(&self) -> Vec<(String, Span)> {
        let resolve = |path: &String| {
            let (root, rest) = path.split_at(path.find('.').unwrap_or(path.len()));
            format!("{}{rest}", self.aliases.get(root).map_or(root, |target| target.as_str()))
        };
        let templates = std::iter::once(&self.real).chain(&self.dry);
        templates
            .flat_map(|template| {
                template.reads.iter().map(|path| (resolve(path), template.span.clone()))
            })
            .collect()
    }

    /// The command as written, on one line.
    pub(super) fn label(&self) -> &str {
        &self.real.label
    }

    /// `attended` says that the command asks questions, so that it gets the terminal's input even
    /// when its output is captured or hidden.
    pub(super) fn run(&self, session: &mut Session, attended: bool) -> Result<()> {
        let mut captured = Captured::default();
        let template = if session.dry_run { self.dry.as_ref() } else { Some(&self.real) };
        let result = if let Some(template) = template {
            session.files_changed();
            self.execute(template, session, attended, &mut captured)
        } else {
            session.host.note(&format!("Dry run: skipped `{}`", self.label()));
            Ok(())
        };
        // Also after a failure, which an `always_run` step may want to report.
        if let Some(id) = &self.id {
            let mut steps = session.variables.get("steps").map(entries).unwrap_or_default();
            let Captured { stdout, stderr } = captured;
            steps.insert(id.to_string(), context! { stdout, stderr });
            session.variables.set("steps", steps.into());
        }
        result
    }

    fn execute(
        &self,
        template: &CommandTemplate,
        session: &Session,
        attended: bool,
        captured: &mut Captured,
    ) -> Result<()> {
        let mut variables = entries(&session.variables.context());
        for (alias, target) in &self.aliases {
            let value = session.variables.get(target).cloned();
            variables.insert(alias.clone(), value.unwrap_or_default());
        }
        let Invocation { words, environment } =
            template.invocation(variables.into(), &self.shell)?;

        let screen = session.host.screen();
        let capture = self.id.is_some();
        let interactive = attended || screen.is_some() && !capture;
        let stdin = if interactive { Stdin::Inherited } else { Stdin::Unattended };
        let streams = Streams { screen, divert: session.output.is_json(), capture, stdin };
        Job { label: &template.label, words, environment, cwd: session.root() }
            .run(streams, captured)
    }
}

fn entries(map: &Value) -> BTreeMap<String, Value> {
    let keys = map.try_iter().into_iter().flatten();
    keys.filter_map(|key| Some((key.to_string(), map.get_item(&key).ok()?))).collect()
}
