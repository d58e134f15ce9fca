//! What a path means, and what a module exports.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use super::attributes::{Presence, Standing, name};
use super::macros::Reach;
use super::tree::{
    Binding, Definition, DefinitionId, ImportId, MACROS, ModuleId, ROOT, Syntax, TYPES, Tree,
    VALUES, Visibility,
};

/// Of imports of imports, and of aliases of aliases. What lies beyond counts as foreign.
pub(super) const LONGEST_CHAIN: usize = 64;

#[derive(Clone, Debug, Eq, PartialEq)]
pub(super) enum Target {
    /// The crate itself, or a module as `self` and `super` name it.
    Module(ModuleId),
    Local(DefinitionId),
    /// A path into another crate, or a bare name from the prelude or from a macro.
    Foreign(Vec<String>),
}

/// One meaning of a name. It has several where `cfg` chooses.
#[derive(Clone, Debug)]
pub(super) struct Meaning {
    pub(super) target: Target,
    /// Of the definition, and of each import on the way to it.
    pub(super) standing: Standing,
}

#[derive(Default)]
pub(super) struct Exports {
    pub(super) names: BTreeMap<String, Vec<(Meaning, Binding)>>,
    pub(super) reach: Reach,
    /// The public globs whose names are unknown.
    pub(super) foreign_globs: Vec<ImportId>,
}

/// A module, a path, whether that starts with `::`, and a namespace.
type Question = (ModuleId, Vec<String>, bool, &'static str);

pub(super) struct Names<'a> {
    pub(super) tree: &'a Tree,
    /// Every name that any module has.
    known: HashSet<&'a str>,
    /// The modules that each glob draws on.
    globs: HashMap<ImportId, Vec<ModuleId>>,
    /// An import is empty while it is being resolved, which ends a cycle.
    imports: RefCell<HashMap<ImportId, Rc<[Meaning]>>>,
    resolved: RefCell<HashMap<Question, Vec<Target>>>,
    depth: Cell<usize>,
}

impl<'a> Names<'a> {
    pub(super) fn new(tree: &'a Tree) -> Self {
        let known =
            tree.modules.iter().flat_map(|it| it.names.keys()).map(String::as_str).collect();
        let (imports, resolved, depth) = Default::default();
        let mut names = Self { tree, known, globs: HashMap::new(), imports, resolved, depth };
        // The path of one glob may come from another.
        for _ in 0..LONGEST_CHAIN {
            let globs = tree.modules.iter().flat_map(|module| &module.globs).map(|&glob| {
                let meanings = names.import(glob);
                (glob, meanings.iter().filter_map(|it| names.module(&it.target)).collect())
            });
            let globs = globs.collect();
            if globs == names.globs {
                break;
            }
            names.globs = globs;
            names.imports.take();
        }
        names
    }

    pub(super) fn definition(&self, id: DefinitionId) -> &'a Definition {
        &self.tree.definitions[id]
    }

    /// The names that stand behind `target::`.
    pub(super) fn module(&self, target: &Target) -> Option<ModuleId> {
        match *target {
            Target::Module(module) => Some(module),
            Target::Local(id) => match self.definition(id).syntax {
                Syntax::Module(module) | Syntax::Enum(_, module) => Some(module),
                _ => None,
            },
            Target::Foreign(_) => None,
        }
    }

    /// `None` where it could be any.
    pub(super) fn namespace(&self, target: &Target) -> Option<&'static str> {
        match *target {
            Target::Module(_) => Some(TYPES),
            Target::Local(id) => Some(self.definition(id).syntax.namespace()),
            Target::Foreign(_) => None,
        }
    }

    /// What `path` means in `module`: never nothing, and no target twice.
    pub(super) fn resolve(
        &self,
        module: ModuleId,
        path: &syn::Path,
        namespace: &'static str,
    ) -> Vec<Target> {
        let segments = path.segments.iter().map(|it| name(&it.ident)).collect();
        let question = (module, segments, path.leading_colon.is_some(), namespace);
        let answer = |(_, path, is_global, _): &Question| {
            let meanings = self.path(module, path, *is_global, &[namespace]);
            meanings.into_iter().map(|meaning| meaning.target).collect()
        };
        self.resolved.borrow_mut().entry(question).or_insert_with_key(answer).clone()
    }

    /// The definitions that `path` may mean, behind any type aliases.
    pub(super) fn behind_aliases(&self, module: ModuleId, path: &syn::Path) -> Vec<DefinitionId> {
        self.unalias(self.resolve(module, path, TYPES))
    }

    pub(super) fn unalias(&self, mut pending: Vec<Target>) -> Vec<DefinitionId> {
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        while let Some(target) = pending.pop() {
            let Target::Local(id) = target else { continue };
            let Definition { syntax, origin, .. } = self.definition(id);
            match syntax {
                _ if !seen.insert(id) => {}
                Syntax::Alias(alias) => {
                    if let syn::Type::Path(syn::TypePath { qself: None, path, .. }) = &*alias.ty {
                        pending.extend(self.resolve(origin.module, path, TYPES));
                    }
                }
                _ => found.push(id),
            }
        }
        found
    }

    pub(super) fn meanings(&self, binding: Binding) -> Rc<[Meaning]> {
        match binding {
            Binding::Import(id) => self.import(id),
            Binding::Definition(id) => {
                let standing = self.definition(id).origin.standing;
                Rc::new([Meaning { target: Target::Local(id), standing }])
            }
        }
    }

    fn import(&self, id: ImportId) -> Rc<[Meaning]> {
        if let Some(known) = self.imports.borrow().get(&id) {
            return Rc::clone(known);
        }
        self.imports.borrow_mut().insert(id, Rc::new([]));
        let import = &self.tree.imports[id];
        let depth = self.depth.replace(self.depth.get() + 1);
        let mut meanings = if import.is_crate && import.path == ["self"] {
            vec![plain(Target::Module(ROOT))]
        } else if import.is_crate || depth > LONGEST_CHAIN {
            vec![plain(Target::Foreign(import.path.clone()))]
        } else {
            let (module, namespaces) = (import.origin.module, [TYPES, VALUES, MACROS]);
            // A manifest without an edition is not proof of old code, so both readings are tried.
            let first = import.path.first().map_or("", String::as_str);
            let is_from_root = self.tree.imports_from_root
                && (first.is_empty() || !self.lookup(ROOT, first, TYPES, module).is_empty());
            self.path(module, &import.path, import.is_global || is_from_root, &namespaces)
        };
        self.depth.set(depth);
        for meaning in &mut meanings {
            meaning.standing = meaning.standing & import.origin.standing;
        }
        let meanings: Rc<[_]> = meanings.into();
        self.imports.borrow_mut().insert(id, Rc::clone(&meanings));
        meanings
    }

    fn path(
        &self,
        from: ModuleId,
        path: &[String],
        is_global: bool,
        last: &[&str],
    ) -> Vec<Meaning> {
        if is_global && !self.tree.imports_from_root {
            return vec![plain(Target::Foreign(path.into()))];
        }
        let mut found = vec![plain(Target::Module(if is_global { ROOT } else { from }))];
        for (index, segment) in path.iter().enumerate() {
            let namespaces = if index + 1 == path.len() { last } else { &[TYPES] };
            let mut next: Vec<Meaning> = Vec::new();
            for Meaning { target, .. } in &found {
                let step = |namespace| self.step(target, segment, namespace, from, index == 0);
                let mut meanings: Vec<_> = namespaces.iter().copied().flat_map(step).collect();
                if meanings.is_empty() {
                    meanings.push(plain(Target::Foreign(vec![segment.clone()])));
                }
                for meaning in meanings {
                    if next.len() < LONGEST_CHAIN
                        && next.iter().all(|it| it.target != meaning.target)
                    {
                        next.push(meaning);
                    }
                }
            }
            found = next;
        }
        found
    }

    /// What `name` means after `before::`, or at the start of a path.
    fn step(
        &self,
        before: &Target,
        name: &str,
        namespace: &str,
        viewer: ModuleId,
        is_first: bool,
    ) -> Vec<Meaning> {
        let only = |target| vec![plain(target)];
        let module = match (before, self.module(before)) {
            (_, Some(module)) => module,
            (_, None) if name == "self" => return only(before.clone()),
            (Target::Foreign(path), _) => {
                return only(Target::Foreign([&path[..], &[name.into()]].concat()));
            }
            _ => return Vec::new(),
        };
        let mut around = self.tree.ancestors(module).filter(|&it| !self.tree.modules[it].is_block);
        match name {
            "crate" => only(Target::Module(ROOT)),
            "self" if !is_first => only(before.clone()),
            "self" => only(Target::Module(around.next().unwrap_or(ROOT))),
            "super" => only(Target::Module(around.nth(1).unwrap_or(ROOT))),
            _ => {
                let found = self.lookup(module, name, namespace, viewer);
                match self.tree.modules[module].parent {
                    _ if !found.is_empty() || !is_first => found,
                    Some(parent) if self.tree.modules[module].is_block => {
                        self.step(&Target::Module(parent), name, namespace, viewer, true)
                    }
                    _ => self.extern_crates(name),
                }
            }
        }
    }

    /// An `extern crate` in the root is known everywhere.
    fn extern_crates(&self, name: &str) -> Vec<Meaning> {
        let bindings = self.tree.modules[ROOT].names.get(name).into_iter().flatten();
        bindings
            .filter(|it| matches!(**it, Binding::Import(id) if self.tree.imports[id].is_crate))
            .flat_map(|&binding| self.meanings(binding).to_vec())
            .collect()
    }

    fn lookup(
        &self,
        start: ModuleId,
        name: &str,
        namespace: &str,
        viewer: ModuleId,
    ) -> Vec<Meaning> {
        let mut found = Vec::new();
        let mut seen = HashSet::from([start]);
        let mut pending = Vec::from_iter(self.known.contains(name).then_some(start));
        while let Some(id) = pending.pop() {
            let module = &self.tree.modules[id];
            let is_visible = |visibility| {
                visibility > Visibility::Private || self.tree.ancestors(viewer).any(|it| it == id)
            };
            let mut shadows = false;
            for &binding in module.names.get(name).into_iter().flatten() {
                for meaning in &*self.meanings(binding) {
                    if self.namespace(&meaning.target).is_none_or(|it| it == namespace) {
                        shadows |= self.shadows(meaning, id);
                        found.extend(
                            is_visible(self.tree.visibility(binding)).then(|| meaning.clone()),
                        );
                    }
                }
            }
            if !shadows {
                let globs =
                    module.globs.iter().filter(|&&it| is_visible(self.tree.imports[it].visibility));
                let sources = globs.filter_map(|glob| self.globs.get(glob)).flatten();
                pending.extend(sources.filter(|&&source| seen.insert(source)));
            }
        }
        found
    }

    /// Whether a name of `module` hides that of a glob in every build.
    fn shadows(&self, meaning: &Meaning, module: ModuleId) -> bool {
        let presence = self.tree.modules[module].standing.presence;
        meaning.standing.presence >= presence && presence != Presence::Unstable
    }

    pub(super) fn exports(&self, start: ModuleId) -> Exports {
        let mut exports = Exports::default();
        let mut seen = HashSet::from([start]);
        let mut pending = vec![(start, Standing::default())];
        // The promised come first, so that a hidden glob seldom stands in for a plain one.
        let mut later = Vec::new();
        while let Some((id, standing)) = pending.pop().or_else(|| later.pop()) {
            let module = &self.tree.modules[id];
            exports.reach = exports.reach.max(module.reach);
            for (name, bindings) in &module.names {
                let public =
                    bindings.iter().filter(|&&it| self.tree.visibility(it) == Visibility::Public);
                for &binding in public {
                    for meaning in &*self.meanings(binding) {
                        if id == start || !self.is_shadowed(start, name, &meaning.target) {
                            let meaning = Meaning {
                                standing: standing & meaning.standing,
                                ..meaning.clone()
                            };
                            exports.names.entry(name.clone()).or_default().push((meaning, binding));
                        }
                    }
                }
            }
            for glob in &module.globs {
                let import = &self.tree.imports[*glob];
                if import.visibility != Visibility::Public {
                    continue;
                }
                if self.import(*glob).iter().any(|it| self.module(&it.target).is_none()) {
                    exports.reach = Reach::Anything;
                    exports.foreign_globs.push(*glob);
                }
                let standing = standing & import.origin.standing;
                let queue = if standing.is_promised() { &mut pending } else { &mut later };
                let sources =
                    self.globs.get(glob).into_iter().flatten().filter(|&&it| seen.insert(it));
                queue.extend(sources.map(|&source| (source, standing)));
            }
        }
        exports
    }

    /// Whether `module` has an item of its own in the place of one that a glob brings.
    fn is_shadowed(&self, module: ModuleId, name: &str, target: &Target) -> bool {
        self.tree.modules[module].names.get(name).into_iter().flatten().any(|&binding| {
            self.meanings(binding).iter().any(|own| {
                self.namespace(&own.target) == self.namespace(target) && self.shadows(own, module)
            })
        })
    }
}

fn plain(target: Target) -> Meaning {
    Meaning { target, standing: Standing::default() }
}
