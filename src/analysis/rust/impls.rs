//! The methods and traits that impls give a type, wherever they stand.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use syn::{GenericArgument, ImplItem, PathArguments, Type, TypeParamBound};

use super::attributes::{Attributes, is_among, last_name, name};
use super::data::FIELDS;
use super::library::Library;
use super::names::Target;
use super::signatures::member;
use super::traits::item_names;
use super::tree::{DefinitionId, Origin, TYPES, VALUES};
use super::types::{Certainty, Speller, Spelling, is_standard, parameters};
use crate::analysis::surface::{Gap, Item, Key, Scope};

const IMPLS: &str = "impl";

/// Foreign traits that only an impl of their own can give a type: no blanket impl, no auto trait.
const EXPLICIT: &str = "Add AddAssign AsMut AsRef Binary BitAnd BitAndAssign BitOr BitOrAssign \
    BitXor BitXorAssign BufRead Clone Copy Debug Default Deref DerefMut Deserialize Display Div \
    DivAssign DoubleEndedIterator Eq Error ExactSizeIterator Extend From FromIterator FromStr \
    FusedIterator Future Hash Hasher Index IndexMut Iterator LowerHex Mul MulAssign Neg Not Octal \
    Ord PartialEq PartialOrd Product Read Rem RemAssign Seek Serialize Shl Shr Sub SubAssign Sum \
    UpperHex Write";

/// Foreign traits with many provided methods are those outside [`EXPLICIT`], and these.
const RICH: &str = "BufRead DoubleEndedIterator ExactSizeIterator Hasher Iterator Read Seek Write";

/// What the other traits provide or derive, and what blanket impls give any type.
const COMMON_METHODS: &str = "borrow borrow_mut cause clamp clone clone_from cmp default \
    description deserialize eq fmt from ge gt hash into into_iter le lt max min ne partial_cmp \
    serialize source to_owned to_string try_from try_into";

type Impl = (syn::ItemImpl, Origin);

pub(super) struct Impls<'a> {
    pub(super) library: &'a Library<'a>,
    /// Under the type that each is for. Failing that, under its trait, or the trait's argument.
    by_owner: HashMap<DefinitionId, Vec<&'a Impl>>,
    /// The traits that are implemented for a bare type parameter.
    blanket: HashSet<DefinitionId>,
    /// The definitions that a macro names, and so could give an impl.
    mentioned: HashSet<DefinitionId>,
    /// Traits and methods that any type may have, without an impl of its own.
    everywhere: [Gap; 2],
}

impl<'a> Impls<'a> {
    pub(super) fn new(library: &'a Library<'a>) -> Self {
        let names = &library.names;
        let (mut by_owner, mut blanket) = (HashMap::<_, Vec<_>>::new(), HashSet::new());
        let mut words = BTreeSet::clone(&names.tree.macros.words);
        for entry @ (it, origin) in &names.tree.impls {
            let is_parameter =
                |path: &syn::Path| parameters(&it.generics).any(|it| path.is_ident(&it));
            let local = |path: Option<&syn::Path>| match path.filter(|path| !is_parameter(path)) {
                Some(path) => names.behind_aliases(origin.module, path),
                None => Vec::new(),
            };
            let (subject, implemented) = (head(&it.self_ty), it.trait_.as_ref().map(|it| &it.0));
            if matches!(&*it.self_ty, Type::Path(it) if is_parameter(&it.path)) {
                blanket.extend(local(implemented));
            }
            if local(subject).is_empty() {
                // The name may be a macro's alias of a type that is known.
                words.extend(subject.map(last_name));
            }
            let candidates = [subject, implemented, implemented.and_then(first_argument)];
            let owners = candidates.into_iter().map(local).find(|owners| !owners.is_empty());
            for owner in owners.into_iter().flatten() {
                by_owner.entry(owner).or_default().push(entry);
            }
        }

        let bindings = names.tree.modules.iter().flat_map(|module| &module.names);
        let bindings = bindings.filter(|(name, _)| words.contains(*name)).flat_map(|it| it.1);
        let meanings = bindings.flat_map(|&binding| names.meanings(binding).to_vec());
        let mentioned = HashSet::from_iter(names.unalias(meanings.map(|it| it.target).collect()));

        let mut traits = library.borrowed_names.clone();
        let mut methods: BTreeSet<_> = COMMON_METHODS.split(' ').map(String::from).collect();
        for &id in blanket.iter().chain(&mentioned) {
            if let Some(it) = library.as_trait(id) {
                traits.insert(library.name(id).into());
                methods.extend(item_names(it).filter(|_| library.is_public(id)));
            }
        }
        let everywhere = [(IMPLS, traits), (VALUES, methods)]
            .map(|(namespace, names)| Gap { namespace, names: Some(Arc::new(names)) });
        Self { library, by_owner, blanket, mentioned, everywhere }
    }

    /// Whether a trait has a blanket impl.
    pub(super) fn covers_all(&self, id: DefinitionId) -> bool {
        self.blanket.contains(&id)
    }

    /// Adds what the impls give `owner` to its members.
    pub(super) fn add_to(&self, members: &mut Scope, owner: DefinitionId) {
        let is_trait = self.library.as_trait(owner).is_some();
        let is_mentioned =
            self.library.names.tree.macros.are_boundless || self.mentioned.contains(&owner);
        let mut found = Found { members, supplied: BTreeSet::new(), unseen: BTreeSet::new() };
        if is_mentioned {
            found.unseen.extend(if is_trait { &[IMPLS][..] } else { &[IMPLS, VALUES, FIELDS] });
        }
        let mut traits = BTreeMap::new();
        for (it, origin) in self.by_owner.get(&owner).into_iter().flatten() {
            let outer = Speller::new(self.library, origin.module);
            let outer = outer.with(in_order_of_use(it)).with(parameters(&it.generics));
            let speller = outer.clone().with_self(outer.spell(&it.self_ty));
            match &it.trait_ {
                None => found.inherent(it, origin, &speller, owner),
                Some(_) if it.modifiers.polarity.is_some() => {}
                Some((path, _)) => {
                    let implemented = self.implemented(path, origin);
                    if !is_trait {
                        found.supply(it, &implemented, self.library);
                    }
                    self.add_form(&mut traits, owner, it, origin, &implemented, &speller);
                }
            }
        }
        let Found { members, supplied, mut unseen } = found;
        // The impls of a trait for foreign types need no heading of their own.
        if is_trait && let Some(own) = traits.remove(self.library.name(owner)) {
            unseen.extend(own.members.unseen.then_some(IMPLS));
            members.items.extend(own.members.items);
        }
        for (name, mut item) in traits {
            item.members.unseen |=
                is_mentioned || self.everywhere[0].names.iter().any(|it| it.contains(&name));
            members.add(name, IMPLS, item);
        }
        members.gaps.extend(unseen.into_iter().map(|namespace| Gap { namespace, names: None }));
        if !is_trait {
            members.gaps.extend(self.everywhere.clone());
            members.gaps.push(Gap { namespace: VALUES, names: Some(Arc::new(supplied)) });
        }
    }

    fn implemented(&self, path: &syn::Path, origin: &Origin) -> Trait {
        match self.library.names.resolve(origin.module, path, TYPES).swap_remove(0) {
            Target::Local(id) if self.library.as_trait(id).is_some() => {
                let is_promised = self.library.is_promised(id);
                Trait { name: self.library.name(id).into(), local: Some(id), is_promised }
            }
            Target::Foreign(path) => {
                let name = path.last().cloned().unwrap_or_default();
                let is_known = is_standard(&path) || path[0].starts_with("serde");
                Trait { is_promised: is_known && is_among(&name, EXPLICIT), name, local: None }
            }
            _ => Trait { name: last_name(path), local: None, is_promised: false },
        }
    }

    /// A trait is one item, and its members are the forms in which it is implemented: `<u8>` of
    /// `From`, say. So a form can give way to a more general one without a certain break.
    fn add_form(
        &self,
        traits: &mut BTreeMap<String, Item>,
        owner: DefinitionId,
        it: &syn::ItemImpl,
        origin: &Origin,
        implemented: &Trait,
        speller: &Speller,
    ) {
        if implemented.local.is_some_and(|id| !self.library.is_public(id))
            || implemented.name == "Drop"
        {
            return;
        }
        let subject = speller.spell(&it.self_ty);
        let last = it.trait_.as_ref().and_then(|(path, _)| path.segments.last());
        let mut arguments = last.map(|it| speller.arguments(it)).unwrap_or_default();
        arguments.retain(|argument| argument.text != subject.text);
        if arguments.iter().any(|argument| argument.certainty == Certainty::Private) {
            return;
        }
        let mut parts = Vec::new();
        if !arguments.is_empty() {
            parts.push(Spelling::join(arguments, ", ").between("<", ">"));
        }
        let is_whole =
            Speller::inside(self.library, owner).this().is_some_and(|it| subject.abbreviates(it));
        // With defaults or special cases, one form may cover another that is spelled differently.
        let may_overlap = !is_whole && subject.head() == self.library.name(owner)
            || implemented
                .local
                .and_then(|id| self.library.as_trait(id))
                .is_some_and(|it| it.generics.type_params().any(|it| it.default.is_some()));
        if !is_whole {
            parts.push(subject.between(" for ", ""));
        }
        let form = Spelling::join(parts, "");

        let is_promised = implemented.is_promised && origin.standing.is_promised();
        let mut item = Item::new("impl", &origin.file, "");
        item.is_opaque = origin.is_guessed;
        item.is_promised = is_promised && form.certainty == Certainty::Exact;
        item.note_presence(origin.standing, self.library.names.definition(owner).origin.standing);
        item.demands = speller.bounds(&it.generics);
        for written in &it.items {
            if let ImplItem::Type(it) = written {
                item.note_type(format!("type `{}`", it.ident), speller.spell(&it.ty));
            }
        }

        let group = traits.entry(implemented.name.clone()).or_insert_with(|| Item {
            is_promised: false,
            ..Item::new("impl", &origin.file, ": ")
        });
        group.is_promised |= is_promised && form.certainty >= Certainty::Local;
        group.members.unseen |= may_overlap || form.certainty <= Certainty::Vague;
        group.members.add(form.text, IMPLS, item);
    }
}

struct Trait {
    name: String,
    local: Option<DefinitionId>,
    /// Whether users lose something for certain when an impl of it goes.
    is_promised: bool,
}

/// What the impls of one type have shown so far.
struct Found<'a> {
    members: &'a mut Scope,
    /// The methods that its traits give it.
    supplied: BTreeSet<String>,
    /// The namespaces in which it may have anything.
    unseen: BTreeSet<&'static str>,
}

impl Found<'_> {
    fn inherent(
        &mut self,
        it: &syn::ItemImpl,
        origin: &Origin,
        speller: &Speller,
        owner: DefinitionId,
    ) {
        let bounds = speller.bounds(&it.generics);
        let parent = speller.library.names.definition(owner).origin.standing;
        for written in &it.items {
            let (ident, visibility, attributes) = match written {
                ImplItem::Fn(it) => (&it.sig.ident, &it.vis, &it.attrs),
                ImplItem::Const(it) => (&it.ident, &it.vis, &it.attrs),
                _ => {
                    self.unseen.insert(VALUES);
                    continue;
                }
            };
            let Some(attributes) = Attributes::of_present(attributes) else { continue };
            let mut item = member("method", origin, &attributes);
            if attributes.macros().next().is_some() {
                item.is_opaque = true;
                self.unseen.insert(VALUES);
            }
            if !matches!(visibility, syn::Visibility::Public(_)) {
                continue;
            }
            item.is_promised &= !name(ident).starts_with("__");
            item.note_presence(origin.standing & attributes.standing, parent);
            if let ImplItem::Fn(it) = written {
                item.describe_function(&it.sig, speller, &bounds);
            } else if let ImplItem::Const(it) = written {
                item.kind = "constant";
                item.note_type("type", speller.spell(&it.ty));
            }
            // Of two under different `cfg`s, the one that is promised counts.
            let key = Key { name: name(ident), namespace: VALUES };
            if let Some(first) = self.members.items.get_mut(&key) {
                first.is_promised |= item.is_promised;
            }
            self.members.add(key.name, VALUES, item);
        }
    }

    fn supply(&mut self, it: &syn::ItemImpl, implemented: &Trait, library: &Library) {
        self.supplied.extend(it.items.iter().filter_map(|item| match item {
            ImplItem::Fn(it) => Some(name(&it.sig.ident)),
            _ => None,
        }));
        let name = implemented.name.as_str();
        match implemented.local.and_then(|id| library.as_trait(id)) {
            Some(it) if item_names(it).count() == it.items.len() => {
                self.supplied.extend(item_names(it))
            }
            None if name == "Deref" => self.unseen.extend([VALUES, FIELDS]),
            None if is_among(name, EXPLICIT) && !is_among(name, RICH) => {}
            None if is_among(name, "Borrow Drop Into IntoIterator Send Sync TryFrom Unpin") => {}
            _ => _ = self.unseen.insert(VALUES),
        }
    }
}

/// The path that a type starts with, behind any `&` or `dyn`.
fn head(written: &Type) -> Option<&syn::Path> {
    match written {
        Type::Path(it) if it.qself.is_none() => Some(&it.path),
        Type::Reference(it) => head(&it.elem),
        Type::Paren(it) => head(&it.elem),
        Type::TraitObject(it) => it.bounds.iter().find_map(|bound| match bound {
            TypeParamBound::Trait(it) => Some(&it.path),
            _ => None,
        }),
        _ => None,
    }
}

fn type_arguments(path: &syn::Path) -> impl Iterator<Item = &syn::Path> {
    let lists = path.segments.last().into_iter().filter_map(|segment| match &segment.arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    });
    lists.flatten().filter_map(|argument| match argument {
        GenericArgument::Type(it) => head(it),
        _ => None,
    })
}

fn first_argument(path: &syn::Path) -> Option<&syn::Path> {
    type_arguments(path).next()
}

/// The impl's parameters as its type has them, so that they get the numbers of the type's own.
fn in_order_of_use(it: &syn::ItemImpl) -> impl Iterator<Item = String> {
    let used = head(&it.self_ty).into_iter().flat_map(type_arguments).map(last_name);
    used.filter(|used| parameters(&it.generics).any(|parameter| parameter == *used))
}
