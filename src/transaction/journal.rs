//! The record from which a transaction can be undone or finished.
//!
//! # Format, version 1
//!
//! 1. The line `mc journal 1\n`.
//! 2. A [`Journal`] in [Borsh](https://borsh.io): fields in order, little-endian integers, a `u32`
//!    count before each list and string, and a byte for the variant of each enum.
//! 3. The CRC-32 of part 2, as a little-endian `u32`.
//!
//! Paths are from the workspace root, through no symlink. Any change to the types that a
//! [`Journal`] holds needs a new version. No file is touched until the journal is synced, so a
//! torn journal means that nothing was written.
//!
//! Its writer keeps the journal locked. That, and not the writer's own lock, is what readers
//! probe, so that they never make a writer fail.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use borsh::{BorshDeserialize, BorshSerialize};

use super::disk;
use super::step::{Guard, Step};

const MAGIC: &[u8] = b"mc journal ";
const HEADER: &[u8] = b"mc journal 1\n";

#[derive(BorshDeserialize, BorshSerialize, Default)]
pub(super) struct Journal<'a> {
    /// The folders that do not exist yet, parents first.
    pub(super) folders: Vec<String>,
    pub(super) guards: Vec<Guard>,
    pub(super) steps: Vec<Step<'a>>,
}

impl Journal<'_> {
    /// Stores the journal durably. It counts as in use for as long as the returned file is open.
    pub(super) fn write(&self, path: &Path) -> io::Result<File> {
        let mut file = File::create_new(path)?;
        let mut store = || {
            file.lock()?;
            file.write_all(HEADER)?;
            let summed = Summed { file: &file, sum: crc32fast::Hasher::new() };
            let mut body = BufWriter::with_capacity(256 << 10, summed);
            self.serialize(&mut body)?;
            let sum = body.into_inner()?.sum.finalize();
            file.write_all(&sum.to_le_bytes())?;
            file.sync_data()
        };
        store().inspect_err(|_| drop(disk::remove(path)))?;
        Ok(file)
    }

    /// `None` if there is no journal. A torn one is read as empty.
    pub(super) fn read(path: &Path) -> io::Result<Option<Self>> {
        let Some(bytes) = disk::if_present(fs::read(path))? else { return Ok(None) };
        if bytes.starts_with(MAGIC) && !bytes.starts_with(HEADER) && !HEADER.starts_with(&bytes) {
            return Err(io::Error::other("another version of `mc` wrote it"));
        }
        match bytes.strip_prefix(HEADER).and_then(<[u8]>::split_last_chunk) {
            Some((body, sum))
                if crc32fast::hash(body).to_le_bytes() == *sum && !body.is_empty() =>
            {
                borsh::from_slice(body).map(Some)
            }
            _ => Ok(Some(Self::default())),
        }
    }

    /// Whether the file of `step` is guarded, which decides how it is restored.
    pub(super) fn is_guarded(&self, step: &Step) -> bool {
        self.guards.iter().any(|guard| guard.path == step.path)
    }
}

pub(super) fn is_abandoned(path: &Path) -> bool {
    // An empty journal may be one that its writer is about to lock, and a journal that is gone
    // once it could be locked was committed in between.
    File::open(path).is_ok_and(|file| {
        file.metadata().is_ok_and(|found| found.len() > 0)
            && file.try_lock_shared().is_ok()
            && path.exists()
    })
}

struct Summed<'a> {
    file: &'a File,
    sum: crc32fast::Hasher,
}

impl Write for Summed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.sum.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
