//! `unmerged-release-branch`: a `release/*` branch has released what this branch's ledger lacks.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use relative_path::RelativePath;

use super::Examination;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::git::{Archive, State};
use crate::ledger::{self, Ledger};
use crate::text::Source;

const BRANCHES: &str = "release";

#[derive(Debug, Problem, thiserror::Error)]
enum Unmerged {
    #[error("`{0}` already released this changeset, so the next release here would ship it twice")]
    #[diagnostic(help("merge `{0}` into this branch first"))]
    Pending(String),
    #[error(
        "`{branch}` has released changesets that this ledger lacks, such as `{example}`, so a copy of one would ship twice"
    )]
    #[diagnostic(severity(Warning), help("merge `{branch}` into this branch"))]
    Unknown { branch: String, example: String },
}

pub(super) fn check(exam: &mut Examination) -> Result<Diagnostics> {
    let (mut findings, pending) = (Diagnostics::default(), &exam.workspace.pending);
    let Some(archive) = exam.archive.as_mut().filter(|_| exam.workspace.config.ledger.enabled)
    else {
        return Ok(findings);
    };
    let mut reported = HashSet::new();
    for (branch, tip) in archive.unmerged_branches(BRANCHES)? {
        let theirs = ledger_at(archive, tip)?;
        let lacking: BTreeSet<_> =
            theirs.ids().filter(|id| !pending.ledger.has(id)).map(str::to_owned).collect();
        let Some(example) = lacking.first().cloned() else { continue };
        // A branch and its copy on a remote make one finding.
        if !reported.insert(lacking) {
            continue;
        }
        let changesets = pending.changes.iter().map(|change| &change.changeset);
        let copies: Vec<_> = changesets.filter(|changeset| theirs.has(&changeset.id)).collect();
        for copy in &copies {
            findings.push(Diagnostic::new(Unmerged::Pending(branch.clone())).in_file(copy.path()));
        }
        if copies.is_empty() {
            findings.push(Unmerged::Unknown { branch, example });
        }
    }
    Ok(findings)
}

fn ledger_at(archive: &mut Archive, state: State) -> Result<Ledger> {
    let (mut ledger, folder) = (Ledger::default(), RelativePath::new(ledger::FOLDER));
    for file in archive.compare(None, state, folder)? {
        if let (Some("txt"), Some(blob)) = (file.path.extension(), file.new)
            && let Some(bytes) = archive.read(blob)?
        {
            ledger.add(&Arc::new(Source::new(
                folder.join(file.path),
                String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}'),
            )));
        }
    }
    Ok(ledger)
}
