//! Files as text: decoding them, finding byte ranges in them, and describing edits to them.
//!
//! Nothing here writes to disk, and nothing serialises a user's file.

mod edits;
mod source;

pub(crate) use edits::{Edit, Edits, Splice};
pub(crate) use source::{Limit, Source, Span};
