//! What `[workspace.dependencies]` says under each key, or would say once the members inherit.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use relative_path::{RelativePath, RelativePathBuf};

use super::layout::{self, Form};
use super::{inherits, used_tables};
use crate::text::{Document, Entry, Node, Splice};
use crate::workspace::{Package, Workspace};

thread_local! {
    /// Every member asks about the same root, and the answer depends on all of them.
    static LATEST: RefCell<Option<Rc<SharedDependencies>>> = const { RefCell::new(None) };
}

/// The crate that a dependency means, and how it is built.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(super) struct Declared {
    pub(super) name: String,
    pub(super) folder: Option<RelativePathBuf>,
    pub(super) range: Option<String>,
    pub(super) registry: Option<String>,
    pub(super) default_features: bool,
    pub(super) features: Vec<String>,
}

impl Declared {
    /// Reads `entry` of the manifest in `folder`.
    pub(super) fn new(entry: &Entry, folder: &RelativePath) -> Self {
        let node = &entry.node;
        let text = |key| node.get(key).and_then(Node::as_str);
        let features = node.get("features").into_iter().flat_map(Node::items);
        Self {
            name: text("package").unwrap_or(&entry.key).into(),
            folder: text("path").map(|path| folder.join_normalized(path)),
            range: text("version").or(node.as_str()).map(String::from),
            registry: text("registry").map(String::from),
            default_features: default_features(node).unwrap_or(true),
            features: features.filter_map(Node::as_str).map(String::from).collect(),
        }
    }
}

pub(super) fn default_features(dependency: &Node) -> Option<bool> {
    dependency.get("default-features").or_else(|| dependency.get("default_features"))?.as_bool()
}

/// The entries by which `package` names other members of its workspace without inheriting them.
pub(super) fn spelt_out<'a>(
    workspace: &'a Workspace,
    package: &'a Package,
) -> impl Iterator<Item = (&'a Entry, &'a Package)> {
    let entries =
        used_tables(&package.manifest.document.root).flat_map(|table| table.node.entries());
    entries.filter(|entry| !inherits(&entry.node)).filter_map(move |entry| {
        let edge =
            package.uses.iter().find(|edge| package.entry(**edge).key_span == entry.key_span)?;
        let target = &workspace[edge.to];
        let is_sibling = target.index != package.index
            && target.manifest.workspace_root == package.manifest.workspace_root;
        is_sibling.then_some((entry, target))
    })
}

pub(super) struct SharedDependencies {
    pub(super) root: Arc<Document>,
    written: HashMap<String, Declared>,
    proposed: HashMap<String, Declared>,
}

impl SharedDependencies {
    pub(super) fn of(workspace: &Workspace, root: Arc<Document>) -> Rc<Self> {
        LATEST.with_borrow_mut(|latest| {
            latest.take_if(|latest| !Arc::ptr_eq(&latest.root, &root));
            Rc::clone(latest.get_or_insert_with(|| Rc::new(Self::new(workspace, root))))
        })
    }

    fn new(workspace: &Workspace, root: Arc<Document>) -> Self {
        let folder = folder_of(&root);
        let written =
            root.root.at(&["workspace", "dependencies"]).into_iter().flat_map(Node::entries);
        let written =
            written.map(|entry| (entry.key.clone(), Declared::new(entry, folder))).collect();
        let mut uses = HashMap::<&str, Vec<Declared>>::new();
        for member in
            workspace.packages.iter().filter(|member| member.manifest.workspace_root == folder)
        {
            for (entry, _) in spelt_out(workspace, member) {
                uses.entry(&entry.key)
                    .or_default()
                    .push(Declared::new(entry, &member.manifest.folder));
            }
        }
        let proposed = uses
            .into_iter()
            .filter_map(|(key, uses)| Some((key.to_owned(), propose(uses)?)))
            .collect();
        Self { root, written, proposed }
    }

    pub(super) fn get(&self, key: &str) -> Option<&Declared> {
        self.written.get(key).or_else(|| self.proposed.get(key))
    }

    /// What it takes for the root to have `key`. `None` if its layout leaves no room.
    pub(super) fn provide(&self, key: &str) -> Option<Vec<Splice>> {
        if self.written.contains_key(key) {
            return Some(Vec::new());
        }
        let line = self.line(key, self.proposed.get(key)?)?;
        let (source, workspace) = (&self.root.source, self.root.root.get("workspace")?);
        let (text, newline) = (source.text(), source.line_ending());
        match workspace.entry("dependencies") {
            Some(table) if layout::form(text, &table.node) == Form::Header => {
                return Some(vec![layout::insert(source, &table.node, &line, |entry| {
                    *entry.key < *key
                })?]);
            }
            // TOML allows no header for a table that pairs have begun.
            Some(table) if !layout::pairs(text, table).is_empty() => return None,
            _ if layout::form(text, workspace) == Form::Pair => return None,
            _ => {}
        }
        // An unended last line is rewritten, so that a fix which adds a line below it waits its turn.
        let last_line = text.rsplit('\n').next().unwrap_or_default();
        let gap = if last_line.is_empty() { "" } else { newline };
        let header = [last_line, gap, newline, "[workspace.dependencies]", newline].concat();
        let end = text.len();
        Some(vec![
            Splice { span: end - last_line.len()..end, text: header },
            Splice { span: end..end, text: line + newline },
        ])
    }

    fn line(&self, key: &str, declared: &Declared) -> Option<String> {
        let path = folder_of(&self.root).relative(declared.folder.as_ref()?);
        let path = if path.as_str().is_empty() { "." } else { path.as_str() };
        let fields = [
            ("version", declared.range.as_deref().map(layout::string)),
            ("default-features", (!declared.default_features).then(|| "false".into())),
            ("path", Some(layout::string(path))),
            ("package", (declared.name != key).then(|| layout::string(&declared.name))),
            ("registry", declared.registry.as_deref().map(layout::string)),
        ];
        let fields: Vec<_> = fields
            .into_iter()
            .filter_map(|(key, value)| Some(format!("{key} = {}", value?)))
            .collect();
        let is_bare =
            key.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter));
        let key = if is_bare { key.into() } else { layout::string(key) };
        Some(format!("{key} = {{ {} }}", fields.join(", ")))
    }
}

/// The entry that suits most of `uses`. A member can add features but never take one away, so it
/// has only those that all of them want.
fn propose(uses: Vec<Declared>) -> Option<Declared> {
    let default_features = uses.iter().all(|used| used.default_features);
    let mut votes = IndexMap::<Declared, usize>::new();
    for used in uses {
        *votes.entry(Declared { default_features, features: Vec::new(), ..used }).or_default() += 1;
    }
    let winner =
        votes.into_iter().rev().max_by_key(|(declared, votes)| (declared.range.is_some(), *votes));
    winner.map(|(declared, _)| declared)
}

fn folder_of(document: &Document) -> &RelativePath {
    document.path().parent().unwrap_or(RelativePath::new(""))
}
