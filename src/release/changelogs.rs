//! Puts each changelog entry into its file.

use indexmap::IndexMap;
use rayon::prelude::*;
use relative_path::RelativePathBuf;

use crate::changelog::{Context, Entry, Insertion};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::text::{Draft, Limit};
use crate::transaction::Site;

#[derive(Debug, Problem, thiserror::Error)]
#[error("the entry goes into a new `{new}`, although there is a `{old}`")]
#[diagnostic(
    severity(Warning),
    help(
        "join the two under one name, and set `changelog` to it: macOS and Windows cannot check out both"
    )
)]
struct Namesake {
    new: RelativePathBuf,
    old: RelativePathBuf,
}

pub(super) fn insert(
    context: &Context,
    entries: &[Entry],
    site: &Site,
    draft: &mut Draft,
    problems: &mut Diagnostics,
) {
    // Several paths may be links to one file.
    let real_paths: Vec<_> = entries.par_iter().map(|entry| site.resolve(&entry.path)).collect();
    let mut files: IndexMap<_, Vec<_>> = IndexMap::new();
    for (entry, real_path) in entries.iter().zip(real_paths) {
        if let Some(real_path) = problems.ok(real_path) {
            files.entry(real_path.into_string()).or_default().push(entry);
        }
    }
    let insertion = |(path, entries): (String, Vec<&Entry>)| -> Result<_> {
        let existing = context.plan.workspace.files.source(path.as_ref(), Limit::Generated)?;
        context.insert(&entries, path.as_ref(), existing.as_ref())
    };
    let insertions: Vec<_> = Vec::from_iter(files).into_par_iter().map(insertion).collect();
    for insertion in insertions {
        let Some(insertion) = problems.ok(insertion) else { continue };
        if let Insertion::Create { path, .. } = &insertion
            && let Some(old) = context.plan.workspace.files.namesake(path)
        {
            problems.push(
                Diagnostic::new(Namesake { new: path.clone(), old: old.clone() }).in_file(&old),
            );
        }
        insertion.add_to(draft);
    }
}
