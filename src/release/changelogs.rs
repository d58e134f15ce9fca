//! Puts each changelog entry into its file.

use indexmap::IndexMap;
use rayon::prelude::*;
use relative_path::RelativePathBuf;

use crate::changelog::{Context, Entry, Insertion};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::text::{Draft, Files, Limit, Source};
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

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` is a symlink that git has checked out as a text file")]
#[diagnostic(help(
    "set `changelog` to the file that it names, or check it out again with `core.symlinks` on"
))]
struct FlatLink(RelativePathBuf);

/// Where git cannot make links, as by default on Windows, it writes the target's path in a file.
fn is_flat_link(source: &Source, files: &Files) -> bool {
    let (folder, text) = (source.path().parent(), source.text());
    !text.is_empty()
        && !text.contains('\n')
        && folder.is_some_and(|it| files.is_file(&it.join_normalized(text)))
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
        let files = &context.plan.workspace.files;
        let existing = files.source(path.as_ref(), Limit::Generated)?;
        if existing.as_ref().is_some_and(|source| is_flat_link(source, files)) {
            return Err(Diagnostic::new(FlatLink(path.clone().into()))
                .in_file(path.as_ref())
                .into());
        }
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
