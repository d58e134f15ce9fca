//! `changesets/summary-description`

use super::outline::{Kind, Outline};
use crate::diagnostic::Problem;
use crate::lint::context::ChangesetContext;
use crate::lint::rule::{Check, Rule};

pub(super) const RULE: Rule = Rule {
    id: "changesets/summary-description",
    summary: "Details whose first sentence repeats the summary",
    explanation: "A changelog shows the two together, so the reader gets the same words twice. \
        Letter case, punctuation and markup make no difference.",
    bad: "---\ncore: feat\n---\n\n# Add retries\n\nAdd retries. A request is tried three times.\n",
    good: "---\ncore: feat\n---\n\n# Add retries\n\nA request is tried three times.\n",
    options: &[],
    check: Check::Changeset(check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the details open by repeating the summary")]
#[diagnostic(help("remove that sentence, or make it say something new"))]
struct Repeated;

fn check(context: &mut ChangesetContext) {
    let changeset = &context.change.changeset;
    let outline = Outline::of(changeset);
    let [summary, details, ..] = outline.blocks.as_slice() else { return };
    if changeset.body.summary().is_empty() || details.kind != Kind::Paragraph {
        return;
    }
    let said: Vec<_> = summary.text.split_whitespace().filter_map(bare).collect();
    let words: Vec<_> =
        details.text.split_whitespace().filter_map(|word| Some((word, bare(word)?))).collect();
    let Some(opening @ [.., (last, _)]) = words.get(..said.len()) else { return };
    let ends_there = words.len() == said.len() || last.ends_with(['.', '!', '?']);
    if ends_there && opening.iter().map(|(_, word)| word).eq(&said) {
        context.report(details.span.clone(), Repeated);
    }
}

/// In lower case and without the punctuation around it, if anything is left.
fn bare(word: &str) -> Option<String> {
    let word = word.trim_matches(|character: char| !character.is_alphanumeric());
    (!word.is_empty()).then(|| word.to_lowercase())
}
