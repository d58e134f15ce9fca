//! Rules for `package.json`.

use crate::lint::Rule;

pub(super) const RULES: &[&Rule] = &[];
