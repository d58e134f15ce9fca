//! Rules for `package.json`.

mod install;
mod manifest_repository;
mod no_duplicate_dependencies;
mod pnpm_lock;
mod required_package_fields;
mod root_no_prod_deps;
mod sorted_dependencies;
mod tables;
mod unlisted_package_private;
mod workspace_protocol;

pub(in crate::lint) use install::Installs;

use crate::lint::Rule;

pub(super) const RULES: &[&Rule] = &[
    &manifest_repository::RULE,
    &no_duplicate_dependencies::RULE,
    &required_package_fields::RULE,
    &root_no_prod_deps::RULE,
    &sorted_dependencies::RULE,
    &unlisted_package_private::RULE,
    &workspace_protocol::RULE,
];

const PROD: &str = "dependencies";
const DEV: &str = "devDependencies";
const PEER: &str = "peerDependencies";
const OPTIONAL: &str = "optionalDependencies";
const TABLES: [&str; 4] = [PROD, DEV, PEER, OPTIONAL];
