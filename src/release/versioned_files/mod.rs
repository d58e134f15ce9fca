//! `versioned_files`: further places that follow a release.
//!
//! An entry changes only what it names, and never another package's own version. Each entry is
//! applied once, for all its owners together, since thousands of packages may inherit it.

mod check;
mod fields;
mod owners;
mod pattern;
#[cfg(test)]
mod tests;
mod typed;
mod writer;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use relative_path::RelativePathBuf;

pub(crate) use check::check;
pub(crate) use writer::{Claimed, Follower};

use self::fields::FieldPath;
use self::owners::{Owners, Use};
use self::writer::Writer;
use crate::config::Locator;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::glob::Glob;
use crate::plan::Plan;
use crate::text::{Draft, Files, Limit, Source, spans};
use crate::workspace::Target;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{path}` has no value at `{field}`")]
#[diagnostic(severity(Warning), help("add the value to the file, or correct `fields`"))]
struct MissingField {
    path: String,
    field: String,
}

/// Drafts the edits of every entry whose owner is released.
///
/// A file that cannot be read is passed over, because [`check`] reports it.
pub(crate) fn apply(plan: &Plan, draft: &mut Draft, problems: &mut Diagnostics) -> Claimed {
    let workspace = plan.workspace;
    let uses = owners::uses(workspace, |package| plan.release(package).is_some());
    if uses.is_empty() {
        return Claimed::default();
    }
    let mut writer = Writer::new(plan, draft, problems);
    let mut manifests = typed::Manifests::new(workspace);
    let mut expansions = Expansions::new(&workspace.files);
    let changelogs: HashSet<_> =
        (workspace.packages().map(|package| Target::Package(package.index)))
            .chain(workspace.groups.iter().map(|group| Target::Group(group.index)))
            .filter_map(|owner| Some(&workspace.settings(owner).changelog.as_ref()?.path))
            .collect();
    for used @ Use { entry, ecosystem, .. } in &uses {
        let owners = Owners::new(plan, used);
        let fields = match &entry.locator {
            Locator::Typed { fields, .. } => fields.as_deref().unwrap_or_default(),
            Locator::Values { fields, .. } => fields,
            Locator::Pattern { .. } => &[],
        };
        let mut fields: Vec<_> = fields.iter().map(|field| FieldPath::new(field)).collect();
        let Ok(paths) = expansions.of(&entry.path) else { continue };
        // A glob that sweeps over a changelog does not mean the versions in its old entries.
        for path in paths.iter().filter(|it| entry.path.is_literal() || !changelogs.contains(it)) {
            let Ok(Some(source)) = workspace.files.source(path, Limit::Generated) else { continue };
            let file = File { source, owners: &owners };
            match ecosystem {
                Some(ecosystem) => manifests.set(&file, *ecosystem, &mut fields, &mut writer),
                None => file.set_untyped(&workspace.files, &mut fields, &mut writer),
            }
        }
        for field in fields.iter().filter(|field| !field.found && !paths.is_empty()) {
            let (path, field) = (entry.path.as_str().to_owned(), field.written.to_owned());
            writer.warn(&owners, MissingField { path, field });
        }
    }
    writer.claimed
}

/// One of the files that an entry names.
struct File<'a> {
    source: Arc<Source>,
    owners: &'a Owners<'a>,
}

impl File<'_> {
    fn set_untyped(&self, files: &Files, fields: &mut [FieldPath], writer: &mut Writer) {
        let Self { source, owners } = self;
        let (format, prefix) = match &owners.entry.locator {
            Locator::Values { format, prefix, .. } => (*format, prefix.as_deref().unwrap_or("")),
            Locator::Pattern { regex } => return self.set_matches(regex, writer),
            Locator::Typed { .. } => return,
        };
        let Ok(document) = format.load(files, source.path()) else { return };
        let named = owners.named_in(source.text());
        for field in fields {
            for (key, version) in field.expand(owners, &named) {
                if let Some(document) = &document {
                    let node = document.root.find(&key);
                    if let Some(value) = node.and_then(|node| document.field(node)) {
                        field.found = true;
                        writer.set_version(owners, &value, version, prefix);
                    }
                } else {
                    for span in spans::of_variable(&key, source.text()) {
                        field.found = true;
                        writer.splice(self, span, version, prefix);
                    }
                }
            }
        }
    }
}

/// The files of each pattern, listed once however many entries have it.
struct Expansions<'a> {
    files: &'a Files,
    listed: HashMap<&'a str, Result<Vec<RelativePathBuf>, Diagnostic>>,
}

impl<'a> Expansions<'a> {
    fn new(files: &'a Files) -> Self {
        Self { files, listed: HashMap::new() }
    }

    fn of(&mut self, glob: &'a Glob) -> Result<&[RelativePathBuf], &Diagnostic> {
        self.listed.entry(glob.as_str()).or_insert_with(|| glob.files(self.files)).as_deref()
    }
}
