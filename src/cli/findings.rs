//! Findings for other programs to read: GitHub's workflow annotations, and SARIF.

use clap::{Arg, ArgMatches};
use relative_path::{PathExt, RelativePathBuf};
use serde::Serialize;
use serde_json::{Value, json};

use crate::config;
use crate::diagnostic::{Diagnostic, Problem, Result, Severity};
use crate::git::Repository;
use crate::steps::{Block, Format, Page, Report, Session, count};

#[derive(Debug, Problem, thiserror::Error)]
#[error("found {}", count(*.0, "error"))]
struct Failed(usize);

/// The `--format` flag of a command that has findings.
pub(super) fn format() -> Arg {
    super::arguments::format().value_parser([&Format::NAMES[..], &["github", "sarif"]].concat())
}

/// Shows `findings` in the format that was asked for, or `report` where that is text or JSON.
/// Each finding has its rule as its code. Fails if one is an error.
pub(super) fn show(
    session: &mut Session,
    matches: &ArgMatches,
    findings: &[Diagnostic],
    report: &(impl Report + Serialize),
) -> Result<()> {
    // Both formats count paths from the top of the repository.
    let top = Repository::discover(session.root())
        .and_then(|repository| session.root().relative_to(repository.top()).ok());
    let top = top.unwrap_or_default();
    match matches.get_one::<String>("format").map(String::as_str) {
        Some("github") => {
            session.output.page.0.push(Block::Verbatim(
                findings.iter().map(|found| annotation(found, &top)).collect(),
            ));
        }
        Some("sarif") => {
            session.output.page.0.push(Block::Verbatim(format!("{:#}\n", sarif(findings, &top))));
        }
        _ => session.output.add("findings", report),
    }
    match findings.iter().filter(|found| found.severity() == Severity::Error).count() {
        0 => Ok(()),
        errors => Err(Failed(errors).into()),
    }
}

/// `findings` for people, and then how many they are, or `clean` if there is none.
pub(super) fn page(findings: &[Diagnostic], clean: &str) -> Page {
    let of = |severity| findings.iter().filter(|found| found.severity() == severity).count();
    let total = format!(
        "{} and {}.",
        count(of(Severity::Error), "error"),
        count(of(Severity::Warning), "warning")
    );
    Page(findings.iter().cloned().map(Block::Diagnostic).collect()).line(if findings.is_empty() {
        clean
    } else {
        &total
    })
}

fn annotation(found: &Diagnostic, top: &RelativePathBuf) -> String {
    let escape = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let mut properties =
        Vec::from_iter(found.path().map(|path| ("file", top.join(path).into_string())));
    if let Some(at) = found.excerpt() {
        let numbers =
            [("line", at.line), ("endLine", at.end.0), ("col", at.column), ("endColumn", at.end.1)];
        // GitHub takes columns only within one line.
        let numbers = numbers.into_iter().take(if at.line == at.end.0 { 4 } else { 2 });
        properties.extend(numbers.map(|(name, number)| (name, number.to_string())));
    }
    properties.extend(found.code().map(|code| ("title", code.to_owned())));
    let property = |(name, value): (&str, String)| {
        format!("{name}={}", escape(&value).replace(':', "%3A").replace(',', "%2C"))
    };
    let properties: Vec<_> = properties.into_iter().map(property).collect();
    format!(
        "::{} {}::{}\n",
        found.severity(),
        properties.join(","),
        escape(&found.message_with_help())
    )
}

fn sarif(findings: &[Diagnostic], top: &RelativePathBuf) -> Value {
    let rules: indexmap::IndexSet<_> = findings.iter().filter_map(Diagnostic::code).collect();
    let results = findings.iter().map(|found| {
        // GitHub refuses the whole file if one result has no location.
        let path = top.join(found.path().filter(|path| !path.is_empty()).unwrap_or(config::FILE));
        let region = found.excerpt().map_or_else(
            || json!({ "startLine": 1 }),
            |at| json!({ "startLine": at.line, "startColumn": at.column, "endLine": at.end.0, "endColumn": at.end.1 }),
        );
        json!({
            "ruleId": found.code(),
            "level": found.severity(),
            "message": { "text": found.message_with_help() },
            "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri(path.as_str()) }, "region": region } }],
        })
    });
    let rules: Vec<_> = rules.iter().map(|id| json!({ "id": id })).collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "mc", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": results.collect::<Vec<_>>(),
        }],
    })
}

fn uri(path: &str) -> String {
    const KEPT: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
    percent_encoding::utf8_percent_encode(path, KEPT).to_string()
}
