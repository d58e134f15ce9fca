//! However an input is damaged, it is read or refused: nothing panics, and nothing hangs.
//!
//! The readers that only git, the shell or `mc analyze` reach have such a test beside them.

use std::path::Path;
use std::sync::Arc;
use std::{fs, str};

use jiff::Timestamp;
use proptest::prelude::*;
use proptest::sample::select;
use relative_path::{PathExt, RelativePathBuf};
use semver::Version;

use crate::config::Config;
use crate::diagnostic::Result;
use crate::glob::Glob;
use crate::record::Record;
use crate::seeded::{cases, damaged, damaged_bytes};
use crate::steps::Workflow;
use crate::text::Edits;
use crate::transaction::Site;
use crate::version::Dialect::{Cargo, Dart, Go, Npm, Pep440, Poetry};
use crate::{Workspace, lint, release};

/// Paths, each with its contents.
type Tree = Vec<(RelativePathBuf, Vec<u8>)>;

fn fixture(name: &str) -> Tree {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/ecosystems").join(name);
    let mut walk = ignore::WalkBuilder::new(&root);
    let found = walk.standard_filters(false).sort_by_file_name(Ord::cmp).build().flatten();
    let files = found.map(ignore::DirEntry::into_path).filter(|path| path.is_file());
    files.map(|path| (path.relative_to(&root).unwrap(), fs::read(path).unwrap())).collect()
}

/// A fixture, and the file to write over one of its own.
fn damaged_workspace() -> impl Strategy<Value = (&'static str, RelativePathBuf, Vec<u8>)> {
    let names = ["cargo", "changesets", "dart", "deno", "go", "npm", "python"];
    let files = names.map(|name| fixture(name).into_iter().map(move |file| (name, file)));
    select(files.into_iter().flatten().collect::<Vec<_>>())
        .prop_flat_map(|(name, (path, bytes))| (Just(name), Just(path), damaged_bytes(bytes)))
}

/// The edits of `mc check --fix` and of `mc release`.
fn edits(files: Tree) -> [Result<Edits>; 2] {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    for (path, bytes) in files {
        fs::create_dir_all(path.to_path(root).parent().unwrap()).unwrap();
        fs::write(path.to_path(root), bytes).unwrap();
    }
    let config = Arc::new(Config::load(root));
    Workflow::check(&config);
    let workspace = Workspace::read(root, config);
    let release =
        |plan| release::Described::new(&plan, &Site::new(root, None), Timestamp::UNIX_EPOCH);
    [
        lint::fix(&workspace, &lint::Filter::default()).map(|fixed| fixed.edits),
        release::preview(&workspace).and_then(release).map(|described| described.edits),
    ]
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn a_damaged_workspace_is_edited_or_refused((name, path, bytes) in damaged_workspace()) {
        for outcome in edits([fixture(name), vec![(path, bytes)]].concat()) {
            match outcome {
                Ok(edits) => {
                    let mut written = edits.iter().filter_map(|(_, edit)| edit.bytes());
                    prop_assert!(written.all(|bytes| str::from_utf8(&bytes).is_ok()));
                }
                Err(problems) => prop_assert!(problems.has_errors(), "{problems}"),
            }
        }
    }
}

const RANGES: &[&str] = &[
    "^1.2.3",
    "~0.2",
    ">=1.0.0 <2.0.0-0 || 3.x",
    "1.0.0 - 1.4",
    ">=1.0, <2, !=1.5.*",
    "~=1.4.2rc1",
    "==1!1.0.post1+local",
    "v1.2.3+incompatible",
];

proptest! {
    #![proptest_config(cases(1000))]

    #[test]
    fn a_damaged_range_is_followed_or_left(range in damaged(RANGES), new in "[0-2]\\.[0-5]\\.3(-rc\\.1)?") {
        let new = Version::parse(&new).unwrap();
        for dialect in [Cargo, Npm, Dart, Go, Pep440, Poetry] {
            dialect.floor(&range);
            // npm's `*` stays as it is, though it allows no prerelease.
            if let Some(followed) = dialect.follow(&range, &new).filter(|it| *it != range) {
                prop_assert_eq!(dialect.allows(&followed, &new), Some(true), "{:?}: {}", dialect, followed);
            }
        }
    }

    #[test]
    fn a_damaged_glob_survives_being_saved(pattern in damaged(&["crates/*", "./{a,b/c}/**/[!x]?.md", r"a\b\[c\]"])) {
        if let Ok(glob) = Glob::new(&pattern) {
            let path = "a/b/é.md";
            prop_assert_eq!(Glob::new(glob.as_str()).unwrap().matches(path), glob.matches(path));
        }
    }
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn a_damaged_record_is_refused_or_survives_being_saved(
        bytes in damaged_bytes(include_bytes!("../fixtures/formats/records/camel-case.json")),
    ) {
        if let Ok(json) = Record::parse(&bytes).map(|record| record.to_json()) {
            prop_assert_eq!(Record::parse(json.as_bytes()).unwrap().to_json(), json);
        }
    }
}
