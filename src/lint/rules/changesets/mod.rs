//! Rules for changesets.

use crate::lint::Rule;

pub(super) const RULES: &[&Rule] = &[];
