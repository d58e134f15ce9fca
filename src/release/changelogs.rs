//! Puts each changelog entry into its file.

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::changelog::{Context, Entry};
use crate::diagnostic::{Diagnostics, Result};
use crate::text::{Draft, Limit};
use crate::transaction::Site;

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
    for insertion in insertions.into_iter().filter_map(|insertion| problems.ok(insertion)) {
        insertion.add_to(draft);
    }
}
