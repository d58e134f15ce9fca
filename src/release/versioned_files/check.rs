//! Whether every entry can do its work, released or not.

use std::collections::HashSet;

use relative_path::{RelativePath, RelativePathBuf};

use super::Expansions;
use super::owners::{self, Use};
use crate::config::Locator;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::ecosystem::Ecosystem;
use crate::text::{Files, Limit, spans};
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
enum CheckError {
    #[error("the versioned file `{0}` does not exist")]
    #[diagnostic(help("create it, or correct the path, which starts at the workspace root"))]
    Missing(RelativePathBuf),
    #[error("cannot use the versioned file {place}: {reason}")]
    #[diagnostic(help("correct the file, or the entry's `path`, `type` or `format`"))]
    Unusable { place: String, reason: String },
    #[error("the pattern matches nothing in `{0}`")]
    #[diagnostic(help("make `regex` match the text around the version that is there now"))]
    NoMatch(String),
    #[error("no file matches `{0}`")]
    #[diagnostic(
        severity(Warning),
        help("correct the pattern, which starts at the workspace root")
    )]
    EmptyGlob(String),
}

impl From<&Diagnostic> for CheckError {
    fn from(cause: &Diagnostic) -> Self {
        let line = cause.line().map(|line| format!(" (line {line})")).unwrap_or_default();
        let place = format!("`{}`{line}", cause.path().unwrap_or_default());
        Self::Unusable { place, reason: cause.message() }
    }
}

/// The files that a typed entry has read already. Every package may have an entry for one lockfile.
type Sound = HashSet<(Ecosystem, RelativePathBuf)>;

/// What is wrong with the entries, each fault once, at its line of the config.
pub(crate) fn check(workspace: &Workspace) -> Diagnostics {
    let mut expansions = Expansions::new(&workspace.files);
    let (mut problems, mut reported) = (Diagnostics::default(), HashSet::new());
    let mut sound = Sound::new();
    for used in owners::uses(workspace, |_| true) {
        let entry = used.entry;
        let faults = match expansions.of(&entry.path) {
            Ok([]) => vec![CheckError::EmptyGlob(entry.path.as_str().into())],
            Ok(paths) => faults(&workspace.files, &used, paths, &mut sound),
            Err(cause) => vec![cause.into()],
        };
        for fault in faults {
            if reported.insert((entry.span().start, fault.to_string())) {
                problems.push(workspace.config.report(entry.span(), fault));
            }
        }
    }
    problems
}

fn faults(
    files: &Files,
    used: &Use,
    paths: &[RelativePathBuf],
    sound: &mut Sound,
) -> Vec<CheckError> {
    let (mut faults, mut fits) = (Vec::new(), false);
    for path in paths {
        match read(files, used, path, sound) {
            Ok(Some(matched)) => fits |= matched,
            Ok(None) => faults.push(CheckError::Missing(path.clone())),
            Err(cause) => faults.push((&cause).into()),
        }
    }
    if !fits && faults.is_empty() {
        faults.push(CheckError::NoMatch(used.entry.path.as_str().into()));
    }
    faults
}

/// Reads a file as the entry would. `None` if it is missing, false if a pattern finds nothing in it.
fn read(
    files: &Files,
    used: &Use,
    path: &RelativePath,
    sound: &mut Sound,
) -> Result<Option<bool>, Diagnostic> {
    let Some(source) = files.source(path, Limit::Generated)? else { return Ok(None) };
    match (&used.entry.locator, used.ecosystem) {
        (Locator::Pattern { regex }, _) => {
            return Ok(Some(spans::of_pattern(regex, source.text()).next().is_some()));
        }
        (Locator::Values { format, .. }, _) => drop(format.load(files, path)?),
        (_, Some(ecosystem)) => {
            let file = (ecosystem, path.to_owned());
            if !sound.contains(&file) {
                ecosystem.adapter().mentions(files, path)?;
                sound.insert(file);
            }
        }
        // The config has refused an entry with no type.
        (Locator::Typed { .. }, None) => {}
    }
    Ok(Some(true))
}
