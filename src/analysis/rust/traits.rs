//! The items of a trait, and whether other crates can implement it.

use std::collections::{BTreeSet, HashSet};

use syn::{TraitItem, TypeParamBound};

use super::attributes::{Attributes, name};
use super::data::arrival;
use super::impls::Impls;
use super::names::Target;
use super::signatures::member;
use super::tree::{DefinitionId, TYPES, VALUES};
use super::types::{Certainty, Speller, is_standard, parameters};
use crate::analysis::surface::{Gap, Impact, Item};

/// The names of the items, where they can be read.
pub(super) fn item_names(it: &syn::ItemTrait) -> impl Iterator<Item = String> {
    it.items.iter().filter_map(|item| Some(name(parts(item)?.0)))
}

/// The name, the attributes, and whether there is a default.
fn parts(item: &TraitItem) -> Option<(&syn::Ident, &[syn::Attribute], bool)> {
    match item {
        TraitItem::Fn(it) => Some((&it.sig.ident, &it.attrs, it.default.is_some())),
        TraitItem::Const(it) => Some((&it.ident, &it.attrs, it.default.is_some())),
        TraitItem::Type(it) => Some((&it.ident, &it.attrs, it.default.is_some())),
        _ => None,
    }
}

impl Item {
    pub(super) fn describe_trait(&mut self, id: DefinitionId, it: &syn::ItemTrait, impls: &Impls) {
        let speller = Speller::inside(impls.library, id);
        let origin = &impls.library.names.definition(id).origin;
        let is_open = is_open(id, impls);
        // Sealing is judged by signs, so its absence is the only thing that is sure.
        let offer = |item: &mut Self, guarantee: &str, is_sure: bool| {
            if is_sure { &mut item.guarantees } else { &mut item.allowances }
                .insert(guarantee.into());
        };
        offer(self, "be implemented by other crates", is_open);
        if !is_open || it.unsafety.is_none() {
            offer(self, "be implemented without `unsafe`", is_open);
        }
        self.members.is_extensible = !is_open;
        self.note_bounds(&speller.bounds(&it.generics) | &speller.demands("Self", &it.supertraits));

        for written in &it.items {
            let Some((ident, attributes, has_default)) = parts(written) else {
                self.members.unseen = true;
                continue;
            };
            let Some(attributes) = Attributes::of_present(attributes) else { continue };
            let mut item = member("method", origin, &attributes);
            item.is_opaque |= attributes.macros().next().is_some();
            let mut namespace = VALUES;
            match written {
                TraitItem::Fn(it) => item.describe_function(&it.sig, &speller, &BTreeSet::new()),
                TraitItem::Const(it) => {
                    item.kind = "constant";
                    item.note_type("type", speller.spell(&it.ty));
                }
                TraitItem::Type(it) => {
                    (item.kind, namespace) = ("associated type", TYPES);
                    let speller = speller.with(parameters(&it.generics));
                    item.note_bounds(
                        &speller.bounds(&it.generics) | &speller.demands("Self", &it.bounds),
                    );
                }
                _ => {}
            }
            if has_default || !is_open {
                offer(&mut item, "be left out of an impl", is_open);
            }
            item.arrival = match (has_default, is_open) {
                (true, _) => Impact::Addition,
                (false, true) => arrival(&attributes),
                (false, false) => Impact::PossibleBreak,
            };
            self.members.add(name(ident), namespace, item);
        }
        // Those who only call it do not notice an item that moves to a supertrait.
        if !is_open && supertraits(it).next().is_some() {
            self.members
                .gaps
                .extend([VALUES, TYPES].map(|namespace| Gap { namespace, names: None }));
        }
    }
}

fn supertraits(it: &syn::ItemTrait) -> impl Iterator<Item = &syn::Path> {
    let clause = it.generics.where_clause.iter().flat_map(|it| &it.predicates);
    let on_self = clause.filter_map(|predicate| match predicate {
        syn::WherePredicate::Type(it) => match &it.bounded_ty {
            syn::Type::Path(subject) if subject.path.is_ident("Self") => Some(&it.bounds),
            _ => None,
        },
        _ => None,
    });
    it.supertraits.iter().chain(on_self.flatten()).filter_map(|bound| match bound {
        TypeParamBound::Trait(it) => Some(&it.path),
        _ => None,
    })
}

/// Whether neither the trait nor a supertrait shows any sign of being sealed.
fn is_open(start: DefinitionId, impls: &Impls) -> bool {
    let library = impls.library;
    let (mut seen, mut pending) = (HashSet::from([start]), vec![start]);
    while let Some(id) = pending.pop() {
        let Some(it) = library.as_trait(id) else { return false };
        let speller = Speller::inside(library, id);
        if !library.is_promised(id)
            || impls.covers_all(id)
            || it.items.iter().any(|it| seals(it, &speller))
        {
            return false;
        }
        let module = library.names.definition(id).origin.module;
        for target in supertraits(it).flat_map(|path| library.names.resolve(module, path, TYPES)) {
            match target {
                Target::Local(id) => pending.extend(seen.insert(id).then_some(id)),
                Target::Foreign(path) if is_standard(&path) && !path.concat().contains("Seal") => {}
                _ => return false,
            }
        }
    }
    true
}

/// Whether an impl may have to name something that other crates cannot, or should not.
fn seals(item: &TraitItem, speller: &Speller) -> bool {
    let Some((ident, attributes, has_default)) = parts(item) else { return true };
    let is_private = |it: &syn::Type| speller.spell(it).certainty <= Certainty::Hidden;
    let names_private = match item {
        TraitItem::Fn(it) => {
            let mut inputs = it.sig.inputs.iter();
            inputs.any(|input| matches!(input, syn::FnArg::Typed(it) if is_private(&it.ty)))
                || matches!(&it.sig.output, syn::ReturnType::Type(_, it) if is_private(it))
        }
        TraitItem::Const(it) => is_private(&it.ty),
        _ => false,
    };
    let is_hidden = Attributes::of(attributes).standing.is_hidden || name(ident).starts_with("__");
    !has_default && (names_private || is_hidden)
}
