//! What a commit's message says of its change.

use std::sync::LazyLock;

use regex::Regex;

use crate::git::Commit;

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// How Dependabot and Renovate word a subject, with or without a type before it.
static UPDATE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i)^(\[security\] )?(bump |lock file maintenance|(update|upgrade|pin) ",
        r"(.*\b(dependenc(y|ies)|deps|crates?|module|monorepo|requirements?|to [v^~>=]*\d)))",
    ))
});

static BREAKING: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?im)^breaking[ -]changes?:\s*"));

/// What follows that label where a request's template was filled in.
static DENIAL: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\A[-*\s]*(\z|(none|no|n/a|nothing)[.!]?\s*(\n|\z))"));

/// A line for tools. One plain word before a colon, such as `Note`, is more likely prose.
static TRAILER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i)^(([a-z]+(-[a-z]+)+|bug|cc|closes|fixes|issue|link|refs?|resolves)(: | #\d+$)",
        r"|\(cherry picked from commit )",
    ))
});

/// Dependabot's list for tools, which only trailers follow.
const METADATA: &str = "\n---\nupdated-dependencies:";

pub(super) struct Message<'a> {
    /// In lower case. `None` if the subject is not conventional.
    pub(super) change_type: Option<String>,
    pub(super) summary: &'a str,
    pub(super) details: String,
    pub(super) is_breaking: bool,
    pub(super) is_update: bool,
    /// Whether its type or scope says that it is an update, and not only its wording.
    pub(super) names_deps: bool,
}

impl<'a> Message<'a> {
    pub(super) fn of(commit: &'a Commit) -> Self {
        // The subject alone: the parser would refuse some bodies, and take prose in others for footers.
        let header = git_conventional::Commit::parse(commit.subject()).ok();
        let change_type = header.as_ref().map(|header| header.type_().to_lowercase());
        let scope = header.as_ref().and_then(|header| Some(header.scope()?.to_lowercase()));
        let summary =
            header.as_ref().map_or(commit.subject(), git_conventional::Commit::description);
        let in_scope = scope.is_some_and(|scope| {
            scope.split(['-', ',', ' ']).any(|word| ["deps", "dependencies"].contains(&word))
        });
        let is_update = match change_type.as_deref() {
            Some("deps") => true,
            Some("feat") => false,
            None | Some("build" | "chore") => in_scope || UPDATE.is_match(summary),
            Some(_) => in_scope,
        };
        let body = commit.message.trim_start().split_once('\n').map_or("", |(_, body)| body);
        let has_footer =
            BREAKING.find_iter(body).any(|label| !DENIAL.is_match(&body[label.end()..]));
        let is_breaking = header.is_some_and(|header| header.breaking() || has_footer);
        let names_deps = in_scope || change_type.as_deref() == Some("deps");
        Self {
            change_type,
            summary,
            details: details(body, has_footer),
            is_breaking,
            is_update,
            names_deps,
        }
    }
}

/// `body` without its trailers. What a breaking-change footer says is kept, without the label.
fn details(body: &str, has_footer: bool) -> String {
    let body = format!("\n{}", body.replace("\r\n", "\n"));
    let lines: Vec<_> = body.split(METADATA).next().unwrap_or_default().lines().collect();
    let is_label = |line: &str| has_footer && BREAKING.is_match(line);
    // A paragraph that only opens like a trailer is prose.
    let are_footers = |lines: &&[&str]| {
        let mut before_label = lines.iter().take_while(|line| !is_label(line));
        before_label.all(|line| TRAILER.is_match(line) || line.starts_with([' ', '\t']))
    };
    let footers = lines.split(|line| line.trim().is_empty()).rev().take_while(are_footers);
    let prose = lines.len().saturating_sub(footers.map(|lines| lines.len() + 1).sum());
    let kept = lines.iter().enumerate().filter(|(at, line)| {
        let is_credit =
            line.split_once(": ").is_some_and(|(key, _)| key.to_lowercase().ends_with("-by"));
        is_label(line) || !(TRAILER.is_match(line) && (*at >= prose || is_credit))
    });
    let kept: Vec<_> = kept
        .map(|(_, &line)| if is_label(line) { BREAKING.replace(line, "") } else { line.into() })
        .collect();
    kept.join("\n").trim_start_matches('\n').trim_end().into()
}
