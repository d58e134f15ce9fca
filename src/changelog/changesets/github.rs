//! Words a note as `@changesets/changelog-github` does, with its pull request, commit and authors.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::summary::Summary;
use super::without_trailing_spaces;
use crate::changelog::contents::Note;
use crate::changelog::credits::Credits;
use crate::changelog::markdown::link;
use crate::config::Forge;

pub(in crate::changelog) const TOKENS: [&str; 5] = ["summary", "ref", "pull", "commit", "authors"];

static TOKEN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\{([A-Za-z]+)\}").expect("the pattern is valid"));

pub(in crate::changelog) fn unknown_tokens(template: &str) -> impl Iterator<Item = &str> {
    let names = TOKEN.captures_iter(template).map(|token| token.extract::<1>().1[0]);
    names.filter(|name| !TOKENS.contains(name))
}

/// The list item for `note`, with the line ends that set it apart from its neighbours.
pub(super) fn item(note: &Note) -> String {
    let Note { owner, change, .. } = *note;
    let options = &owner.workspace.config.changelog.changesets;
    let forge = owner.forge();
    let summary = Summary::read(note.body().text(), forge);
    let mut links = Links::new(&summary, owner.credits(change), forge);
    if !options.thanks {
        links.authors.clear();
    }

    let mut text = summary.text.lines();
    let first = text.next().unwrap_or_default().trim_end();
    let opening = match &options.template {
        Some(template) => links.fill(template, first),
        None => links.before(first),
    };
    let rest: Vec<_> = text.map(|line| format!("  {line}")).collect();
    without_trailing_spaces(&format!("{}\n{}", opening.trim_end(), rest.join("\n")))
}

/// Each is empty where it is unknown.
struct Links {
    pull: String,
    commit: String,
    authors: String,
}

impl Links {
    fn new(summary: &Summary, credits: Option<Credits>, forge: Option<&Forge>) -> Self {
        // History says nothing of a pull request or commit other than the one that added the file.
        let credits = credits.filter(|credits| match (summary.pull_request, summary.commit) {
            (Some(number), _) => credits.pull_request() == Some(number),
            (None, Some(sha)) => credits.sha().starts_with(sha),
            (None, None) => true,
        });
        let pull = summary.pull_request.or_else(|| credits?.pull_request()).map(|number| {
            link(format_args!("#{number}"), forge.map(|forge| forge.request_url(number)))
        });
        let commit = summary
            .commit
            .or(credits.map(Credits::sha))
            .map(|sha| link(format_args!("`{sha:.7}`"), forge.map(|forge| forge.commit_url(sha))));
        let known = credits.and_then(Credits::login).filter(|_| summary.authors.is_empty());
        let authors = summary.authors.iter().copied().chain(known).map(|login| {
            let login_shown = login.trim_end_matches("[bot]");
            link(format_args!("@{login_shown}"), forge.map(|forge| forge.user_url(login)))
        });
        Self {
            pull: pull.unwrap_or_default(),
            commit: commit.unwrap_or_default(),
            authors: authors.collect::<Vec<_>>().join(", "),
        }
    }

    fn before(&self, summary: &str) -> String {
        let thanks = enclosed("Thanks ", &self.authors, "!");
        let mut credits = vec![self.pull.as_str(), &self.commit, &thanks];
        credits.retain(|credit| !credit.is_empty());
        format!("\n\n- {}{summary}", enclosed("", &credits.join(" "), " - "))
    }

    fn fill(&self, template: &str, summary: &str) -> String {
        let value = |token: &Captures| match &token[1] {
            "summary" => summary.to_owned(),
            "ref" if self.pull.is_empty() => enclosed("(", &self.commit, ")"),
            "ref" => enclosed("(", &self.pull, ")"),
            "pull" => self.pull.clone(),
            "commit" => self.commit.clone(),
            "authors" => self.authors.clone(),
            _ => token[0].to_owned(),
        };
        TOKEN.replace_all(template, value).into_owned()
    }
}

/// Nothing, if `text` is empty.
fn enclosed(before: &str, text: &str, after: &str) -> String {
    if text.is_empty() { String::new() } else { [before, text, after].concat() }
}
