//! Applies fixes in memory, round after round, until they settle.

use std::collections::BTreeMap;
use std::sync::Arc;

use relative_path::RelativePathBuf;

use super::{Filter, Finding};
use crate::diagnostic::{Diagnostics, Problem, Result, quoted};
use crate::text::{Draft, Edits, Files, Limit, Source, Span, Splice};
use crate::workspace::Workspace;

/// Each round mends every place once, so few are needed.
const MAX_ROUNDS: usize = 25;

#[derive(Debug, Problem, thiserror::Error)]
enum FixError {
    #[error("the fixes of {0} do not settle, so nothing was written")]
    #[diagnostic(help(
        "this is a fault in `mc`; please report it, and set `fix = false` on the rule until then"
    ))]
    Restless(String),
    #[error("the fixes of {0} would break a file, so nothing was written")]
    #[diagnostic(help(
        "this is a fault in `mc`; please report it, and set `fix = false` on the rule until then"
    ))]
    Harmful(String),
}

/// Splices that mend one finding, all or none. They may be in several files.
///
/// Fixes that overlap take turns. Equal splices are made once, and insertions at one place are all
/// made, so that several fixes can each add a line below a header that each of them would create.
#[derive(Clone, Debug)]
pub(crate) struct Fix {
    pub(crate) description: String,
    pub(crate) splices: Vec<(Arc<Source>, Splice)>,
}

impl Fix {
    pub(super) fn new(description: impl Into<String>) -> Self {
        Self { description: description.into(), splices: Vec::new() }
    }

    /// New lines in `text` must have the file's line ending.
    pub(super) fn splice(self, source: &Arc<Source>, span: Span, text: impl Into<String>) -> Self {
        self.splices(source, [Splice { span, text: text.into() }])
    }

    pub(super) fn splices(
        mut self,
        source: &Arc<Source>,
        splices: impl IntoIterator<Item = Splice>,
    ) -> Self {
        self.splices.extend(splices.into_iter().map(|splice| (Arc::clone(source), splice)));
        self
    }
}

pub(crate) struct Fixed {
    pub(crate) edits: Edits,
    /// How many fixes they hold.
    pub(crate) count: usize,
    /// What is still found afterwards.
    pub(crate) findings: Vec<Finding>,
}

pub(crate) fn fix(workspace: &Workspace, filter: &Filter) -> Result<Fixed> {
    let errors = |workspace: &Workspace| {
        workspace
            .all_problems()
            .iter()
            .filter(|found| found.severity() == crate::Severity::Error)
            .count()
    };
    let known_errors = errors(workspace);
    let mut texts = BTreeMap::<RelativePathBuf, String>::new();
    let (mut findings, mut count) = (super::run(workspace, filter).0, 0);
    for round in 0.. {
        let (edits, applied) = one_round(&findings)?;
        if edits.is_empty() {
            break;
        }
        let rules = quoted(applied.iter().copied().collect::<indexmap::IndexSet<_>>());
        if round == MAX_ROUNDS {
            return Err(FixError::Restless(rules).into());
        }
        count += applied.len();
        texts.extend(
            edits
                .iter()
                .filter_map(|(path, edit)| Some((path.to_owned(), edit.text()?.into_owned()))),
        );
        let files = texts
            .iter()
            .fold(Files::new(workspace.root()), |files, (path, text)| files.pretending(path, text));
        let mended = Workspace::from_files(files, Arc::clone(&workspace.config));
        if errors(&mended) > known_errors {
            let mut problems = Diagnostics::from(FixError::Harmful(rules));
            problems.extend(mended.all_problems());
            return Err(problems);
        }
        findings = super::run(&mended, filter).0;
    }

    let mut draft = Draft::default();
    for (path, text) in texts {
        if let Some(original) = workspace.files.source(&path, Limit::Generated)? {
            draft.splice(&original, 0..original.text().len(), text);
        }
    }
    Ok(Fixed { edits: draft.finish()?, count, findings })
}

/// The edits of as many fixes as do not get in each other's way, and the rule of each.
fn one_round(findings: &[Finding]) -> Result<(Edits, Vec<&str>)> {
    // By file and place. They do not overlap, so a new one can only meet those just before its end.
    let mut taken = BTreeMap::<_, Vec<&Splice>>::new();
    let (mut draft, mut applied) = (Draft::default(), Vec::new());
    for (finding, fix) in
        findings.iter().filter_map(|finding| Some((finding, finding.fix.as_ref()?)))
    {
        let is_free = |(source, splice): &(Arc<Source>, Splice)| {
            let (path, span) = (source.path().as_str(), &splice.span);
            let before = taken.range((path, 0, 0)..=(path, span.end, usize::MAX)).rev();
            let near = before.take_while(|((_, _, end), _)| *end >= span.start);
            near.flat_map(|(_, others)| others).all(|other| !clash(splice, other))
        };
        if fix.splices.iter().all(is_free) {
            applied.push(finding.rule_id.as_str());
            for (source, splice) in &fix.splices {
                let taken = taken
                    .entry((source.path().as_str(), splice.span.start, splice.span.end))
                    .or_default();
                if !taken.contains(&splice) {
                    taken.push(splice);
                    draft.splice(source, splice.span.clone(), &splice.text);
                }
            }
        }
    }
    Ok((draft.finish()?, applied))
}

/// Splices that merely touch clash too: each may count on the comma or the line end between them.
fn clash(a: &Splice, b: &Splice) -> bool {
    let both_insert = a.span.is_empty() && b.span.is_empty();
    a != b && !both_insert && a.span.start <= b.span.end && b.span.start <= a.span.end
}
