//! `tag-conflict`: a tag of the next release exists already.

use super::Examination;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};

#[derive(Debug, Problem, thiserror::Error)]
#[error(
    "the tag `{tag}` is already on commit {commit:.7}, so the next release of `{id}` cannot be tagged"
)]
#[diagnostic(help("merge the release that made the tag, or delete the tag if it is a mistake"))]
struct TagConflict {
    tag: String,
    commit: String,
    id: String,
}

pub(super) fn check(exam: &mut Examination) -> Result<Diagnostics> {
    let workspace = exam.workspace;
    let targets = exam.plan.iter().flat_map(|plan| &plan.targets);
    let tagged: Vec<_> = targets.filter(|target| workspace.settings(target.target).tag).collect();
    let Some(repository) = workspace.repository.as_ref().filter(|_| !tagged.is_empty()) else {
        return Ok(Diagnostics::default());
    };
    let tags = repository.tags()?;
    let conflicts = tagged.into_iter().filter_map(|target| {
        let commit = tags.get(&target.tag)?.commit.clone();
        let id = workspace.id(target.target).into();
        let conflict = Diagnostic::new(TagConflict { tag: target.tag.clone(), commit, id });
        Some(conflict.in_file(workspace[*target.members.first()?].manifest.path()))
    });
    Ok(conflicts.collect())
}
