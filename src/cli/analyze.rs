//! `mc analyze`: what changed for users, and whether the changesets say so.

use clap::{Arg, ArgAction, ArgMatches, Command};
use indexmap::IndexMap;
use serde::Serialize;

use super::{Reserved, arguments};
use crate::analysis::{
    Analysis, Base, Comparison, Difference, Impact, Kind, Level, Request, verify,
};
use crate::diagnostic::{Diagnostics, Result};
use crate::plan::{Options, Plan};
use crate::steps::{Page, Report, Session, count};

pub(super) const COMMAND: Reserved = Reserved { command, run };

/// How many blind spots and suggestions the text shows for a package. JSON has all.
const SHOWN: usize = 8;

fn command() -> Command {
    let reference = |name: &'static str| Arg::new(name).long(name).value_name("REF");
    Command::new("analyze")
        .about("Compare each package's public surface with its last release, and suggest a bump")
        .args([
            Arg::new("package")
                .long("package")
                .short('p')
                .value_name("PACKAGE")
                .action(ArgAction::Append)
                .help("A package or group; by default all"),
            reference("from")
                .visible_alias("release-ref")
                .help("Compare with this, instead of the last release"),
            reference("main-ref").help("The default branch, which stands in for a missing release"),
            reference("head-ref").help("Analyse this commit, instead of the working tree"),
            Arg::new("detection-level")
                .long("detection-level")
                .value_name("LEVEL")
                .value_parser(Level::NAMES)
                .help("`basic` sees only what came and went [default: signature]"),
            Arg::new("verify")
                .long("verify")
                .action(ArgAction::SetTrue)
                .help("Fail if the pending changesets are weaker than a certain break"),
            arguments::format(),
        ])
}

#[derive(Serialize)]
struct Analyzed<'a> {
    /// These three describe the package that was asked for, if that is one.
    package: Option<&'a str>,
    first_release: bool,
    refs: Refs<'a>,
    packages: &'a [Analysis<'a>],
    frames: IndexMap<&'static str, Frame<'a>>,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    verification: Option<Verification>,
}

#[derive(Serialize)]
struct Refs<'a> {
    release: Option<&'a str>,
    main: &'a str,
    head: &'a str,
}

#[derive(Serialize)]
struct Frame<'a> {
    package_analyses: IndexMap<&'a str, &'a Analysis<'a>>,
}

#[derive(Serialize)]
struct Verification {
    passed: bool,
    errors: Vec<String>,
}

fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    session.output.format = arguments::chosen_format(matches);
    let text = |name| matches.get_one::<String>(name).map(String::as_str);
    let (workspace, repository) = (session.packages()?, session.repository()?);
    let request = Request {
        packages: matches.get_many("package").into_iter().flatten().cloned().collect(),
        from: text("from"),
        main: text("main-ref"),
        head: text("head-ref"),
        level: text("detection-level").map(Level::named).unwrap_or_default(),
    };
    let comparison = Comparison::new(&workspace, &repository, &request)?;
    let analyses = comparison.run()?;
    let mut problems = comparison.warnings.clone();
    if matches.get_flag("verify") {
        session.warn(&workspace.all_problems().into_warnings()?);
        let plan = Plan::with(&workspace, &Options::preview())?;
        problems.extend(verify(&plan, &analyses).into_iter().map(|lapse| lapse.diagnostic));
    }
    let (errors, warnings): (Diagnostics, Diagnostics) =
        problems.into_iter().partition(|problem| problem.severity() == crate::Severity::Error);
    session.warn(&warnings);

    // monochange's JSON also tells the default branch's work from this branch's.
    let halves = if session.output.is_json() { comparison.halves()? } else { Default::default() };
    let released = analyses.iter().filter(|found| comparison.has_release(found.package));
    let frames = [
        ("release_to_main", Frame::of(&halves.0)),
        ("main_to_head", Frame::of(&halves.1)),
        ("release_to_head", Frame::of(released)),
    ];
    let is_shown =
        |(name, frame): &(_, Frame)| *name == "main_to_head" || !frame.package_analyses.is_empty();
    let only = analyses.first().filter(|_| analyses.len() == 1);
    let release = only.filter(|only| comparison.has_release(only.package));
    let lines = |problems: &Diagnostics| problems.iter().map(ToString::to_string).collect();
    let report = Analyzed {
        package: only.map(|only| only.package_id),
        first_release: only.is_some() && release.is_none(),
        refs: Refs {
            release: release.map(|only| &*only.base.name),
            main: &comparison.main.name,
            head: request.head.unwrap_or("HEAD"),
        },
        packages: &analyses,
        frames: frames.into_iter().filter(is_shown).collect(),
        warnings: lines(&warnings),
        verification: (matches.get_flag("verify"))
            .then(|| Verification { passed: !errors.has_errors(), errors: lines(&errors) }),
    };
    session.output.add("analysis", &report);
    errors.into_warnings().map(drop)
}

impl<'a> Frame<'a> {
    fn of(analyses: impl IntoIterator<Item = &'a Analysis<'a>>) -> Self {
        Self { package_analyses: analyses.into_iter().map(|it| (it.package_id, it)).collect() }
    }
}

impl Report for Analyzed<'_> {
    fn page(&self) -> Page {
        let changed = || self.packages.iter().filter(|found| !found.changed_files.is_empty());
        let page = changed().fold(Page::default(), describe);
        let page = match (changed().count(), self.packages.len()) {
            (0, all) => page.line(format!("No changes in {}.", count(all, "package"))),
            (some, all) => page.line(format!("{some} of {} changed.", count(all, "package"))),
        };
        match &self.verification {
            Some(Verification { passed: true, .. }) => {
                page.line("No certain break lacks its changeset.")
            }
            _ => page,
        }
    }
}

fn describe(page: Page, analysis: &Analysis) -> Page {
    let Analysis { package_id, artifact_type, base: Base { name, .. }, suggested_bump, .. } =
        analysis;
    let files = count(analysis.changed_files.len(), "file");
    let otherwise = match analysis.least_bump {
        least if least == *suggested_bump => String::new(),
        least => format!(", or {least} if none of the possible breaks is real"),
    };
    let row = |found: &Difference| {
        let kind = match found.kind {
            Kind::Added => "added",
            Kind::Removed => "removed",
            Kind::Modified => "changed",
        };
        let impact = match found.impact {
            Impact::Addition => "no",
            Impact::PossibleBreak => "maybe",
            Impact::CertainBreak => "yes",
        };
        [kind.into(), impact.into(), found.summary.clone(), found.file_path.to_string()]
    };
    let changesets = analysis.suggested_changesets.iter().map(|suggestion| {
        format!("{} changeset ({}): {}", suggestion.bump, suggestion.grouping, suggestion.summary)
    });
    page.line(format!("{package_id} ({artifact_type}): {files} changed since {name}"))
        .table(["Change", "Breaks", "Item", "File"], analysis.semantic_changes.iter().map(row))
        .list(first_few(analysis.blind_spots.iter().map(|spot| format!("not seen: {spot}"))))
        .line(format!("Suggested bump for {package_id}: {suggested_bump}{otherwise}"))
        .list(first_few(changesets))
}

fn first_few(lines: impl ExactSizeIterator<Item = String>) -> impl Iterator<Item = String> {
    let rest = lines.len().saturating_sub(SHOWN);
    lines.take(SHOWN).chain((rest > 0).then(|| format!("and {rest} more, in `--format json`")))
}
