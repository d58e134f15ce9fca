//! The files in `.changeset/`: reading them, and writing a new one.
//!
//! A [`Changeset`] holds names as they were typed. The workspace resolves them later, because a
//! changeset that was already released may name a package that is gone.

mod body;
mod compose;
mod fingerprint;
mod marks;
mod parse;

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;
use relative_path::{RelativePath, RelativePathBuf};

pub(crate) use body::Body;
pub(crate) use compose::{NewChangeset, NewTarget, slug};

use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::text::{Files, Limit, Listed, Source, Span, Spanned, Splice, spliced, with_line_feeds};

pub(crate) const FOLDER: &str = ".changeset";

/// Files that people and tools keep beside the changesets.
const NOTES: [&str; 4] = ["readme", "agents", "claude", "gemini"];

/// What an editor may put in place of `.md`.
const NEAR_MISSES: [&str; 4] = [".md.txt", ".markdown", ".mdx", ".md "];

#[derive(Debug, Problem, thiserror::Error)]
enum FileError {
    #[error("`{0}` is a link to a file that does not exist")]
    #[diagnostic(help("point it at a changeset, or delete it"))]
    Dangling(RelativePathBuf),
    #[error("the name {0:?} is not valid UTF-8, so the ledger could not record it")]
    #[diagnostic(help("rename the file"))]
    Unrecordable(String),
    #[error("`{0}` does not end in `.md`, so no release takes it")]
    #[diagnostic(severity(Warning), help("rename it if it is a changeset, or else move it away"))]
    NearMiss(RelativePathBuf),
}

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` and `{1}` have the same id, so the ledger could not tell them apart")]
#[diagnostic(help("rename one of them"))]
struct SharedId(RelativePathBuf, RelativePathBuf);

#[derive(Debug)]
pub(crate) struct Changeset {
    /// The file's name without `.md`.
    pub(crate) id: String,
    pub(crate) source: Arc<Source>,
    pub(crate) targets: Vec<Target>,
    pub(crate) body: Body,
    /// The word of each `<!-- TYPE: ux -->`, with the place of the whole comment, once they are taken.
    pub(crate) type_comments: Vec<Spanned<String>>,
}

/// One entry of the frontmatter.
#[derive(Debug)]
pub(crate) struct Target {
    pub(crate) id: Spanned<String>,
    /// The whole value.
    pub(crate) span: Span,
    pub(crate) bump: Option<Spanned<String>>,
    /// Also a lone word, since the four bumps are types too.
    pub(crate) change_type: Option<Spanned<String>>,
    pub(crate) version: Option<Spanned<String>>,
    pub(crate) caused_by: Vec<Spanned<String>>,
}

impl Changeset {
    pub(crate) fn path(&self) -> &RelativePath {
        self.source.path()
    }

    /// The body as it would be after `splices`, which all lie within it.
    pub(crate) fn body_with(&self, splices: &[Splice]) -> Body {
        let text = spliced(&with_line_feeds(self.source.text()), splices);
        // The comments are in order, so one walk over the splices serves them all.
        let (mut earlier, mut added, mut removed) = (splices.iter().peekable(), 0, 0);
        let mut moved = |at: usize| {
            while let Some(splice) = earlier.next_if(|splice| splice.span.end <= at) {
                (added, removed) = (added + splice.text.len(), removed + splice.span.len());
            }
            at + added - removed
        };
        let comments = self.type_comments.iter().map(Spanned::span);
        let comments: Vec<_> = comments.map(|span| moved(span.start)..moved(span.end)).collect();
        let mut body = Body::new(&text, self.body.start);
        body.leave_out(&text, &comments);
        body
    }

    /// Reads every changeset in `folder`, in order of id. A faulty one is reported and left out.
    pub(crate) fn read_all(
        files: &Files,
        folder: &RelativePath,
        problems: &mut Diagnostics,
    ) -> Vec<Self> {
        let listed = problems.ok(files.list(folder)).into_iter().flatten();
        let (listed, others): (Vec<_>, Vec<_>) =
            listed.filter(|entry| !entry.is_dir).partition(|entry| id_of(&entry.name).is_some());
        for other in others.iter().filter(|other| is_near_miss(&other.name)) {
            let path = folder.join(&other.name);
            problems.push(Diagnostic::new(FileError::NearMiss(path.clone())).in_file(&path));
        }
        problems.extend(shared_ids(folder, &listed));
        let read = |entry: &Listed| -> Result<_> {
            let path = folder.join(&entry.name);
            let fail = |error| Err(Diagnostic::new(error).in_file(&path).into());
            if entry.name.contains(char::REPLACEMENT_CHARACTER) {
                return fail(FileError::Unrecordable(entry.name.clone()));
            }
            match files.source(&path, Limit::Authored)? {
                None if entry.is_link => fail(FileError::Dangling(path.clone())),
                source => source.map(Self::parse).transpose(),
            }
        };
        let changesets: Vec<_> = listed.par_iter().map(read).collect();
        changesets.into_iter().filter_map(|changeset| problems.ok(changeset)?).collect()
    }
}

/// An error for each name that differs from an earlier one only in the case of its extension, or in
/// the white space around its id.
fn shared_ids(folder: &RelativePath, listed: &[Listed]) -> Diagnostics {
    let mut names = HashMap::with_capacity(listed.len());
    let shared = listed.iter().filter_map(|Listed { name, .. }| {
        let (earlier, path) = (names.insert(id_of(name)?.trim(), name)?, folder.join(name));
        Some(Diagnostic::new(SharedId(folder.join(earlier), path.clone())).in_file(&path))
    });
    shared.collect()
}

/// The id of the changeset with this file name, if it is one.
pub(crate) fn id_of(file_name: &str) -> Option<&str> {
    let (stem, extension) = file_name.rsplit_once('.')?;
    let is_changeset = extension.eq_ignore_ascii_case("md")
        && !file_name.starts_with('.')
        && !NOTES.iter().any(|note| stem.eq_ignore_ascii_case(note));
    is_changeset.then_some(stem)
}

fn is_near_miss(file_name: &str) -> bool {
    let name = file_name.to_lowercase();
    let stem = NEAR_MISSES.iter().find_map(|ending| name.strip_suffix(ending));
    stem.is_some_and(|stem| id_of(&format!("{stem}.md")).is_some())
}

/// The id of the changeset at this path from the workspace root, if it is one.
pub(crate) fn id_at(path: &RelativePath) -> Option<&str> {
    id_of(path.file_name()?).filter(|_| path.parent() == Some(FOLDER.as_ref()))
}

#[cfg(test)]
impl Changeset {
    pub(crate) fn from_text(text: &str) -> Result<Self> {
        Self::parse(Arc::new(Source::new(".changeset/test.md", text)))
    }
}
