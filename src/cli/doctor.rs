//! `mc doctor`: what would make the next release go wrong.

use clap::{Arg, ArgAction, ArgMatches, Command};
use relative_path::RelativePathBuf;
use serde::Serialize;

use super::{Reserved, arguments, findings};
use crate::diagnostic::{Diagnostic, Result, Severity};
use crate::doctor::{self, Finding};
use crate::release::{self, Prepared};
use crate::steps::{Page, Report, Session};
use crate::text::FileDiff;

pub(super) const COMMAND: Reserved = Reserved { command, run };

const MARKER: &str = "release-commit-grep";

fn command() -> Command {
    Command::new("doctor")
        .about("Find changesets that would ship twice, and other threats to the next release")
        .args([
            Arg::new("fix")
                .long("fix")
                .action(ArgAction::SetTrue)
                .help("Delete the changesets that have shipped, and record them in the ledger"),
            Arg::new(MARKER).long(MARKER).value_name("TEXT").help(format!(
                "The literal text that marks a release commit [default: {}]",
                doctor::DEFAULT_RELEASE_COMMIT_GREP
            )),
            findings::format(),
            arguments::dry_run(),
        ])
}

#[derive(Default, Serialize)]
struct Examined {
    #[serde(serialize_with = "as_findings")]
    findings: Vec<Diagnostic>,
    /// What `--fix` deleted or, in a dry run, would delete.
    #[serde(skip_serializing_if = "Option::is_none")]
    fixed: Option<Vec<RelativePathBuf>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file_diffs: Option<Vec<FileDiff>>,
}

fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    session.output.format = arguments::chosen_format(matches);
    let marker = matches.get_one::<String>(MARKER).map_or("", String::as_str);
    let fix = matches.get_flag("fix");
    let writer = if fix { session.writer()? } else { None };
    let workspace = session.workspace();
    let problems = workspace.all_problems().into_iter();
    session.warn(&problems.filter(|problem| problem.severity() == Severity::Warning).collect());
    match Prepared::check_undone(&Prepared::default_path(&session.site), &workspace) {
        Err(problems) if fix => return Err(problems),
        Err(problems) => session.warn(&problems.with_severity(Severity::Warning)),
        Ok(()) => {}
    }

    let mut diagnosis = doctor::examine(&workspace, marker, None)?;
    let mut examined =
        Examined { findings: std::mem::take(&mut diagnosis.findings), ..Examined::default() };
    if fix {
        let edits = diagnosis.fix(&release::ledger_branch(&workspace))?;
        examined.fixed = Some(diagnosis.copies().map(|copy| copy.path().to_owned()).collect());
        match writer {
            None => {
                session.site.check(&edits)?;
                examined.file_diffs = Some(edits.diffs());
            }
            Some(_) if edits.is_empty() => {}
            Some(writer) => {
                writer.apply(&edits)?;
                // Without those changesets the plan is another, and so are its tags.
                session.files_changed();
                examined.findings = doctor::examine(&session.workspace(), marker, None)?.findings;
            }
        }
    }
    findings::show(session, matches, &examined.findings, &examined)
}

fn as_findings<S: serde::Serializer>(found: &[Diagnostic], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(found.iter().map(Finding::of))
}

impl Report for Examined {
    fn page(&self) -> Page {
        let mut page = findings::page(&self.findings, "No problems found.");
        page.0.extend(self.file_diffs.iter().flat_map(|diffs| diffs.page().0));
        let verb = if self.file_diffs.is_some() { "Dry run: would delete" } else { "Deleted" };
        let fixed = self.fixed.iter().flatten();
        fixed.fold(page, |page, path| page.line(format!("{verb} {path}, which has shipped.")))
    }
}
