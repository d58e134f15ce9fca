//! `changesets/duplicate`

use std::collections::HashMap;

use crate::diagnostic::Problem;
use crate::lint::context::ChangesetContext;
use crate::lint::rule::{Check, Rule};
use crate::workspace::PackageIndex;

pub(super) const RULE: Rule = Rule {
    id: "changesets/duplicate",
    summary: "A changeset that names one package twice",
    explanation: "Two entries for one package can disagree on its bump or its type. \
        An entry for a group counts for each member. In the example, `core` is in the group `sdk`.",
    bad: "---\nsdk: minor\ncore: patch\n---\n\n# Add retries\n",
    good: "---\nsdk: minor\n---\n\n# Add retries\n",
    options: &[],
    check: Check::Changeset(check),
};

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{package}` is already covered by the entry on line {line}")]
#[diagnostic(help("keep one of the two entries"))]
struct Duplicate {
    package: String,
    line: usize,
}

fn check(context: &mut ChangesetContext) {
    let (workspace, change) = (context.workspace, context.change);
    let mut covered = HashMap::<PackageIndex, usize>::new();
    for aim in &change.aims {
        let members = workspace.members(aim.target);
        if let Some((member, start)) =
            members.iter().find_map(|member| covered.get_key_value(member))
        {
            let package = workspace[*member].id().to_owned();
            let (line, _) = context.source.position(*start);
            context.report(aim.span.clone(), Duplicate { package, line });
        }
        covered.extend(members.iter().map(|member| (*member, aim.span.start)));
    }
}
