//! `mc check`: validation, then the lint rules.

use clap::{Arg, ArgAction, ArgMatches, Command};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Reserved, arguments, findings};
use crate::diagnostic::{Diagnostic, Diagnostics, Result, Severity};
use crate::ecosystem::Ecosystem;
use crate::lint::{self, Filter, Fix, Fixed};
use crate::plan::Options;
use crate::release;
use crate::steps::{Page, Report, Session, Workflow, count};
use crate::text::FileDiff;

pub(super) const COMMAND: Reserved = Reserved { command, run };

/// What stands for a rule where a finding comes from validation.
const VALIDATION: &str = "validation";

fn command() -> Command {
    let list = |name: &'static str| {
        Arg::new(name).long(name).action(ArgAction::Append).value_delimiter(',')
    };
    let flag = |name: &'static str| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let ecosystems = Ecosystem::ALL.map(|ecosystem| ecosystem.to_string());
    Command::new("check")
        .about("Validate the workspace, then lint its manifests and changesets")
        .args([
            flag("fix").short('f').help("Apply the fixes that the rules offer"),
            flag("diff").requires("fix").help("Show the patch, as a dry run does"),
            list("ecosystem")
                .short('e')
                .value_name("NAME")
                .value_parser(ecosystems)
                .help("Lint only these ecosystems"),
            list("only").value_name("RULE").help("Run only these of the rules that are on"),
            findings::format(),
            arguments::dry_run(),
        ])
}

#[derive(Default)]
struct Checked {
    /// These two run in step.
    found: Vec<Diagnostic>,
    fixes: Vec<Option<Fix>>,
    /// About the config, rather than findings.
    warnings: Diagnostics,
    fixed: usize,
    diffs: Option<Vec<FileDiff>>,
    dry_run: bool,
}

fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    session.output.format = arguments::chosen_format(matches);
    let words = |name| matches.get_many::<String>(name).into_iter().flatten();
    let ecosystems = Ecosystem::ALL
        .into_iter()
        .filter(|ecosystem| words("ecosystem").any(|word| *word == ecosystem.to_string()));
    let filter = Filter::new(ecosystems.collect(), words("only").cloned().collect())?;
    if matches.get_flag("fix") {
        session.writer()?;
    }
    let workspace = session.workspace();

    let validate = || {
        release::validate_inputs(&workspace, &Options::preview())
            .map_or_else(|problems| problems, |plan| plan.warnings)
    };
    let (mut problems, (mut findings, lint_problems)) =
        rayon::join(validate, || lint::run(&workspace, &filter));
    // The faulty line may be the one that turns a fix off.
    let is_understood = !workspace.config.problems.has_errors() && !lint_problems.has_errors();
    problems.extend(Workflow::check(&workspace.config).into_iter().chain(lint_problems));
    let mut checked = Checked { dry_run: session.dry_run, ..Checked::default() };
    if !is_understood {
        for finding in &mut findings {
            finding.fix = None;
        }
    } else if matches.get_flag("fix") {
        let Fixed { edits, count, findings: left } = lint::fix(&workspace, &filter)?;
        session.apply(&edits)?;
        checked.diffs = (session.dry_run || matches.get_flag("diff")).then(|| edits.diffs());
        checked.fixed = count;
        // After a dry run the files are as they were, and so are the findings.
        if !session.dry_run {
            findings = left;
        }
    }

    let (errors, warnings): (Vec<_>, Vec<_>) =
        problems.distinct().into_iter().partition(|found| found.severity() == Severity::Error);
    checked.warnings = warnings.into_iter().collect();
    session.warn(&checked.warnings);
    let errors = errors.into_iter().map(|error| (error.with_code(VALIDATION), None));
    let findings = findings
        .into_iter()
        .map(|finding| (finding.diagnostic.with_code(finding.rule_id), finding.fix));
    (checked.found, checked.fixes) = errors.chain(findings).unzip();
    findings::show(session, matches, &checked.found, &checked)
}

impl Report for Checked {
    fn page(&self) -> Page {
        let mut page = findings::page(&self.found, "No problems found.");
        page.0.extend(self.diffs.iter().flat_map(|diffs| diffs.page().0));
        match (self.fixed, self.fixes.iter().flatten().count()) {
            (0, 0) => page,
            (0, fixable) => page.line(format!("`mc check --fix` mends {fixable} of them.")),
            (fixed, _) if self.dry_run => {
                page.line(format!("Dry run: would fix {}.", count(fixed, "problem")))
            }
            (fixed, _) => page.line(format!("Fixed {}.", count(fixed, "problem"))),
        }
    }
}

impl Serialize for Checked {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let of = |severity| self.found.iter().filter(|found| found.severity() == severity).count();
        let results =
            self.found.iter().zip(&self.fixes).map(|(found, fix)| result(found, fix.as_ref()));
        json!({
            "results": results.collect::<Vec<_>>(),
            "warnings": self.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "error_count": of(Severity::Error),
            "warning_count": of(Severity::Warning),
            "fixed_count": self.fixed,
            "file_diffs": self.diffs,
        })
        .serialize(serializer)
    }
}

fn result(found: &Diagnostic, fix: Option<&Fix>) -> Value {
    let at = found.excerpt();
    let fix = fix.map(|fix| {
        let edits = fix.splices.iter().map(|(source, splice)| {
            json!({ "file_path": source.path(), "span": [splice.span.start, splice.span.end], "replacement": splice.text })
        });
        json!({ "description": fix.description, "edits": edits.collect::<Vec<_>>() })
    });
    json!({
        "rule_id": found.code(),
        "severity": found.severity(),
        "message": found.message(),
        "help": found.help(),
        "location": {
            "file_path": found.path().unwrap_or_default(),
            "line": at.map_or(1, |at| at.line),
            "column": at.map_or(1, |at| at.column),
            "span": at.map(|at| [at.span.start, at.span.end]),
        },
        "fix": fix,
    })
}
