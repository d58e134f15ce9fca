//! The record from which a transaction can be undone or finished.
//!
//! # Format, version 3
//!
//! 1. The line `mc journal 3\n`.
//! 2. A list of blocks in [Borsh](https://borsh.io): fields in order, little-endian integers, a `u32`
//!    count before each list and string, and a byte for the variant of each enum. A block is a list of
//!    bytes: a `u32` size, and that many bytes compressed with LZ4. Unpacked and joined, the blocks are a
//!    [`Journal`] in Borsh.
//! 3. The CRC-32 of part 2, as a little-endian `u32`.
//!
//! Two earlier versions are still read. Version 2 lacks [`Journal::base`]. So does version 1, in which
//! part 2 is not packed.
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
use rayon::prelude::*;

use super::disk;
use super::step::{Guard, Step};

const MAGIC: &[u8] = b"mc journal ";
const HEADER: &[u8] = b"mc journal 3\n";
const SECOND_HEADER: &[u8] = b"mc journal 2\n";
const FIRST_HEADER: &[u8] = b"mc journal 1\n";
/// `None`, in Borsh.
const NO_BASE: &[u8] = &[0];

/// Few enough to be packed within the processor's cache.
const STEPS_PER_BLOCK: usize = 8;

#[derive(BorshDeserialize, Default)]
pub(super) struct Journal<'a> {
    /// The commit that was checked out.
    pub(super) base: Option<String>,
    /// The folders that do not exist yet, parents first.
    pub(super) folders: Vec<String>,
    pub(super) guards: Vec<Guard>,
    pub(super) steps: Vec<Step<'a>>,
}

impl Journal<'_> {
    /// Stores the journal durably. It counts as in use for as long as the returned file is open.
    pub(super) fn write(&self, path: &Path) -> io::Result<File> {
        let blocks = self.blocks()?;
        let mut file = File::create_new(path)?;
        let mut store = || {
            file.lock()?;
            file.write_all(HEADER)?;
            let summed = Summed { file: &file, sum: crc32fast::Hasher::new() };
            let mut body = BufWriter::with_capacity(64 << 10, summed);
            blocks.serialize(&mut body)?;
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
        let (header, rest) = bytes.split_at(HEADER.len().min(bytes.len()));
        let is_known =
            [HEADER, SECOND_HEADER, FIRST_HEADER].iter().any(|it| it.starts_with(header));
        if header.starts_with(MAGIC) && !is_known {
            return Err(io::Error::other("another version of `mc` wrote it"));
        }
        let is_whole = |(body, sum): &(&[u8], &[u8; 4])| {
            is_known && !body.is_empty() && crc32fast::hash(body).to_le_bytes() == **sum
        };
        let Some((body, _)) = rest.split_last_chunk().filter(is_whole) else {
            return Ok(Some(Self::default()));
        };
        let bytes = match header {
            HEADER => unpack(body)?,
            SECOND_HEADER => [NO_BASE, &unpack(body)?].concat(),
            _ => [NO_BASE, body].concat(),
        };
        borsh::from_slice(&bytes).map(Some)
    }

    /// The old changelogs are most of a journal, and packing them takes less time than syncing them.
    fn blocks(&self) -> io::Result<Vec<Vec<u8>>> {
        let count = u32::try_from(self.steps.len()).map_err(io::Error::other)?;
        let head = borsh::to_vec(&(&self.base, &self.folders, &self.guards, count))?;
        let chunks = self.steps.par_chunks(STEPS_PER_BLOCK);
        let steps = chunks.map_init(<(Vec<u8>, Vec<u8>)>::default, |(bytes, room), steps| {
            bytes.clear();
            steps.iter().try_for_each(|step| step.serialize(bytes))?;
            pack(bytes, room)
        });
        rayon::iter::once(pack(&head, &mut Vec::new())).chain(steps).collect()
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

/// `room` is scratch space, which the next block can use again.
fn pack(bytes: &[u8], room: &mut Vec<u8>) -> io::Result<Vec<u8>> {
    let size = u32::try_from(bytes.len()).map_err(io::Error::other)?;
    room.resize(room.len().max(lz4_flex::block::get_maximum_output_size(bytes.len())), 0);
    let packed = lz4_flex::compress_into(bytes, room).map_err(io::Error::other)?;
    Ok([&size.to_le_bytes(), &room[..packed]].concat())
}

fn unpack(body: &[u8]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for block in borsh::from_slice::<Vec<Vec<u8>>>(body)? {
        bytes.extend(lz4_flex::decompress_size_prepended(&block).map_err(io::Error::other)?);
    }
    Ok(bytes)
}
