//! The files of a placeholder, in a scratch folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::diagnostic::{Problem, Result, slashed};

pub(super) const DESCRIPTION: &str =
    "A placeholder that holds this name until the first release. It has no code.";

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot write `{}`", slashed(path))]
#[diagnostic(help("make room in the folder for temporary files, and run this again"))]
struct Unwritable {
    path: PathBuf,
    source: io::Error,
}

pub(super) fn write(scratch: &Path, name: &str, text: &str) -> Result<()> {
    let path = scratch.join(name);
    let written =
        fs::create_dir_all(path.parent().unwrap_or(scratch)).and_then(|()| fs::write(&path, text));
    Ok(written.map_err(|source| Unwritable { path, source })?)
}
