//! Reads a crate's files, from its root through each `mod x;`.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use relative_path::{RelativePath, RelativePathBuf};

use super::attributes::{Attributes, Presence, Standing, name, string};
use super::macros::Reach;
use super::manifest::Manifest;
use super::tree::{Module, ModuleId, Origin, ROOT, Syntax, Tree};
use crate::analysis::sources::Sources;

/// `#[path]` can make one file many modules, and files that do so to each other multiply.
const MOST_READINGS: usize = 16;
pub(super) const DEEPEST_MODULE: usize = 64;

pub(super) struct Loader<'a> {
    sources: &'a Sources<'a>,
    pub(super) tree: Tree,
    readings: HashMap<RelativePathBuf, usize>,
    /// Each item-level macro call.
    pub(super) calls: Vec<(ModuleId, String)>,
    /// The macros in each file, as they are written.
    pub(super) unexpanded: BTreeMap<Rc<RelativePath>, BTreeSet<String>>,
}

/// Where items are being declared.
#[derive(Clone)]
pub(super) struct Site {
    pub(super) origin: Origin,
    /// Holds the files of child modules.
    folder: RelativePathBuf,
    /// Where a `#[path]` starts.
    base: RelativePathBuf,
}

pub(super) fn load(sources: &Sources, manifest: &Manifest, root: &RelativePath) -> Tree {
    let tree = Tree { imports_from_root: manifest.imports_from_root(), ..Tree::default() };
    let mut loader = Loader {
        sources,
        tree,
        readings: HashMap::new(),
        calls: Vec::new(),
        unexpanded: BTreeMap::new(),
    };
    loader.tree.modules.push(Module::default());
    loader.file(ROOT, root, folder_of(root));

    let Loader { mut tree, calls, unexpanded, .. } = loader;
    let reach_of = tree.macros.settle();
    for (module, name) in calls {
        let reach = &mut tree.modules[module].reach;
        *reach = reach_of(&name).max(*reach);
    }
    tree.blind_spots.extend(unexpanded.into_iter().map(|(file, macros)| {
        format!("`{file}` has macros that were not expanded: {}", Vec::from_iter(macros).join(", "))
    }));
    tree
}

fn folder_of(file: &RelativePath) -> RelativePathBuf {
    file.parent().map(RelativePath::to_owned).unwrap_or_default()
}

impl Loader<'_> {
    pub(super) fn add_module(&mut self, origin: &Origin) -> ModuleId {
        let standing = origin.standing.inherited();
        self.tree.modules.push(Module {
            parent: Some(origin.module),
            standing,
            ..Module::default()
        });
        self.tree.modules.len() - 1
    }

    /// Declares one module for each file that a build may take it from.
    pub(super) fn module(&mut self, item: syn::ItemMod, attributes: &Rc<Attributes>, site: &Site) {
        let name = name(&item.ident);
        let stated = attributes.named("path").filter_map(|(meta, when)| {
            let path = string(&meta.require_name_value().ok()?.value)?;
            Some((site.base.join_normalized(path), *when))
        });
        let stated: Vec<_> = stated.collect();
        let folder = site.folder.join(&name);
        let declare = |this: &mut Self, module: ModuleId| {
            let standing = site.origin.standing & this.tree.modules[module].standing;
            let origin = Origin { standing, ..site.origin.clone() };
            this.define(
                name.clone(),
                (&item.vis).into(),
                attributes,
                &origin,
                Syntax::Module(module),
            );
        };

        if let Some((_, items)) = item.content {
            let module = self.add_module(&site.origin);
            let folder = stated.into_iter().next().map_or(folder, |(path, _)| path);
            let standing = site.origin.standing.inherited();
            let origin = Origin { module, standing, ..site.origin.clone() };
            self.items(items, &Site { origin, base: folder.clone(), folder });
            return declare(self, module);
        }

        let mut files: Vec<_> =
            stated.iter().map(|(path, _)| (path.clone(), folder_of(path))).collect();
        if stated.iter().all(|(_, when)| *when != Presence::Always) {
            let usual = [site.folder.join(format!("{name}.rs")), folder.join("mod.rs")];
            let found = usual.iter().find(|path| self.sources.has(path));
            let file = found.or(files.is_empty().then_some(&usual[0]));
            files.extend(file.map(|file| (file.clone(), folder)));
        }
        for (file, folder) in files {
            let module = self.add_module(&site.origin);
            self.file(module, &file, folder);
            if self.tree.modules[module].standing.presence != Presence::Never {
                declare(self, module);
            }
        }
    }

    fn file(&mut self, module: ModuleId, path: &RelativePath, folder: RelativePathBuf) {
        let Some(file) = self.parse(module, path) else {
            self.tree.modules[module].reach = Reach::Anything;
            self.tree.macros.are_boundless = true;
            return;
        };
        let standing = &mut self.tree.modules[module].standing;
        *standing = *standing & Attributes::of(&file.attrs).standing;
        let standing: Standing = standing.inherited();
        let origin = Origin { module, file: path.into(), standing, is_guessed: false };
        if standing.presence != Presence::Never {
            self.items(file.items, &Site { origin, folder, base: folder_of(path) });
        }
    }

    fn parse(&mut self, module: ModuleId, path: &RelativePath) -> Option<syn::File> {
        let readings = self.readings.entry(path.into()).or_default();
        *readings += 1;
        let why = if !self.sources.has(path) {
            "it is not among the package's files".into()
        } else if *readings > MOST_READINGS {
            format!("it is the source of more than {MOST_READINGS} modules")
        } else if self.tree.ancestors(module).count() > DEEPEST_MODULE {
            format!("it is more than {DEEPEST_MODULE} modules deep")
        } else {
            match syn::parse_file(self.sources.read(path)?.text()) {
                Ok(file) => return Some(file),
                Err(error) => error.to_string(),
            }
        };
        self.tree.blind_spots.insert(format!("`{path}` was not read: {why}"));
        None
    }
}
