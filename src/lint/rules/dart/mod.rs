//! Rules for `pubspec.yaml`.

use crate::lint::Rule;

pub(super) const RULES: &[&Rule] = &[];
