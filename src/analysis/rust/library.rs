//! Which definitions a library's users can name, and by what name.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

use super::names::{Exports, Names, Target};
use super::tree::{Definition, DefinitionId, ModuleId, ROOT, Syntax, Tree};

/// Globs can give each module every name of the crate. Modules past this many are left unread.
const MOST_NAMES: usize = 500_000;

pub(super) struct Library<'a> {
    pub(super) names: Names<'a>,
    /// Of the modules that users can reach.
    pub(super) exports: BTreeMap<ModuleId, Exports>,
    /// A definition's own name if that is exported, or else the first that is.
    public: HashMap<DefinitionId, String>,
    /// Those with a path on which all is promised.
    promised: HashSet<DefinitionId>,
    /// The names under which something is exported that was defined under another, or elsewhere.
    pub(super) borrowed_names: BTreeSet<String>,
}

impl<'a> Library<'a> {
    pub(super) fn new(tree: &'a Tree) -> Self {
        let names = Names::new(tree);
        let (mut public, mut promised, mut borrowed_names) =
            (HashMap::new(), HashSet::new(), BTreeSet::new());
        let mut exports = BTreeMap::new();
        let mut count = 0;
        // Promised modules are at the front, so each is first met by its best path.
        let mut pending = VecDeque::from([(ROOT, true)]);
        while let Some((module, is_promised)) = pending.pop_front() {
            if exports.contains_key(&module) || count > MOST_NAMES {
                continue;
            }
            let found = exports.entry(module).or_insert(names.exports(module));
            count += found.names.len();
            for (name, meanings) in &found.names {
                for (meaning, _) in meanings {
                    let is_promised = is_promised && meaning.standing.is_promised();
                    match names.module(&meaning.target) {
                        Some(inner) if is_promised => pending.push_front((inner, true)),
                        inner => pending.extend(inner.map(|inner| (inner, false))),
                    }
                    match meaning.target {
                        Target::Local(id) if names.definition(id).name == *name => {
                            public.insert(id, name.clone());
                        }
                        Target::Local(id) => {
                            public.entry(id).or_insert_with(|| name.clone());
                            borrowed_names.insert(name.clone());
                        }
                        _ => _ = borrowed_names.insert(name.clone()),
                    }
                    if let (Target::Local(id), true) = (&meaning.target, is_promised) {
                        promised.insert(*id);
                    }
                }
            }
        }
        // An alias lets users name the type behind it.
        let aliases: BTreeMap<_, _> = public.clone().into_iter().collect();
        for (alias, name) in aliases {
            for id in names.unalias(vec![Target::Local(alias)]) {
                let Definition { syntax, name: own, .. } = names.definition(id);
                let is_generic = syntax.generics().is_some_and(|it| !it.params.is_empty());
                public.entry(id).or_insert_with(|| if is_generic { own } else { &name }.clone());
                promised.extend(promised.contains(&alias).then_some(id));
            }
        }
        Self { names, exports, public, promised, borrowed_names }
    }

    pub(super) fn name(&self, id: DefinitionId) -> &str {
        self.public.get(&id).unwrap_or(&self.names.definition(id).name)
    }

    pub(super) fn is_public(&self, id: DefinitionId) -> bool {
        self.public.contains_key(&id)
    }

    pub(super) fn is_promised(&self, id: DefinitionId) -> bool {
        self.promised.contains(&id)
    }

    pub(super) fn as_trait(&self, id: DefinitionId) -> Option<&'a syn::ItemTrait> {
        match &self.names.definition(id).syntax {
            Syntax::Trait(it) => Some(it),
            _ => None,
        }
    }
}
