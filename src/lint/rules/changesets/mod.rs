//! Rules for changesets.

mod bump;
mod content;
mod duplicate;
mod no_section_headings;
mod outline;
mod prefer_inline;
mod summary;
mod summary_description;
mod types;

use crate::lint::Rule;

pub(super) const RULES: &[&Rule] = &[
    &bump::RULE,
    &duplicate::RULE,
    &no_section_headings::RULE,
    &prefer_inline::RULE,
    &summary::RULE,
    &summary_description::RULE,
    &types::RULE,
];
