//! Compares two versions of a package that are given as text.

use relative_path::RelativePath;

use super::compare::compare;
use super::sources::Sources;
use super::surface::{Impact, Surface};
use crate::text::Source;

/// Paths, each with its contents.
pub(super) type Texts<'a> = &'a [(&'a str, &'a str)];

pub(super) fn sources(files: Texts<'_>) -> Sources<'_> {
    let load = |path: &RelativePath| {
        let (_, text) = files.iter().find(|(name, _)| *name == path.as_str()).unwrap();
        Ok(Source::new(path, *text))
    };
    Sources::new(files.iter().map(|(path, _)| (*path).into()).collect(), load)
}

/// Each difference as a sign and a path: `+a` is an addition, `?a` a possible break, `!a` a certain one.
pub(super) fn differences(read: fn(&Sources) -> Surface, old: Texts, new: Texts) -> Vec<String> {
    let found = compare(&read(&sources(old)).root, &read(&sources(new)).root).into_iter();
    found
        .map(|difference| {
            let sign = match difference.impact {
                Impact::Addition => '+',
                Impact::PossibleBreak => '?',
                Impact::CertainBreak => '!',
            };
            format!("{sign}{}", difference.item_path)
        })
        .collect()
}
