//! The entry points that a manifest names, each with the files that may stand behind it.

use std::collections::{BTreeMap, BTreeSet};

use relative_path::RelativePath;

use super::layout::{Layout, matched};
use super::parse::{is_declaration, is_test, is_typed, split_extension};
use crate::text::{Node, Value};

/// The conditions that most users meet, those that lead closest to the source first.
const CONDITIONS: [&str; 8] =
    ["source", "types", "typings", "import", "module", "node", "default", "require"];

#[derive(Debug, Default)]
pub(super) struct Entries {
    /// By subpath, where `.` is the package itself.
    pub(super) named: BTreeMap<String, EntryPoint>,
    /// Whether users may import more than these.
    pub(super) unseen: bool,
    pub(super) blind_spots: BTreeSet<String>,
}

#[derive(Debug)]
pub(super) struct EntryPoint {
    /// The best to read first.
    pub(super) targets: Vec<Target>,
    pub(super) is_promised: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Target {
    pub(super) path: String,
    pub(super) conditions: Vec<String>,
}

impl Target {
    /// Whether `require` can load it, in a package with or without `"type": "module"`.
    pub(super) fn is_commonjs(&self, in_module: bool) -> bool {
        let is_barred = |it: &String| matches!(it.as_str(), "import" | "module" | "source");
        let extension = RelativePath::new(&self.path).extension();
        !is_declaration(&self.path)
            && !self.conditions.iter().any(is_barred)
            && (self.conditions.iter().any(|it| it == "require")
                || extension == Some("cjs")
                || !in_module && extension != Some("mjs"))
    }

    fn rank(&self) -> impl Ord + use<> {
        let known = |name: &String| CONDITIONS.iter().position(|it| it == name);
        let is_source = is_typed(&self.path) && !is_declaration(&self.path)
            || self.conditions.iter().any(|it| it.ends_with("source"));
        let is_special = self.conditions.iter().any(|it| known(it).is_none());
        let is_for_one_runtime =
            self.conditions.iter().any(|it| known(it).is_none() && !it.contains("source"));
        let order: Vec<_> = self.conditions.iter().map(known).collect();
        (is_for_one_runtime, !is_source, is_special, !is_declaration(&self.path), order)
    }
}

/// Every path in a value of `exports` or `imports`, the best to read first.
pub(super) fn targets(node: &Node) -> Vec<Target> {
    let mut found = match &node.value {
        Value::String(path) => vec![Target { path: path.clone(), conditions: Vec::new() }],
        Value::List(fallbacks) => fallbacks.iter().flat_map(targets).collect(),
        _ => Vec::new(),
    };
    for condition in node.entries() {
        for mut target in targets(&condition.node) {
            target.conditions.insert(0, condition.key.clone());
            found.push(target);
        }
    }
    found.sort_by_cached_key(Target::rank);
    found
}

impl Entries {
    /// Without `exports`, the entry point is what `fields` name, or else `fallback` if it is there.
    pub(super) fn new(layout: &Layout, manifest: &Node, fields: &[&str], fallback: &str) -> Self {
        let mut entries = Self::default();
        let field = |key: &&str| {
            let path = manifest.get(key)?.as_str().filter(|it| !it.is_empty())?.into();
            Some(Target { path, conditions: vec![(*key).into()] })
        };
        let mut main: Vec<_> = fields.iter().filter_map(field).collect();
        if let Some(exports) = manifest.get("exports").filter(|it| !matches!(it.value, Value::Null))
        {
            if exports.entries().iter().any(|entry| entry.key.starts_with('.')) {
                entries.subpaths(layout, exports);
            } else {
                entries.add(".", targets(exports), true);
            }
            // Some builds and older compilers still read the fields.
            main.retain(|it| it.conditions != ["main"] && it.conditions != ["module"]);
            if let Some(root) = entries.named.get_mut(".") {
                root.targets.extend(main);
                root.targets.sort_by_key(|it| it.conditions != ["source"]);
            }
            return entries;
        }
        if manifest.get("main").is_none() && layout.file(fallback, true).is_some() {
            main.push(Target { path: fallback.into(), conditions: Vec::new() });
        }
        // TypeScript looks here last.
        if layout.sources.has("index.d.ts") {
            main.push(Target { path: "index.d.ts".into(), conditions: Vec::new() });
        }
        entries.add(".", main, true);
        // Any file can then be imported, and none of them is promised.
        entries.unseen = true;
        entries
    }

    fn add(&mut self, subpath: &str, targets: Vec<Target>, is_sure: bool) {
        let is_private = |word| {
            matches!(
                word,
                "internal" | "internals" | "private" | "unstable" | "experimental" | "unsafe"
            )
        };
        let is_promised = is_sure
            && !is_declaration(subpath)
            && !subpath.contains("/_")
            && !subpath.split(['/', '-', '.', '_']).any(is_private);
        if !targets.is_empty() {
            self.named.insert(subpath.into(), EntryPoint { targets, is_promised });
        }
    }

    fn subpaths(&mut self, layout: &Layout, exports: &Node) {
        // The more specific key decides, so it comes later.
        let mut keys: Vec<_> =
            exports.entries().iter().filter(|it| !it.key.ends_with("/package.json")).collect();
        keys.sort_by_key(|it| (it.key.find('*').unwrap_or(usize::MAX), it.key.len()));
        for entry in keys {
            let (key, targets) = (entry.key.as_str(), targets(&entry.node));
            if key.contains('*') {
                self.named.retain(|subpath, _| matched(key, subpath).is_none());
                self.pattern(layout, key, &targets);
            } else if key.ends_with('/') {
                self.unseen = true;
            } else {
                self.named.remove(key);
                self.add(key, targets, true);
            }
        }
    }

    fn pattern(&mut self, layout: &Layout, key: &str, targets: &[Target]) {
        // A key such as `./dist/*` only keeps every file within reach, as if there were no `exports`.
        let is_wholesale = ["./*", "./dist/", "./lib/", "./src/", "./build/"].iter().any(|start| {
            key.starts_with(start) && targets.iter().any(|it| it.path.starts_with(start))
        });
        if is_wholesale || targets.is_empty() {
            self.unseen |= is_wholesale;
            return;
        }
        let found = targets.iter().find_map(|target| {
            let mut origins =
                layout.origins(RelativePath::new(&target.path)).into_iter().enumerate();
            origins.find_map(|(rank, origin)| {
                let stars = stars(layout, origin.as_str());
                // Everything in the package would match a bare `*`.
                let is_apt = !stars.is_empty() && (rank == 0 || !origin.as_str().starts_with('*'));
                is_apt.then_some((stars, rank == 0))
            })
        });
        let Some((stars, is_direct)) = found else {
            self.unseen = true;
            self.blind_spots.insert(format!("no source was found for the entry points `{key}`"));
            return;
        };
        // A bundler may build only some of the files at the top of the sources.
        let is_sure = is_direct || !key.starts_with("./*");
        for star in stars {
            let filled = |it: &Target| Target { path: it.path.replace('*', &star), ..it.clone() };
            self.add(&key.replace('*', &star), targets.iter().map(filled).collect(), is_sure);
        }
    }
}

/// What `*` can stand for, given the files. One extension of code is as good as another.
fn stars(layout: &Layout, pattern: &str) -> BTreeSet<String> {
    let stem = split_extension(pattern).map(|(stem, _)| stem);
    let star = |path: &RelativePath| {
        let star = match stem {
            Some(stem) => matched(stem, split_extension(path.as_str())?.0),
            None => matched(pattern, path.as_str()),
        };
        star.filter(|_| !is_test(path)).map(String::from)
    };
    layout.sources.paths().filter_map(star).collect()
}
