//! `deno.lock`, which repeats the ranges of each `deno.json` and `package.json` as a sorted set.

use std::collections::BTreeSet;
use std::sync::Arc;

use relative_path::RelativePath;
use rustc_hash::FxHashMap;

use super::{LOCKFILE, members};
use crate::diagnostic::{Diagnostics, Result};
use crate::ecosystem::{
    Changes, Constraint, Dependency, DependencyKind, Ecosystem, Manifest, Resolves,
};
use crate::text::{Document, Draft, Files, Format, Limit, Node};
use crate::version::Version;

/// The new values of the ranges that change, by their place.
type Rewritten<'a> = FxHashMap<(&'a str, usize), &'a str>;

/// Follows the changes to either Deno's or npm's manifests.
pub(in crate::ecosystem) fn update(
    files: &Files,
    changes: &Changes,
    draft: &mut Draft,
) -> Result<()> {
    let mut rewritten = Rewritten::default();
    for change in &changes.ranges {
        if let Constraint::Range(range) = &change.dependency.constraint {
            rewritten.insert(range.field.place(), &change.new);
        }
    }
    let roots: Vec<_> =
        changes.manifests.iter().map(|one| members::root_of(files, &one.folder)).collect();
    let mut problems = Diagnostics::default();
    let distinct: BTreeSet<_> = roots.iter().map(|root| root.as_str()).collect();
    for root in distinct.into_iter().map(RelativePath::new) {
        let lockfile = files.document(&root.join(LOCKFILE), Format::Json, Limit::Generated);
        let Some(lockfile) = problems.ok(lockfile).flatten() else { continue };
        let Some(workspace) = lockfile.root.get("workspace") else { continue };
        for (manifest, own_root) in changes.manifests.iter().zip(&roots) {
            let table = if *own_root == root {
                member(workspace, &root.relative(&manifest.folder), manifest.ecosystem)
            } else {
                link(&lockfile, workspace, manifest, changes, draft)
            };
            if let Some(list) = table.and_then(|table| table.get("dependencies")) {
                rewrite(&lockfile, list, manifest, &rewritten, draft);
            }
        }
    }
    problems.into_warnings().map(drop)
}

fn member<'a>(workspace: &'a Node, folder: &RelativePath, kind: Ecosystem) -> Option<&'a Node> {
    let table = match folder.as_str() {
        "" => workspace,
        folder => workspace.at(&["members", folder])?,
    };
    if kind == Ecosystem::Npm { table.get("packageJson") } else { Some(table) }
}

/// The entry of a package that the workspace links to. Its key holds the version, and follows it.
fn link<'a>(
    lockfile: &Document,
    workspace: &'a Node,
    manifest: &Manifest,
    changes: &Changes,
    draft: &mut Draft,
) -> Option<&'a Node> {
    let links = workspace.get("links")?;
    let name = format!("{}:{}", scheme(manifest.ecosystem), manifest.name.as_ref()?);
    let entry = links.entry(&format!("{name}@{}", manifest.version.as_ref()?.value))?;
    if let Some(change) = changes.versions.iter().find(|one| one.manifest.path() == manifest.path())
    {
        let key = quote(&format!("{name}@{}", change.new));
        draft.splice(&lockfile.source, entry.key_span.clone(), key);
    }
    Some(&entry.node)
}

fn rewrite(
    lockfile: &Arc<Document>,
    list: &Node,
    manifest: &Manifest,
    rewritten: &Rewritten,
    draft: &mut Draft,
) {
    let items = list.items();
    let before: BTreeSet<_> = items.iter().filter_map(Node::as_str).collect();
    let entries: Vec<_> = (manifest.dependencies.iter())
        .filter_map(|dependency| entry(manifest, dependency, rewritten))
        .filter(|[old, _]| before.contains(old.as_str()))
        .collect();
    // Two imports may share an item before, or after.
    let kept = before.iter().copied().filter(|item| entries.iter().all(|[old, _]| old != item));
    let after: BTreeSet<_> = kept.chain(entries.iter().map(|[_, new]| new.as_str())).collect();
    if let Some((first, last)) = items.first().zip(items.last())
        && after != before
    {
        let gap = &lockfile.source.text()[list.span.start + 1..first.span.start];
        let after: Vec<_> = after.into_iter().map(quote).collect();
        draft.splice(
            &lockfile.source,
            first.span.start..last.span.end,
            after.join(&format!(",{gap}")),
        );
    }
}

/// How the lockfile lists `dependency`, before the release and after it.
fn entry(
    manifest: &Manifest,
    dependency: &Dependency,
    rewritten: &Rewritten,
) -> Option<[String; 2]> {
    let Constraint::Range(requirement) = &dependency.constraint else { return None };
    if dependency.kind == DependencyKind::Peer {
        return None;
    }
    let (field, part) = (&requirement.field, &requirement.part);
    let new = rewritten.get(&field.place()).copied().unwrap_or(&field.value);
    let new = new.get(part.start..)?.split('/').next()?;
    let scheme = match dependency.resolves {
        Resolves::NameIn(ecosystem) => scheme(ecosystem),
        _ => scheme(manifest.ecosystem),
    };
    let spell = |range| format!("{scheme}:{}@{}", dependency.name, normalise(range));
    Some([requirement.range(), new].map(spell))
}

fn scheme(ecosystem: Ecosystem) -> &'static str {
    if ecosystem == Ecosystem::Npm { "npm" } else { "jsr" }
}

fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Deno's one spelling for all the ranges that allow the same versions.
fn normalise(range: &str) -> String {
    let (operator, rest) = range.split_at(usize::from(range.starts_with(['^', '~', '='])));
    let numbers: Vec<_> =
        rest.split('.').take_while(|part| !matches!(*part, "x" | "X" | "*")).collect();
    let padded = match numbers[..] {
        [] | [""] => return "*".into(),
        [major] => format!("{major}.0.0"),
        [major, minor] => format!("{major}.{minor}.0"),
        _ => rest.into(),
    };
    let Ok(floor) = Version::parse(&padded) else { return range.into() };
    let Version { major, minor, patch, .. } = floor;
    // How many of the leading numbers are fixed.
    let fixed = match operator {
        "^" if major > 0 => 1,
        "^" if minor == 0 => numbers.len().min(3),
        "^" | "~" => numbers.len().min(2),
        _ if numbers.len() > 2 => return floor.to_string(),
        _ => numbers.len(),
    };
    match (fixed, minor, patch, floor.pre.is_empty()) {
        (1, 0, 0, true) => major.to_string(),
        (2, _, 0, true) => format!("{major}.{minor}"),
        (2, ..) => format!("~{floor}"),
        _ => format!("^{floor}"),
    }
}

#[cfg(test)]
mod tests {
    use super::normalise;

    #[test]
    fn ranges_are_spelt_as_deno_spells_them() {
        for (normal, ranges) in [
            ("1", &["^1.0.0", "1.x", "^1", "~1"][..]),
            ("1.0", &["~1.0.0", "1.0"]),
            ("0", &["^0"]),
            ("0.0", &["~0.0.0", "^0.0"]),
            ("0.2", &["^0.2.0", "~0.2.0"]),
            ("~0.2.3", &["^0.2.3"]),
            ("^1.2.0", &["^1.2", "^1.2.0"]),
            ("~0.2.0-rc.1", &["^0.2.0-rc.1"]),
        ] {
            for range in ranges {
                assert_eq!(normalise(range), normal, "{range}");
            }
        }
        for range in ["*", "1.0.0", "^0.0.0", "^0.0.3", "~0.0.3", "^1.0.0-rc.0", "^0.0.3-rc.1"] {
            assert_eq!(normalise(range), range);
        }
    }
}
