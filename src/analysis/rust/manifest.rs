//! What `Cargo.toml` says: where the crates start, and which features there are.

use std::collections::{BTreeMap, BTreeSet};

use relative_path::{RelativePath, RelativePathBuf};

use super::attributes::is_unstable_feature;
use crate::analysis::sources::Sources;
use crate::analysis::surface::{Facet, Impact, Item, Scope};
use crate::text::{Document, Format, Node};

pub(super) const FILE: &str = "Cargo.toml";

pub(super) struct Manifest(Option<Document>);

impl Manifest {
    pub(super) fn read(sources: &Sources) -> Self {
        Self(sources.document(FILE, Format::Toml))
    }

    /// Whether the file is there but says nothing, so that any path taken from it is a guess.
    pub(super) fn is_unreadable(&self, sources: &Sources) -> bool {
        self.0.is_none() && sources.has(FILE)
    }

    fn at(&self, keys: &[&str]) -> Option<&Node> {
        self.0.as_ref()?.root.at(keys)
    }

    fn text(&self, keys: &[&str]) -> Option<&str> {
        self.at(keys)?.as_str()
    }

    /// Whether a `use` starts at the crate's root, as in the 2015 edition.
    pub(super) fn imports_from_root(&self) -> bool {
        self.at(&["package", "edition"]).is_none_or(|edition| edition.as_str() == Some("2015"))
    }

    pub(super) fn library(&self, sources: &Sources) -> Option<RelativePathBuf> {
        let usual = sources.has("src/lib.rs").then_some("src/lib.rs");
        Some(RelativePath::new(self.text(&["lib", "path"]).or(usual)?).normalize())
    }

    /// The root file of each binary, by name.
    pub(super) fn binaries(&self, sources: &Sources) -> BTreeMap<String, RelativePathBuf> {
        let package = self.text(&["package", "name"]).unwrap_or("main");
        let found = sources.paths().filter_map(|path| {
            let name = match path.iter().collect::<Vec<_>>()[..] {
                ["src", "main.rs"] => package,
                ["src", "bin", file] => file.strip_suffix(".rs")?,
                ["src", "bin", folder, "main.rs"] => folder,
                _ => return None,
            };
            Some((name.to_owned(), path.to_owned()))
        });
        let mut found: BTreeMap<_, _> = found.collect();
        let mut declared = BTreeMap::new();
        for binary in self.at(&["bin"]).map_or(&[][..], Node::items) {
            let Some(name) = binary.get("name").and_then(Node::as_str) else { continue };
            let path = binary.get("path").and_then(Node::as_str);
            let path = path.or(found.get(name).map(|path| path.as_str())).unwrap_or("src/main.rs");
            declared.insert(name.to_owned(), RelativePath::new(path).normalize());
        }
        if self.at(&["package", "autobins"]).and_then(Node::as_bool) != Some(false) {
            found.retain(|name, path| {
                !declared.contains_key(name) && !declared.values().any(|taken| taken == path)
            });
            declared.append(&mut found);
        }
        declared
    }

    /// The name that every path into the library starts with.
    pub(super) fn add_library_name(&self, scope: &mut Scope) {
        let Some(package) = self.text(&["package", "name"]) else { return };
        let text = self.text(&["lib", "name"]).unwrap_or(package).replace('-', "_");
        let mut item = Item::new("target", RelativePath::new(FILE), "");
        item.facets.insert("name".into(), Facet { text, is_exact: true });
        // Under another name the package is another, and nobody is updated to it unasked.
        item.departure = Impact::PossibleBreak;
        scope.add(format!("{package} (lib)"), "target", item);
    }

    pub(super) fn add_features(&self, scope: &mut Scope) {
        let features = self.at(&["features"]).map_or(&[][..], Node::entries);
        let enabled_by = |node| Node::items(node).iter().filter_map(Node::as_str);
        let enables: BTreeMap<_, Vec<_>> =
            features.iter().map(|it| (it.key.as_str(), enabled_by(&it.node).collect())).collect();

        let mut defaults = BTreeSet::new();
        let mut pending = vec!["default"];
        while let Some(feature) = pending.pop() {
            if defaults.insert(feature) {
                pending.extend(enables.get(feature).into_iter().flatten());
            }
        }

        // An optional dependency is a feature too, unless `dep:` names it.
        let named = enables.values().flatten().filter_map(|it| it.strip_prefix("dep:"));
        let implicit = &self.optional_dependencies() - &named.collect();
        for name in &implicit | &enables.keys().copied().filter(|it| *it != "default").collect() {
            let mut item = Item::new("feature", RelativePath::new(FILE), "");
            item.is_promised = enables.contains_key(name) && !is_unstable_feature(name);
            if defaults.contains(name) {
                let facet = Facet { text: String::new(), is_exact: false };
                item.facets.insert("place among the defaults".into(), facet);
            }
            scope.add(format!("features.{name}"), "feature", item);
        }
    }

    fn optional_dependencies(&self) -> BTreeSet<&str> {
        let targets = self.at(&["target"]).into_iter().flat_map(Node::entries);
        let tables = targets.map(|target| &target.node).chain(self.at(&[]));
        tables
            .flat_map(|table| [table.get("dependencies"), table.get("build-dependencies")])
            .flatten()
            .flat_map(Node::entries)
            .filter(|entry| entry.node.get("optional").and_then(Node::as_bool) == Some(true))
            .map(|entry| entry.key.as_str())
            .collect()
    }
}
