//! Single operations on files, and what differs between systems.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use relative_path::{RelativePath, RelativePathBuf};

use crate::diagnostic::{Diagnostic, Problem};

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot write `{path}`")]
#[diagnostic(help("check its permissions and the free disk space, then run the command again"))]
struct Unwritable {
    path: RelativePathBuf,
    source: io::Error,
}

/// Words an error from writing `path`.
pub(super) fn unwritable(path: impl AsRef<RelativePath>, source: io::Error) -> Diagnostic {
    let path = path.as_ref();
    Diagnostic::new(Unwritable { path: path.into(), source }).in_file(path)
}

/// Turns "not found" into `None`.
pub(super) fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

pub(super) fn remove(path: &Path) -> io::Result<()> {
    if_present(fs::remove_file(path)).map(drop)
}

pub(super) fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// Makes `path` hold `bytes`, in place: a file that shrinks back needs no free space.
pub(super) fn put(path: &Path, bytes: &[u8], mode: Option<u32>) -> io::Result<()> {
    create_parent(path)?;
    let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
    if let Some(wanted) = mode
        && wanted != self::mode(&file.metadata()?)
    {
        set_mode(&file, wanted)?;
    }
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)
}

/// Replaces `path` in one step, for content that no journal could mend if the write were torn.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mode = mode(&fs::metadata(path)?);
    swap_in(path, |draft| put(draft, bytes, Some(mode)))
}

/// Makes a file of our own appear whole, outside any transaction. Only the writer may call this.
pub(crate) fn replace_scratch(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    create_parent(path)?;
    swap_in(path, |draft| fill(&mut File::create(draft)?))
}

fn swap_in(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
    // The name is fixed so that the next try clears away what a kill leaves.
    let draft = path.with_added_extension("mc-draft");
    remove(&draft)?;
    write(&draft).and_then(|()| fs::rename(&draft, path)).inspect_err(|_| drop(remove(&draft)))
}

pub(super) use system::{create_draft, hard_link_id, mode, set_mode, symlink, write_at};

#[cfg(unix)]
mod system {
    pub(crate) use std::os::unix::fs::symlink;
    use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};

    use super::{File, Metadata, Path, fs, io};

    pub(crate) fn write_at(file: &File, offset: usize, bytes: &[u8]) -> io::Result<()> {
        file.write_all_at(bytes, offset as u64)
    }

    pub(crate) fn mode(metadata: &Metadata) -> u32 {
        metadata.mode() & 0o7777
    }

    pub(crate) fn set_mode(file: &File, mode: u32) -> io::Result<()> {
        file.set_permissions(fs::Permissions::from_mode(mode))
    }

    /// What the names of a file have in common, if it has several.
    pub(crate) fn hard_link_id(metadata: &Metadata) -> Option<(u64, u64)> {
        (metadata.nlink() > 1).then(|| (metadata.dev(), metadata.ino()))
    }

    /// A temporary file with the mode of an ordinary new one.
    pub(crate) fn create_draft(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
        tempfile::Builder::new().permissions(fs::Permissions::from_mode(0o666)).tempfile_in(folder)
    }
}

#[cfg(windows)]
mod system {
    use std::io::{Seek, SeekFrom, Write};
    pub(crate) use std::os::windows::fs::symlink_file as symlink;

    use super::{File, Metadata, Path, io};

    pub(crate) fn write_at(mut file: &File, offset: usize, bytes: &[u8]) -> io::Result<()> {
        file.seek(SeekFrom::Start(offset as u64))?;
        file.write_all(bytes)
    }

    pub(crate) fn mode(metadata: &Metadata) -> u32 {
        if metadata.permissions().readonly() { 0o444 } else { 0o666 }
    }

    pub(crate) fn set_mode(file: &File, mode: u32) -> io::Result<()> {
        let mut permissions = file.metadata()?.permissions();
        permissions.set_readonly(mode & 0o200 == 0);
        file.set_permissions(permissions)
    }

    pub(crate) fn hard_link_id(_: &Metadata) -> Option<(u64, u64)> {
        None
    }

    pub(crate) fn create_draft(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
        tempfile::NamedTempFile::new_in(folder)
    }
}
