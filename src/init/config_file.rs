//! The `monochange.toml` that says what discovery found, so that the next release stays the same.

use std::collections::{HashMap, HashSet};

use crate::config::TagFormat;
use crate::workspace::{Package, Workspace};

const HEAD: &str = "\
# How `mc` releases this repository. After an edit, run `mc validate`.

[defaults]
changelog = true # CHANGELOG.md in each package's folder
tag = true
release = true # a release on the forge for each tag
";

const TAIL: &str = r#"
# Packages that share one version and one tag:
# [group.sdk]
# packages = ["core", "cli"]

# Release a dependent only when its range breaks, and refuse a major bump:
# [policy]
# dependents = "out-of-range"
# max_bump = "minor"

# Manage new packages without a table for each:
# [ecosystems.npm.auto_discover]
# include = ["packages/*"]
"#;

/// The config for a workspace that was read without one.
pub(super) fn text(workspace: &Workspace) -> String {
    let packages = to_declare(workspace);
    let shared_type = packages
        .first()
        .map(|first| first.ecosystem())
        .filter(|first| packages.iter().all(|package| package.ecosystem() == *first));
    let mut text = HEAD.to_owned();
    text.extend(shared_type.map(|ecosystem| line("package_type", &ecosystem.to_string())));
    for (package, id) in packages.iter().zip(distinct_ids(&packages)) {
        let folder = package.manifest.folder.as_str();
        text.extend(["\n[package.", &key(&id), "]\n"]);
        text += &line("path", if folder.is_empty() { "." } else { folder });
        if shared_type.is_none() {
            text += &line("type", &package.ecosystem().to_string());
        }
        if package.settings().is_some_and(|own| matches!(own.tag_format, TagFormat::Primary)) {
            text += &line("version_format", "primary");
        }
    }
    text + TAIL
}

/// The packages with a version, and those without that the next release would otherwise lose sight of.
fn to_declare(workspace: &Workspace) -> Vec<&Package> {
    let aims = workspace.pending.changes.iter().flat_map(|change| &change.aims);
    let targets = aims.flat_map(|aim| aim.caused_by.iter().chain([&aim.target]));
    let named: HashSet<_> = targets.flat_map(|target| workspace.members(*target)).collect();
    let versioned = workspace.packages().filter(|package| package.version.is_some());
    let roots: HashSet<_> =
        versioned.map(|package| (package.ecosystem(), &package.manifest.workspace_root)).collect();
    // Once a config names packages, only their workspaces and the root's are read.
    let has_stray_ranges = |package: &Package| {
        let root = &package.manifest.workspace_root;
        !package.uses.is_empty()
            && !root.as_str().is_empty()
            && !roots.contains(&(package.ecosystem(), root))
    };
    let is_needed = |package: &&Package| {
        package.version.is_some() || named.contains(&package.index) || has_stray_ranges(package)
    };
    workspace.packages().filter(is_needed).collect()
}

/// Each package's id, with its folder added where several have the same.
fn distinct_ids(packages: &[&Package]) -> Vec<String> {
    let mut counts = HashMap::new();
    for package in packages {
        *counts.entry(package.id.clone()).or_insert(0) += 1;
    }
    let distinct = |package: &&Package| {
        let mut id = package.id.clone();
        if counts[&id] > 1 {
            let folder = package.manifest.folder.as_str();
            let folder = if folder.is_empty() { "root" } else { folder };
            let suffix = folder.replace(|letter: char| !letter.is_alphanumeric(), "-");
            while counts.contains_key(&id) {
                id = format!("{id}-{suffix}");
            }
            counts.insert(id.clone(), 1);
        }
        id
    };
    packages.iter().map(distinct).collect()
}

pub(super) fn line(key: &str, value: &str) -> String {
    format!("{key} = {}\n", toml::Value::from(value))
}

/// `id` as a TOML key, in quotes if it needs them.
fn key(id: &str) -> String {
    let table = toml::Table::from_iter([(id.to_owned(), toml::Value::from(true))]);
    table.to_string().trim_end().trim_end_matches(" = true").to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Settings;
    use crate::plan::Plan;
    use crate::workspace::Sandbox;

    /// Everything of a plan that a config can change.
    fn outline(workspace: &Workspace) -> Vec<String> {
        let plan = Plan::new(workspace).unwrap();
        let targets = plan.targets.iter().map(|one| {
            let Settings { changelog, tag, release, .. } = workspace.settings(one.target);
            format!("{} {} {changelog:?} {tag} {release}", workspace.id(one.target), one.tag)
        });
        targets.chain([format!("{:?} {:?}", plan.consumed, plan.held)]).collect()
    }

    /// Adds the config, and sees that the plan stays.
    fn init(sandbox: Sandbox) -> String {
        let before = sandbox.read();
        let text = text(&before);
        let sandbox = sandbox.config(&text);
        let after = sandbox.read();
        assert_eq!(after.all_problems().to_string(), "");
        assert_eq!(outline(&after), outline(&before));
        assert_eq!(after.packages.len(), before.packages.len());
        text
    }

    #[test]
    fn scoped_and_shared_names_are_quoted() {
        let sandbox = Sandbox::new()
            .cargo("core", None, "")
            .npm("core", "1.0.0", "")
            .npm("@s/ui.kit", "2.0.0", r#", "dependencies": {"core": "^1.0.0"}"#)
            .file("packages/site/package.json", r#"{"name": "site"}"#)
            .changeset("x", "'npm:core': major\n'cargo:core': patch")
            .changeset("y", "site: docs");
        let text = init(sandbox);
        assert!(
            text.contains("[package.\"npm:core\"]\npath = \"packages/core\"\ntype = \"npm\"\n")
        );
        assert!(text.contains("[package.\"@s/ui.kit\"]"), "{text}");
    }

    #[test]
    fn a_single_package_keeps_its_plain_tags() {
        let sandbox = Sandbox::new().file("package.json", r#"{"name": "a", "version": "1.0.0"}"#);
        let text = init(sandbox.changeset("x", "a: minor"));
        let tables =
            "package_type = \"npm\"\n\n[package.a]\npath = \".\"\nversion_format = \"primary\"\n";
        assert!(text.contains(tables), "{text}");
    }

    #[test]
    fn namesakes_get_ids_of_their_own() {
        let twin = r#"{"name": "a", "version": "1.0.0"}"#;
        let text = init(Sandbox::new().npm("a", "1.0.0", "").file("packages/b/package.json", twin));
        assert!(text.contains("[package.a-packages-a]") && text.contains("[package.a-packages-b]"));
    }

    #[test]
    fn an_empty_workspace_gets_a_valid_file() {
        assert!(!init(Sandbox::new()).contains("[package."));
    }
}
