//! Hashes that stay the same across releases and platforms, unlike the standard library's.

use std::fmt::Write;

use sha2::{Digest, Sha256};

/// The first `bytes` bytes of the SHA-256 of `content`, in hex.
pub(crate) fn short_hash(content: &(impl AsRef<[u8]> + ?Sized), bytes: usize) -> String {
    Sha256::digest(content).iter().take(bytes).fold(String::new(), |mut hex, byte| {
        write!(hex, "{byte:02x}").expect("writing to a string cannot fail");
        hex
    })
}
