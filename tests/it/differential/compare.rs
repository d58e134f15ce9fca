//! How two releases of one workspace differ, less what docs/from-changesets.md says they may.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

pub(super) type Files = BTreeMap<String, Vec<u8>>;

const TABLES: [&str; 4] =
    ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

/// A diff for each file that differs.
pub(super) fn differences(before: &Files, theirs: &Files, ours: &Files) -> Vec<String> {
    let paths: BTreeSet<_> = theirs.keys().chain(ours.keys()).collect();
    let compared = |path: &&String| !path.starts_with(".changeset-released");
    let difference = |path: &String| {
        let [before, mut theirs, mut ours] = [before, theirs, ours].map(|files| {
            files.get(path).map_or("(no file)\n".into(), |bytes| String::from_utf8_lossy(bytes))
        });
        if path.ends_with("package.json") {
            let [before, mut manifest, ours] =
                [&before, &theirs, &ours].map(|text| serde_json::from_str(text).unwrap());
            adopt_kept_shapes(&before, &mut manifest, &ours);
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

fn keeps_shape(ranges: [&str; 3]) -> bool {
    let [old, theirs, ours] = ranges.map(|range| range.trim_start_matches("workspace:"));
    let floor = theirs.split(' ').next().unwrap();
    let version = floor.trim_start_matches(['^', '~', '>', '=']);
    let major = version.split('.').next().unwrap();
    let allows_version = || {
        let version = nodejs_semver::Version::parse(version).unwrap();
        nodejs_semver::Range::parse(ours).unwrap().satisfies(&version)
    };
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
