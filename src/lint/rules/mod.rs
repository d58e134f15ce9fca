//! The rules: one file each, and one row in the table of its family.

mod cargo;
mod changesets;
mod common;
mod dart;
mod npm;

use std::sync::LazyLock;

pub(super) use npm::Installs;

use super::Rule;

pub(crate) static RULES: LazyLock<Vec<&Rule>> =
    LazyLock::new(|| [cargo::RULES, npm::RULES, dart::RULES, changesets::RULES].concat());
