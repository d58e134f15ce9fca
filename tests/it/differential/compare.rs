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
        let [before, mut theirs, ours] = [before, theirs, ours].map(|files| {
            files.get(path).map_or("(no file)\n".into(), |bytes| String::from_utf8_lossy(bytes))
        });
        if path.ends_with("package.json") {
            let [before, mut manifest, ours] =
                [&before, &theirs, &ours].map(|text| serde_json::from_str(text).unwrap());
            adopt_kept_shapes(&before, &mut manifest, &ours);
            theirs = format!("{manifest:#}\n").into();
        }
        let diff = similar::TextDiff::from_lines(&*theirs, &*ours);
        (theirs != ours)
            .then(|| diff.unified_diff().header(&format!("theirs/{path}"), "ours").to_string())
    };
    paths.into_iter().filter(compared).filter_map(difference).collect()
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
    let version = theirs.trim_start_matches(['^', '~', '>', '=']);
    let major = version.split('.').next().unwrap();
    let allows_version = || {
        let version = nodejs_semver::Version::parse(version).unwrap();
        nodejs_semver::Range::parse(ours).unwrap().satisfies(&version)
    };
    match old {
        "*" => ours == "*",
        _ if old.starts_with('=') => ours == format!("={version}"),
        _ if old.contains("||") => ours.starts_with(old) && allows_version(),
        _ if old.contains('<') => ours.starts_with(&format!("{theirs} <")) && allows_version(),
        _ if old.contains('x') && version.contains('-') => ours == format!("^{version}"),
        _ if old.contains('x') => ours == format!("{major}.x"),
        _ => false,
    }
}
