//! What becomes of the changesets, and what is remembered of them.

use super::ledger_branch;
use crate::changeset::Changeset;
use crate::diagnostic::Result;
use crate::ledger::Ledger;
use crate::plan::{Kind, Plan};
use crate::prerelease::{Series, Step};
use crate::text::Draft;
use crate::workspace::Target;

/// Deletes the changesets that have shipped before. Those that ship now are deleted and recorded,
/// unless a series goes on carrying them.
pub(super) fn consume(plan: &Plan, draft: &mut Draft) -> Result<()> {
    let workspace = plan.workspace;
    workspace.pending.released.iter().for_each(|shipped| draft.delete(&shipped.changeset.source));
    let shipping: Vec<_> =
        plan.consumed.iter().map(|change| &workspace[*change].changeset).collect();
    match plan.kind {
        Kind::Prerelease(_) if plan.is_empty() => return Ok(()),
        Kind::Prerelease(series) => {
            carry(plan, series, &shipping, draft);
            return Ok(());
        }
        Kind::Graduation(series) => series.end(draft),
        Kind::Stable | Kind::Snapshot(_) => {}
    }
    for changeset in &shipping {
        draft.delete(&changeset.source);
    }
    if workspace.config.ledger.enabled && !plan.kind.is_snapshot() {
        Ledger::record(&workspace.files, &ledger_branch(workspace), &shipping, draft)?;
    }
    Ok(())
}

fn carry(plan: &Plan, series: &Series, new: &[&Changeset], draft: &mut Draft) {
    let workspace = plan.workspace;
    let carried: Vec<_> = workspace.pending.carried().map(|change| &change.changeset).collect();
    let packages = plan.moves().map(|release| Step {
        key: release.package.qualified_path(),
        from: release.current,
        to: &release.next,
    });
    let groups = plan.targets.iter().filter(|group| matches!(group.target, Target::Group(_)));
    let groups = groups.map(|group| Step {
        key: workspace.id(group.target).into(),
        from: &group.previous,
        to: &group.version,
    });
    series.record(&carried, new, packages, groups, draft);
}
