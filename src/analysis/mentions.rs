//! Names that a pending changeset puts in backticks, and that the package no longer has.

use std::collections::HashSet;

use pulldown_cmark::{Event, Parser};

use super::sources::Sources;
use super::{Analysis, Kind};
use crate::text::Span;
use crate::version::Bump;
use crate::workspace::{Change, ChangeIndex, Workspace};

/// A line with one of these may well name what is gone.
const FAREWELLS: [&str; 11] = [
    "remov",
    "drop",
    "delet",
    "renam",
    "replac",
    "deprecat",
    "instead",
    "no longer",
    "before",
    "previous",
    "former",
];

pub(super) struct Stale {
    pub(super) change: ChangeIndex,
    pub(super) name: String,
    pub(super) span: Span,
}

impl Stale {
    /// The part of the name that tells the item from its siblings.
    fn word(&self) -> String {
        words(&self.name).last().unwrap_or_default()
    }
}

/// A name is stale if the comparison shows its removal, or if a feature names it, no file does, and
/// it was `once_offered`. The second finds what was added and taken out again between two releases.
pub(super) fn stale(
    workspace: &Workspace,
    analysis: &Analysis,
    sources: &Sources,
    once_offered: impl FnOnce(HashSet<String>) -> HashSet<String>,
) -> Vec<Stale> {
    let names_of = |kind| -> HashSet<_> {
        let found = analysis.semantic_changes.iter().filter(|found| found.kind == kind);
        found.flat_map(|found| [folded(&found.name), folded(&found.item_path)]).collect()
    };
    let removed = &names_of(Kind::Removed) - &names_of(Kind::Added);
    let (mut stale, mut doubtful) = (Vec::new(), Vec::new());
    for change in workspace.pending.changes.iter().filter(|change| !change.carried) {
        let names_it = |target| workspace.members(target).contains(&analysis.package.index);
        let Some(aim) = change.aims.iter().find(|aim| names_it(aim.target)) else { continue };
        // With several packages, the name may be another's.
        let is_alone = change.aims.len() == 1 && workspace.members(aim.target).len() == 1;
        for mention in mentions(change) {
            if removed.contains(&folded(&mention.name)) {
                stale.extend((aim.bump != Bump::Major).then_some(mention));
            } else if is_alone && aim.bump >= Bump::Minor {
                doubtful.push(mention);
            }
        }
    }
    for path in sources.paths() {
        if doubtful.is_empty() {
            break;
        }
        // A changelog or a README goes on naming what the code has lost.
        let source = (path.extension() != Some("md")).then(|| sources.read(path)).flatten();
        let text = source.as_ref().map_or("", |source| source.text());
        let words: HashSet<_> = words(path.as_str()).chain(words(text)).collect();
        doubtful.retain(|it| !words.contains(&it.word()));
    }
    if !doubtful.is_empty() {
        let offered = once_offered(doubtful.iter().map(Stale::word).collect());
        stale.extend(doubtful.into_iter().filter(|it| offered.contains(&it.word())));
    }
    stale
}

/// The code spans that look like the name of an item, a flag or a route.
fn mentions(change: &Change) -> impl Iterator<Item = Stale> {
    let start = change.changeset.body.start;
    let text = &change.changeset.source.text()[start..];
    Parser::new(text).into_offset_iter().filter_map(move |(event, span)| {
        let Event::Code(code) = event else { return None };
        let name = code.split(['(', '<']).next()?;
        let is_name = name.contains(char::is_alphabetic)
            && name.chars().all(|letter| letter.is_alphanumeric() || "_-:./$".contains(letter));
        let line_start = text[..span.start].rfind('\n').map_or(0, |end| end + 1);
        let line =
            text[line_start..].lines().next()?.replace(&text[span.clone()], "").to_lowercase();
        (is_name && !FAREWELLS.iter().any(|word| line.contains(word))).then(|| Stale {
            change: change.index,
            name: name.into(),
            span: start + span.start..start + span.end,
        })
    })
}

/// Each one [`folded`].
pub(super) fn words(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && !"_-".contains(letter));
    words.map(folded).filter(|word| !word.is_empty())
}

/// `--dry-run`, `dry_run` and `dryRun` are one name.
fn folded(name: &str) -> String {
    name.replace(['-', '_'], "").to_lowercase()
}
