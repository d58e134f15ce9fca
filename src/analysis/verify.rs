//! Whether the pending changesets are as strong as what changed.

use super::surface::Category;
use super::{Analysis, Impact};
use crate::diagnostic::{Diagnostic, Problem};
use crate::plan::{Plan, may_move};
use crate::version::{Bump, Version};
use crate::workspace::ChangeIndex;

#[derive(Debug, Problem, thiserror::Error)]
enum Shortfall {
    #[error("`{id}` needs a major bump, but {planned}: {what}")]
    #[diagnostic(help("run `mc change --package {id} --bump major`, or undo the break"))]
    Certain { id: String, planned: String, what: String },
    #[error("`{id}` may need a {bump} bump, but {planned}: {what}")]
    #[diagnostic(
        severity(Warning),
        help("if its users would notice, run `mc change --package {id} --bump {bump}`")
    )]
    Likely { id: String, bump: Bump, planned: String, what: String },
    #[error("this changeset describes `{name}`, which `{id}` no longer has")]
    #[diagnostic(
        severity(Warning),
        help("reword the changeset, or delete it if its change was undone")
    )]
    Stale { id: String, name: String },
}

/// One way in which the changesets and the code disagree.
pub(crate) struct Lapse {
    /// The changeset that is out of date. `None` where the changesets together are too weak.
    pub(crate) stale: Option<ChangeIndex>,
    pub(crate) diagnostic: Diagnostic,
}

/// Only a certain break is an error.
pub(crate) fn verify(plan: &Plan, analyses: &[Analysis]) -> Vec<Lapse> {
    let mut lapses = Vec::new();
    for analysis in analyses.iter().filter(|found| may_move(plan.workspace, found.package)) {
        let weak = shortfalls(plan, analysis).into_iter();
        lapses.extend(weak.map(|diagnostic| Lapse { stale: None, diagnostic }));
        lapses.extend(analysis.stale.iter().map(|stale| {
            let problem =
                Shortfall::Stale { id: analysis.package_id.into(), name: stale.name.clone() };
            let source = &plan.workspace[stale.change].changeset.source;
            let diagnostic = source.report(stale.span.clone(), problem);
            Lapse { stale: Some(stale.change), diagnostic }
        }));
    }
    lapses
}

fn shortfalls(plan: &Plan, analysis: &Analysis) -> Vec<Diagnostic> {
    let (package, id) = (analysis.package, || analysis.package_id.to_owned());
    let Some(current) = package.version().filter(|_| !analysis.is_new) else { return Vec::new() };
    let release = plan.release(package.index);
    let next = release.map_or(current, |release| &release.next);
    let bump = release.map_or(Bump::None, |release| release.bump);
    let covered = bump.max(signalled(analysis.base.version.as_ref().unwrap_or(current), next));
    if covered >= analysis.suggested_bump || analysis.suggested_bump <= Bump::Patch {
        return Vec::new();
    }
    let planned = || match release {
        Some(_) => format!("the pending changesets give it a {bump}"),
        None => "no pending changeset releases it".into(),
    };
    // Nobody outside the workspace can depend on the code of a private package.
    let certain: Vec<_> = (analysis.semantic_changes.iter())
        .filter(|found| found.impact == Impact::CertainBreak)
        .filter(|found| !package.manifest.private || found.category != Category::PublicApi)
        .map(|found| {
            let what = found.summary.clone();
            Diagnostic::new(Shortfall::Certain { id: id(), planned: planned(), what })
                .in_file(&found.file_path)
        })
        .collect();
    if !certain.is_empty() {
        return certain;
    }
    let gravest = analysis.suggested_changesets.iter().take(1);
    gravest
        .map(|suggestion| {
            let (bump, what) = (suggestion.bump, suggestion.summary.clone());
            Diagnostic::new(Shortfall::Likely { id: id(), bump, planned: planned(), what })
                .in_file(package.manifest.path())
        })
        .collect()
}

/// What users read in the step from `old` to `new`. To a caret range, 0.1.0 to 0.2.0 is a major.
fn signalled(old: &Version, new: &Version) -> Bump {
    let (was, is) = ([old.major, old.minor, old.patch], [new.major, new.minor, new.patch]);
    let leading = was.iter().position(|part| *part != 0);
    let moved = was.iter().zip(is).position(|(was, is)| *was != is);
    match (leading, moved) {
        // Neither 0.0.0 nor a prerelease of a new major has promised anything.
        (None, _) => Bump::Major,
        (Some(at), _) if !old.pre.is_empty() && was[at + 1..].iter().all(|it| *it == 0) => {
            Bump::Major
        }
        (_, None) => Bump::None,
        (Some(leading), Some(moved)) => match moved.saturating_sub(leading) {
            0 => Bump::Major,
            1 => Bump::Minor,
            _ => Bump::Patch,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_read_as_a_caret_range_would() {
        for (old, new, bump) in [
            ("1.2.3", "1.2.3", Bump::None),
            ("1.2.3", "1.2.4", Bump::Patch),
            ("1.2.3", "1.3.0-beta.1", Bump::Minor),
            ("1.2.3", "2.0.0-beta.0", Bump::Major),
            ("0.2.3", "0.2.4", Bump::Minor),
            ("0.2.3", "0.3.0", Bump::Major),
            ("0.2.3", "1.0.0", Bump::Major),
            ("0.0.3", "0.0.4", Bump::Major),
            ("0.0.0", "0.0.0", Bump::Major),
            ("2.0.0-rc.1", "2.0.0-rc.2", Bump::Major),
            ("2.1.0-rc.1", "2.1.0", Bump::None),
        ] {
            assert_eq!(
                signalled(&old.parse().unwrap(), &new.parse().unwrap()),
                bump,
                "{old} {new}"
            );
        }
    }
}
