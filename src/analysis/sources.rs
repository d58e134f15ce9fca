//! One version of one package's files, read only when asked for.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use crate::diagnostic::{Diagnostic, Result};
use crate::text::{Document, Format, Source, with_line_feeds};

/// The parsers recurse, so a file with more brackets open at once is left unread.
const DEEPEST: usize = 400;
/// The same for type arguments, arrows and prefixes, which nest without brackets.
const LONGEST_CHAIN: usize = 1000;

type Load<'a> = Box<dyn Fn(&RelativePath) -> Result<Source> + 'a>;

/// Paths start at the package's folder, and are normalised before use.
pub(super) struct Sources<'a> {
    paths: BTreeSet<RelativePathBuf>,
    load: Load<'a>,
    unread: RefCell<BTreeMap<RelativePathBuf, String>>,
}

impl<'a> Sources<'a> {
    pub(super) fn new(
        paths: BTreeSet<RelativePathBuf>,
        load: impl Fn(&RelativePath) -> Result<Source> + 'a,
    ) -> Self {
        Self { paths, load: Box::new(load), unread: RefCell::default() }
    }

    /// In order.
    pub(super) fn paths(&self) -> impl Iterator<Item = &RelativePath> {
        self.paths.iter().map(RelativePathBuf::as_relative_path)
    }

    pub(super) fn has(&self, path: impl AsRef<RelativePath>) -> bool {
        self.paths.contains(&path.as_ref().normalize())
    }

    /// `None` for a file that is missing or unreadable. The second is reported as a blind spot.
    pub(super) fn read(&self, path: impl AsRef<RelativePath>) -> Option<Source> {
        let path = self.paths.get(&path.as_ref().normalize())?;
        let why = match (self.load)(path) {
            Ok(source) if depth(source.text()) > DEEPEST => {
                format!("it nests more than {DEEPEST} brackets")
            }
            Ok(source) if chain(source.text()) > LONGEST_CHAIN => {
                format!("it chains more than {LONGEST_CHAIN} operators")
            }
            // A checkout may change the line ends, which is no change to a text that spans lines.
            Ok(source) if source.text().contains('\r') => {
                return Some(Source::new(
                    path,
                    with_line_feeds(source.text()).replace("\r\n", "\n"),
                ));
            }
            Ok(source) => return Some(source),
            Err(problems) => problems.iter().map(Diagnostic::message).collect(),
        };
        self.unread.borrow_mut().insert(path.clone(), why);
        None
    }

    /// A manifest or a config, on the terms of [`Self::read`].
    pub(super) fn document(
        &self,
        path: impl AsRef<RelativePath>,
        format: Format,
    ) -> Option<Document> {
        let source = Arc::new(self.read(path)?);
        let path = source.path().to_owned();
        Document::parse(source, format)
            .map_err(|problem| self.unread.borrow_mut().insert(path, problem.message()))
            .ok()
    }

    pub(super) fn blind_spots(self) -> impl Iterator<Item = String> {
        let unread = self.unread.into_inner().into_iter();
        unread.map(|(path, why)| format!("`{path}` was not read: {why}"))
    }
}

fn depth(text: &str) -> usize {
    let depths = text.bytes().scan(0_usize, |depth, byte| {
        match byte {
            b'(' | b'[' | b'{' => *depth += 1,
            b')' | b']' | b'}' => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some(*depth)
    });
    depths.max().unwrap_or_default()
}

/// The most operators that wait for an operand at once, as far as that shows without a parser.
fn chain(text: &str) -> usize {
    let (mut angles, mut prefixes, mut longest, mut previous) = (0_usize, 0, 0, 0);
    for byte in text.bytes() {
        match (std::mem::replace(&mut previous, byte), byte) {
            (b'-' | b'=', b'>') | (_, b'&' | b'!' | b'?') => prefixes += 1,
            (_, b'<') => angles += 1,
            (_, b'>') => angles = angles.saturating_sub(1),
            (_, b',') => prefixes = 0,
            (_, b';' | b'}') | (b'\n', b'\n') => (angles, prefixes) = (0, 0),
            _ => {}
        }
        longest = longest.max(angles + prefixes);
    }
    longest
}
