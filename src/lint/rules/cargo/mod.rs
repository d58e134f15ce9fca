//! Rules for `Cargo.toml`.

use crate::lint::Rule;

pub(super) const RULES: &[&Rule] = &[];
