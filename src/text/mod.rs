//! Files as text: decoding them, finding byte ranges in them, and describing edits to them.
//!
//! Nothing here writes to disk, and nothing serialises a user's file.

mod deserialize;
mod diff;
mod document;
mod draft;
mod edits;
mod files;
mod literal;
mod node;
mod parse;
mod paths;
mod places;
mod source;
mod spanned;
pub(crate) mod spans;
#[cfg(test)]
mod tests;

pub(crate) use deserialize::OneOrMany;
pub(crate) use diff::FileDiff;
pub(crate) use document::{Document, Field, Format};
pub(crate) use draft::Draft;
pub(crate) use edits::{Edit, Edits, Splice, spliced};
pub(crate) use files::{Files, Listed};
pub(crate) use literal::Literal;
pub(crate) use node::{Entry, Node, Value};
pub(crate) use paths::{locate, path_order};
pub(crate) use source::{Limit, Source, Span, with_line_feeds};
pub(crate) use spanned::Spanned;
