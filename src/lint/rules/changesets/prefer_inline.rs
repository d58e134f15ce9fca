//! `changesets/prefer-inline`

use crate::changeset::Target;
use crate::diagnostic::Problem;
use crate::lint::Fix;
use crate::lint::context::ChangesetContext;
use crate::lint::options::Setting;
use crate::lint::rule::{Check, Rule};
use crate::text::Spanned;
use crate::version::Bump;

pub(super) const RULE: Rule = Rule {
    id: "changesets/prefer-inline",
    summary: "A table that says no more than `id: type`",
    explanation: "One line is quicker to read. A table is needed only for `version`, `caused_by`, \
        or a bump other than the type's. The fix writes the one line, unless the table holds a comment or an anchor.",
    bad: "---\ncore:\n  bump: minor\n  type: feat\n---\n\n# Add retries\n",
    good: "---\ncore: feat\n---\n\n# Add retries\n",
    options: &[Setting::FIX],
    check: Check::Changeset(check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("this table says no more than one word")]
#[diagnostic(help("write `{0}`"))]
struct Wordy(String);

fn check(context: &mut ChangesetContext) {
    let (workspace, change, source) = (context.workspace, context.change, context.source);
    let text = source.text();
    // An entry that did not resolve has no aim, so the two lists may not run in step.
    let mut targets = change.changeset.targets.iter();
    for aim in &change.aims {
        let Some(target) = targets.find(|target| target.id.span().start == aim.span.start) else {
            break;
        };
        let Some(word) = only_word(target) else { continue };
        // As a lone word, `type: minor` would give way to the comment.
        let would_yield = target.names_a_type() && Bump::parse(word).is_some();
        if would_yield && !change.changeset.type_comments.is_empty() {
            continue;
        }
        if workspace.settings(aim.target).types.get(word).is_none_or(|kind| kind.bump != aim.bump) {
            continue;
        }
        let line = format!("{}: {}", &text[target.id.span()], &text[word.span()]);
        let entry = text.get(aim.span.clone()).unwrap_or_default().trim_end();
        let span = aim.span.start..aim.span.start + entry.len();
        let is_plain = !entry.is_empty() && !entry.contains(['#', '&', '*']);
        let fix = is_plain
            .then(|| Fix::new(format!("write `{line}`")).splice(source, span.clone(), &line));
        context.report_with(span, Wordy(line), fix);
    }
}

/// The type, or else the bump, of a table that holds nothing besides those two.
fn only_word(target: &Target) -> Option<&Spanned<String>> {
    let word = target.change_type.as_ref().or(target.bump.as_ref())?;
    let is_table = word.span() != target.span;
    (is_table && target.version.is_none() && target.caused_by.is_empty()).then_some(word)
}
