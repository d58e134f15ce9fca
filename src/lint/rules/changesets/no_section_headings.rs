//! `changesets/no_section_headings`

use indexmap::IndexSet;

use super::outline::Outline;
use crate::diagnostic::Problem;
use crate::lint::context::ChangesetContext;
use crate::lint::rule::{Check, Rule};

pub(super) const RULE: Rule = Rule {
    id: "changesets/no_section_headings",
    summary: "A heading that repeats one of the changeset's types",
    explanation: "The changelog already files the note under its type, so such a heading says it twice.",
    bad: "---\ncore: breaking\n---\n\n# Remove `connect`\n\n## Breaking\n\nCall `open`.\n",
    good: "---\ncore: breaking\n---\n\n# Remove `connect`\n\nCall `open`.\n",
    options: &[],
    check: Check::Changeset(check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("this heading repeats the type `{0}`")]
#[diagnostic(help("remove it: the changelog files the note under its type"))]
struct Repeated(String);

fn check(context: &mut ChangesetContext) {
    let change = context.change;
    let outline = Outline::of(&change.changeset);
    let types = change.aims.iter().filter_map(|aim| Some(&aim.change_type.as_ref()?.name));
    for name in types.collect::<IndexSet<_>>() {
        for heading in outline.headings(name) {
            context.report(heading.span.clone(), Repeated(name.clone()));
        }
    }
}
