//! What `PrepareRelease` tells the templates of later steps.

use std::io::{self, Write};

use relative_path::RelativePath;
use serde_json::json;

use super::Session;
use crate::diagnostic::{Problem, Result, slashed};
use crate::record::Record;
use crate::release::Summary;
use crate::text::Edits;
use crate::transaction::replace_scratch;
use crate::version::Version;

pub(super) const NAMES: &[&str] = &[
    "version",
    "group_version",
    "released_packages",
    "released_packages_list",
    "changed_files",
    "changesets",
    "number_of_changesets",
    "changeset_count",
    "release",
    "manifest",
];

const MANIFEST: &str = ".monochange/local/release-manifest.json";

#[derive(Debug, Problem, thiserror::Error)]
#[error("cannot write the file for `manifest.path`")]
#[diagnostic(help("check the free disk space, and that you may write in `.monochange/local`"))]
struct UnwritableManifest(#[source] io::Error);

/// `record` is asked only if a template wants it, and may span more releases than `summary`.
pub(super) fn define(
    session: &mut Session,
    summary: &Summary,
    record: impl FnOnce() -> Record,
    edits: &Edits,
) -> Result<()> {
    if ["manifest.path", "manifest["].iter().any(|name| session.variables.is_wanted(name)) {
        let path = write_manifest(session, summary)?;
        session.variables.define("manifest", json!({ "path": path }));
    }
    let variables = &mut session.variables;
    if !NAMES.iter().any(|name| variables.is_wanted(name)) {
        return Ok(());
    }
    let record = record();
    let text = |version: &Option<Version>| version.as_ref().map(ToString::to_string);
    let version = text(&record.version).unwrap_or_default();
    let group_version = text(&summary.group_version).unwrap_or_default();
    let changesets: Vec<_> = record.changesets.iter().map(|changeset| &changeset["path"]).collect();
    let targets = record.release_targets.iter().map(|target| {
        json!({ "id": target.id, "version": target.version, "kind": target.kind, "tag": target.tag, "tag_name": target.tag_name })
    });
    let file_diffs = if variables.is_wanted("file_diffs") { edits.diffs() } else { Vec::new() };

    variables.define("version", &version);
    variables.define("group_version", &group_version);
    variables.define("released_packages", record.released_packages.join(","));
    variables.define("released_packages_list", &record.released_packages);
    variables.define("changed_files", &record.changed_files);
    variables.define("changesets", &changesets);
    variables.define("number_of_changesets", changesets.len());
    variables.define("changeset_count", changesets.len());
    variables.define(
        "release",
        json!({
            "version": version,
            "group_version": group_version,
            "dry_run": session.dry_run,
            "released_packages": record.released_packages,
            "changed_files": record.changed_files,
            "updated_changelogs": record.updated_changelogs,
            "deleted_changesets": record.deleted_changesets,
            "changeset_paths": changesets,
            "file_diffs": file_diffs,
            "targets": targets.collect::<Vec<_>>(),
        }),
    );
    Ok(())
}

/// Writes the plan where git does not see it, and returns its path.
fn write_manifest(session: &mut Session, summary: &Summary) -> Result<String> {
    let json = serde_json::to_vec_pretty(summary).expect("a summary has only string keys");
    if session.dry_run {
        let mut file = tempfile::NamedTempFile::with_suffix(".json").map_err(UnwritableManifest)?;
        file.write_all(&json).map_err(UnwritableManifest)?;
        let path = slashed(file.path());
        session.scratch.push(file.into_temp_path());
        return Ok(path);
    }
    let (site, path) = (&session.site, RelativePath::new(MANIFEST));
    site.create(&path.with_file_name(".gitignore"), "*\n")?;
    replace_scratch(&site.resolve(path)?.to_path(&site.root), |file| file.write_all(&json))
        .map_err(UnwritableManifest)?;
    Ok(MANIFEST.into())
}
