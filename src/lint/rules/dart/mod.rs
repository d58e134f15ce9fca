//! Rules for `pubspec.yaml`.

mod assets_sorted;
mod dependency_sorted;
mod editing;
mod flutter_package_metadata_consistent;
mod internal_path_dependency_policy;
mod manifest_repository;
mod no_git_dependencies_in_published_packages;
mod no_unexpected_dependency_overrides;
mod required_package_fields;
mod sdk_constraint_modern;
mod sdk_constraint_present;
mod sorting;
mod unlisted_package_private;
mod workspace_internal_version_consistency;

use crate::lint::Rule;

pub(super) const RULES: &[&Rule] = &[
    &assets_sorted::RULE,
    &dependency_sorted::RULE,
    &flutter_package_metadata_consistent::RULE,
    &internal_path_dependency_policy::RULE,
    &manifest_repository::RULE,
    &no_git_dependencies_in_published_packages::RULE,
    &no_unexpected_dependency_overrides::RULE,
    &required_package_fields::RULE,
    &sdk_constraint_modern::RULE,
    &sdk_constraint_present::RULE,
    &unlisted_package_private::RULE,
    &workspace_internal_version_consistency::RULE,
];
