//! Which generation of `@changesets/cli` a repository uses, since the two plan differently.

use relative_path::RelativePath;

use crate::config::Preset;
use crate::diagnostic::Diagnostics;
use crate::ecosystem::Ecosystem;
use crate::text::{Files, Format, Limit};

const CLI: &str = "@changesets/cli";

/// Whatever is wrong with the files read here is reported when the workspace is.
pub(super) fn of(files: &Files) -> Preset {
    let range = requested(files).filter(|range| !range.starts_with("workspace:"));
    let version = range.or_else(|| member(files)).unwrap_or_default();
    let major = version
        .split(|character: char| !character.is_ascii_digit())
        .find(|digits| !digits.is_empty());
    if major.is_some_and(|major| major.parse().is_ok_and(|major: u64| major >= 3)) {
        Preset::Changesets3
    } else {
        Preset::Changesets2
    }
}

/// The range in the root manifest, or in the catalog that it points to.
fn requested(files: &Files) -> Option<String> {
    let text = |path: &str, format, keys: &[&str]| {
        let document = files.document(path.as_ref(), format, Limit::Manifest).ok()??;
        Some(document.root.at(keys)?.as_str()?.to_owned())
    };
    let range = ["devDependencies", "dependencies"]
        .into_iter()
        .find_map(|table| text("package.json", Format::Json, &[table, CLI]))?;
    let Some(catalog) = range.strip_prefix("catalog:") else { return Some(range) };
    let catalog = if catalog.is_empty() { "default" } else { catalog };
    let places = [&["catalogs", catalog, CLI][..], &["catalog", CLI]];
    places.into_iter().find_map(|keys| {
        text("pnpm-workspace.yaml", Format::Yaml, keys)
            .or_else(|| text(".yarnrc.yml", Format::Yaml, keys))
            .or_else(|| text("package.json", Format::Json, keys))
            .or_else(|| text("package.json", Format::Json, &[&["workspaces"], keys].concat()))
    })
}

/// The version of a workspace member of that name, as in Changesets' own repository.
fn member(files: &Files) -> Option<String> {
    let npm = Ecosystem::Npm.adapter();
    let folders = npm.members(files, RelativePath::new(""), &mut Diagnostics::default())?;
    let mut manifests = folders.iter().filter_map(|folder| npm.read(files, folder).ok()?);
    Some(manifests.find(|manifest| manifest.name.as_deref() == Some(CLI))?.version?.value)
}
