//! How two releases of one workspace differ, less what docs/from-changesets.md says they may.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::repo::Files;

const TABLES: [&str; 4] =
    ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

/// A diff for each file that differs.
pub(super) fn differences(before: &Files, theirs: &Files, ours: &Files) -> Vec<String> {
    let paths: BTreeSet<_> = theirs.keys().chain(ours.keys()).collect();
    let compared = |path: &&String| !path.starts_with(".changeset-released");
    let patched = patched_at_exit(before, theirs);
    let difference = |path: &String| {
        let [before, mut theirs, mut ours] = [before, theirs, ours].map(|files| {
            files.get(path).map_or("(no file)\n".into(), |bytes| String::from_utf8_lossy(bytes))
        });
        if path.ends_with("package.json") {
            let [before, mut manifest, ours] =
                [&before, &theirs, &ours].map(|text| serde_json::from_str(text).unwrap());
            adopt_kept_shapes(&before, &mut manifest, &ours);
            adopt_mended_ranges(&patched, &before, &mut manifest, &ours);
            theirs = format!("{manifest:#}\n").into();
        } else if path.ends_with("CHANGELOG.md") {
            [theirs, ours] = [&theirs, &ours].map(|text| formatted(text).into());
        }
        let diff = similar::TextDiff::from_lines(&*theirs, &*ours);
        (theirs != ours)
            .then(|| diff.unified_diff().header(&format!("theirs/{path}"), "ours").to_string())
    };
    paths.into_iter().filter(compared).filter_map(difference).collect()
}

/// Without what only a formatter mends: blanks at the end of a line or around a heading, and the
/// indent of a list that no item holds.
fn formatted(changelog: &str) -> String {
    let mut lines: Vec<&str> = Vec::new();
    let mut is_stray = false;
    for line in changelog.lines().map(str::trim_end) {
        let follows_heading = lines.last().is_some_and(|last| last.starts_with('#'));
        while line.starts_with('#') && lines.pop_if(|last| last.is_empty()).is_some() {}
        is_stray = (is_stray || follows_heading) && line.starts_with("  - ");
        if !(follows_heading && line.is_empty()) {
            lines.push(if is_stray { line.trim_start() } else { line });
        }
    }
    lines.join("\n").trim_end().to_owned() + "\n"
}

/// Takes our range where Changesets replaced a shape with a single version, and `mc` kept it.
fn adopt_kept_shapes(before: &Value, theirs: &mut Value, ours: &Value) {
    for table in TABLES {
        for (name, old) in before[table].as_object().into_iter().flatten() {
            let (their, our) = (&mut theirs[table][name], &ours[table][name]);
            if their != old && keeps_shape([old, their, our].map(|range| range.as_str().unwrap())) {
                *their = our.clone();
            }
        }
    }
}

/// If this release ends a series: the packages that only got a patch or lost their suffix, with the
/// new version.
fn patched_at_exit(before: &Files, theirs: &Files) -> BTreeMap<String, String> {
    let json = |bytes: &Vec<u8>| serde_json::from_slice::<Value>(bytes).unwrap();
    let ends = before.get(".changeset/pre.json").is_some_and(|pre| json(pre)["mode"] == "exit");
    let patched = |path: &String| {
        let [old, new] = [before, theirs].map(|files| json(&files[path]));
        let old_version = old["version"].as_str()?;
        let next = if let Some((stable, _)) = old_version.split_once('-') {
            stable.to_owned()
        } else {
            let (minor, patch) = old_version.rsplit_once('.')?;
            format!("{minor}.{}", patch.parse::<u64>().ok()? + 1)
        };
        (new["version"] == next).then(|| (old["name"].as_str().unwrap().into(), next))
    };
    before
        .keys()
        .filter(|path| ends && path.ends_with("package.json"))
        .filter_map(patched)
        .collect()
}

/// Takes our range where such a step left that of an unreleased package, and only `mc` mended it.
fn adopt_mended_ranges(
    patched: &BTreeMap<String, String>,
    before: &Value,
    theirs: &mut Value,
    ours: &Value,
) {
    for table in TABLES {
        for (name, version) in patched {
            let [old, our] = [before, ours].map(|manifest| manifest[table][name].as_str());
            if let Some((old, our)) = old.zip(our)
                && old != our
                && theirs["version"] == before["version"]
                && theirs[table][name] == old
                && !allows(old, version)
                && allows(our, version)
            {
                theirs[table][name] = our.into();
            }
        }
    }
}

fn allows(range: &str, version: &str) -> bool {
    let version = nodejs_semver::Version::parse(version).unwrap();
    let range = nodejs_semver::Range::parse(range.trim_start_matches("workspace:"));
    range.is_ok_and(|range| range.satisfies(&version))
}

fn keeps_shape(ranges: [&str; 3]) -> bool {
    let [old, theirs, ours] = ranges.map(|range| range.trim_start_matches("workspace:"));
    let floor = theirs.split(' ').next().unwrap();
    let version = floor.trim_start_matches(['^', '~', '>', '=']);
    let major = version.split('.').next().unwrap();
    let allows_version = || allows(ours, version);
    match old {
        "*" => ours == "*",
        _ if old.starts_with('=') => ours == format!("={version}"),
        _ if old.contains("||") => ours.starts_with(old) && allows_version(),
        _ if old.contains('<') => ours.starts_with(&format!("{floor} <")) && allows_version(),
        _ if old.contains('x') && version.contains('-') => ours == format!("^{version}"),
        _ if old.contains('x') => ours == format!("{major}.x"),
        _ => false,
    }
}
