//! Walks a library from its root, and describes each item under each of its public paths.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use quote::ToTokens;

use super::attributes::{Standing, arguments};
use super::files::DEEPEST_MODULE;
use super::impls::Impls;
use super::library::Library;
use super::macros::Reach;
use super::names::{Meaning, Target};
use super::signatures::SAFE;
use super::tree::{
    Binding, Definition, DefinitionId, ImportId, MACROS, ModuleId, ROOT, Syntax, Tree, VALUES,
};
use super::types::Speller;
use crate::analysis::surface::{ANY_NAMESPACE, Gap, Item, Scope, Surface};

/// How many re-exports of one item are described. The rest give only its name, so that modules
/// which re-export each other do not multiply.
const MOST_COPIES: usize = 4;

pub(super) fn surface(tree: &Tree) -> Surface {
    let library = Library::new(tree);
    let mut walk = Walk {
        library: &library,
        impls: &Impls::new(&library),
        open: Vec::new(),
        copies: HashMap::new(),
        blind_spots: tree.blind_spots.clone(),
    };
    let standing = tree.modules[ROOT].standing;
    let mut root = walk.module(ROOT, standing, true);
    root.items.values_mut().for_each(|item| item.is_promised &= standing.is_promised());
    // A macro is exported at the root, whichever module writes it.
    if tree.macros.are_boundless || tree.macros.words.contains("macro_export") {
        let names = (!tree.macros.are_boundless).then(|| Arc::clone(&tree.macros.words));
        root.gaps.push(Gap { namespace: MACROS, names });
    }
    Surface { root, blind_spots: walk.blind_spots }
}

struct Walk<'a> {
    library: &'a Library<'a>,
    impls: &'a Impls<'a>,
    /// The modules on the present path.
    open: Vec<ModuleId>,
    copies: HashMap<DefinitionId, usize>,
    blind_spots: BTreeSet<String>,
}

impl Walk<'_> {
    /// `is_home` where no re-export leads here.
    fn module(&mut self, id: ModuleId, standing: Standing, is_home: bool) -> Scope {
        let names = &self.library.names;
        let mut scope = Scope::default();
        let Some(exports) = self.library.exports.get(&id) else {
            self.blind_spots
                .insert("some modules were not read: globs give them too many names".into());
            return Scope { unseen: true, ..scope };
        };
        scope.unseen = exports.reach == Reach::Anything;
        if exports.reach == Reach::Words {
            let names = Some(Arc::clone(&names.tree.macros.words));
            scope.gaps.push(Gap { namespace: ANY_NAMESPACE, names });
        }
        for &glob in &exports.foreign_globs {
            self.foreign_glob(glob, &mut scope);
        }

        self.open.push(id);
        for (name, meanings) in &exports.names {
            let mut by_namespace = BTreeMap::<_, Vec<_>>::new();
            for entry in meanings {
                by_namespace.entry(self.namespace(&entry.0.target)).or_default().push(entry);
            }
            let may_be_foreign = by_namespace.contains_key(ANY_NAMESPACE);
            let names_a_value = by_namespace.contains_key(VALUES);
            for (namespace, mut rivals) in by_namespace {
                rivals.sort_by_key(|(it, _)| (it.standing.is_promised(), it.standing.presence));
                let mut listed = Vec::new();
                for (meaning, binding) in rivals.into_iter().rev() {
                    if listed.contains(&&meaning.target) {
                        continue;
                    }
                    listed.push(&meaning.target);
                    let is_home = is_home
                        && matches!(binding, Binding::Definition(it) if names.definition(*it).origin.module == id);
                    let mut item = self.export(meaning, *binding, may_be_foreign, is_home);
                    item.is_promised = meaning.standing.is_promised() && !name.starts_with("__");
                    item.note_presence(meaning.standing, standing);
                    if names_a_value && namespace != VALUES {
                        item.let_namesake_build_it();
                    }
                    scope.add(name, namespace, item);
                }
            }
        }
        self.open.pop();
        scope
    }

    fn foreign_glob(&mut self, id: ImportId, scope: &mut Scope) {
        let names = &self.library.names;
        let glob = &names.tree.imports[id];
        let (file, path) = (&glob.origin.file, glob.path.join("::"));
        self.blind_spots
            .insert(format!("`{file}` re-exports `{path}::*`, whose names are not known"));
        for meaning in &*names.meanings(Binding::Import(id)) {
            if let Target::Foreign(path) = &meaning.target {
                let is_promised = meaning.standing.is_promised();
                let item = Item { is_promised, ..Item::reexport(file, "::") };
                scope.add(format!("{}::*", path.join("::")), item.kind, item);
            }
        }
    }

    /// A variant may give way to a constant or a struct, and the other way round.
    fn namespace(&self, target: &Target) -> &'static str {
        let names = &self.library.names;
        let is_variant = matches!(target, Target::Local(id) if matches!(names.definition(*id).syntax, Syntax::Variant));
        names.namespace(target).filter(|_| !is_variant).unwrap_or(ANY_NAMESPACE)
    }

    fn export(
        &mut self,
        meaning: &Meaning,
        binding: Binding,
        may_be_foreign: bool,
        is_home: bool,
    ) -> Item {
        let names = &self.library.names;
        let opaque = |kind, file| Item { is_opaque: true, ..Item::new(kind, file, "::") };
        let id = match (&meaning.target, binding) {
            (&Target::Local(id), _) | (_, Binding::Definition(id)) => id,
            (_, Binding::Import(id)) => {
                return opaque("re-export", &names.tree.imports[id].origin.file);
            }
        };
        let Definition { syntax, origin, .. } = names.definition(id);
        let mut item = opaque(syntax.kind(), &origin.file);
        let copies = self.copies.entry(id).or_default();
        *copies += usize::from(!is_home);
        if may_be_foreign || !is_home && *copies > MOST_COPIES {
            return item;
        }
        match *syntax {
            Syntax::Module(inner)
                if self.open.contains(&inner) || self.open.len() > DEEPEST_MODULE => {}
            Syntax::Module(inner) => {
                item.is_opaque = false;
                item.members = self.module(inner, meaning.standing, is_home);
            }
            _ => self.describe(&mut item, id),
        }
        item
    }

    fn describe(&self, item: &mut Item, id: DefinitionId) {
        let Definition { syntax, origin, attributes, .. } = self.library.names.definition(id);
        let speller = Speller::inside(self.library, id);
        item.is_opaque = origin.is_guessed;
        match syntax {
            Syntax::Function(signature, _) => {
                item.describe_function(signature, &speller, &BTreeSet::new())
            }
            Syntax::Constant(of) | Syntax::Static { of, .. } => {
                let spelling = speller.spell(of);
                // A function pointer is called just as a function is.
                item.is_opaque |= spelling.text.contains("fn(");
                item.note_type("type", spelling);
                item.guarantee_if(!matches!(syntax, Syntax::Static { is_safe: false, .. }), SAFE);
            }
            Syntax::Struct(it) => {
                item.describe_fields(&it.fields, false, attributes, origin, &speller)
            }
            Syntax::Union(it) => item.describe_union(it, attributes, origin, &speller),
            Syntax::Enum(it, _) => item.describe_variants(it, attributes, origin, &speller),
            Syntax::Trait(it) => item.describe_trait(id, it, self.impls),
            Syntax::Alias(it) => return self.describe_alias(item, id, it, &speller),
            Syntax::Variant => item.is_opaque = true,
            Syntax::Module(_) | Syntax::Macro => {}
        }
        let Some(generics) = syntax.generics() else { return };
        item.describe_generics(generics);
        self.impls.add_to(&mut item.members, id);
        if !matches!(syntax, Syntax::Trait(_)) {
            item.demands = speller.bounds(generics);
            item.let_constants_be_variants();
        }
        for layout in attributes.named("repr").filter_map(|(meta, _)| arguments(meta)).flatten() {
            item.note(format!("`repr({})`", layout.to_token_stream()), "");
        }
    }

    /// An alias has all that its type has, so either may take the other's place.
    fn describe_alias(
        &self,
        item: &mut Item,
        id: DefinitionId,
        it: &syn::ItemType,
        speller: &Speller,
    ) {
        let aliased = speller.spell(&it.ty);
        match self.library.names.unalias(vec![Target::Local(id)])[..] {
            [target] if self.library.names.definition(target).syntax.generics().is_some() => {
                let was_guessed = item.is_opaque;
                self.describe(item, target);
                item.is_opaque |= was_guessed;
                item.guarantees.retain(|it| !it.starts_with("be named"));
                if Speller::inside(self.library, target).this() != Some(&aliased.text) {
                    // Which of the type's impls apply to these arguments is not known.
                    for member in item.members.items.values_mut() {
                        (member.is_promised, member.is_opaque) = (false, true);
                    }
                    item.demands.clear();
                    item.note_type("aliased type", aliased);
                }
            }
            _ => {
                item.is_opaque |= !aliased.has_known_head();
                item.members.unseen = true;
                item.note_type("aliased type", aliased);
            }
        }
        item.describe_generics(&it.generics);
    }
}
