//! Matches what a changeset points at with the files on disk.

use std::collections::HashMap;

use relative_path::{RelativePath, RelativePathBuf};

use super::find::{self, Found, Use};
use crate::changeset::{self, Changeset};
use crate::diagnostic::{Diagnostics, Problem};
use crate::text::with_line_feeds;
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
enum LinkError {
    #[error("this changeset shows `{written}`, but there is no file at `{expected}`")]
    #[diagnostic(help("add the file, or correct the path, which starts at `.changeset/`"))]
    Missing { written: String, expected: RelativePathBuf },
    #[error("`{other}` gives the label `[{label}]` to another file")]
    #[diagnostic(
        severity(Warning),
        help("rename the label: in one changelog, both would lead to the same file")
    )]
    Label { label: String, other: RelativePathBuf },
}

/// A place in a changeset that points at a file which exists.
#[derive(Debug)]
pub(super) struct Link {
    pub(super) found: Found,
    pub(super) file: RelativePathBuf,
}

impl Link {
    /// All those of `changeset`. A missing image is reported. A plain link to no file is passed
    /// over, since it may be meant for a web site.
    pub(super) fn all_in(
        changeset: &Changeset,
        workspace: &Workspace,
        missing: &mut Diagnostics,
    ) -> Vec<Self> {
        // One that a prerelease has moved aside was still written for the usual folder.
        let usual = RelativePath::new(changeset::FOLDER);
        let folders = [usual, changeset.path().parent().unwrap_or(usual), RelativePath::new("")];
        let link = |found: Found| {
            let mut files = folders.iter().map(|folder| found.destination.seen_from(folder));
            // `/docs` is more likely a page of a web site than the folder.
            let may_be_folder =
                found.used != Use::Shown && !found.destination.path.starts_with('/');
            let file = files.find(|file| {
                let path = file.to_path(workspace.root());
                path.is_file() || may_be_folder && path.is_dir()
            });
            if file.is_none() && found.used == Use::Shown {
                let written = found.destination.path.clone();
                let problem =
                    LinkError::Missing { written, expected: found.destination.seen_from(usual) };
                missing.push(changeset.source.report(found.span.clone(), problem));
            }
            Some(Self { file: file?, found })
        };
        let text = with_line_feeds(changeset.source.text());
        find::destinations(&text, changeset.body.start).into_iter().filter_map(link).collect()
    }

    pub(super) fn is_shown(&self) -> bool {
        self.found.used == Use::Shown
    }
}

/// Warns where two changesets define one label differently. A page heeds only the first definition.
pub(super) fn label_clashes<'a>(
    changesets: impl Iterator<Item = (&'a Changeset, &'a Vec<Link>)>,
) -> Diagnostics {
    let (mut first, mut clashes) = (HashMap::new(), Diagnostics::default());
    for (changeset, links) in changesets {
        for Link { found, file } in links {
            let Some(label) = &found.label else { continue };
            let (other, meant) = *first.entry(label).or_insert((changeset.path(), file));
            if meant != file {
                let problem = LinkError::Label { label: label.clone(), other: other.into() };
                clashes.push(changeset.source.report(found.span.clone(), problem));
            }
        }
    }
    clashes
}
