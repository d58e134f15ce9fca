//! The fields and variants of structs, unions and enums.

use std::sync::Arc;

use syn::Fields;

use super::attributes::{Attributes, Presence, name};
use super::signatures::member;
use super::tree::{Origin, VALUES};
use super::types::Speller;
use crate::analysis::surface::{Gap, Impact, Item};

pub(super) const FIELDS: &str = "field";
const VARIANTS: &str = "variant";

const AS_LITERAL: &str = "be built with a literal";
const AS_FUNCTION: &str = "be called like a function";
const AS_VALUE: &str = "be used as a value";

/// Something that every user has to name is a certain break only if every build has it.
pub(super) fn arrival(attributes: &Attributes) -> Impact {
    match attributes.standing.presence {
        Presence::Always => Impact::CertainBreak,
        _ => Impact::PossibleBreak,
    }
}

impl Item {
    /// Gives `guarantees` if `hold`, and only allows them if that rests on something unpromised.
    fn offer(&mut self, guarantees: &[&str], hold: bool) {
        let into =
            if self.members.is_extensible { &mut self.allowances } else { &mut self.guarantees };
        into.extend(guarantees.iter().filter(|_| hold).map(|&it| it.into()));
    }

    /// `are_public` where no field needs a `pub`, as in a variant.
    pub(super) fn describe_fields(
        &mut self,
        fields: &Fields,
        are_public: bool,
        attributes: &Attributes,
        origin: &Origin,
        speller: &Speller,
    ) {
        let mut is_buildable = !attributes.has("non_exhaustive");
        let mut is_plain = true;
        let present = fields.iter().filter_map(|it| Some((it, Attributes::of_present(&it.attrs)?)));
        for (index, (field, attributes)) in present.enumerate() {
            if !are_public && !matches!(field.vis, syn::Visibility::Public(_)) {
                let is_everywhere = attributes.standing.presence == Presence::Always;
                is_buildable &= !is_everywhere;
                is_plain = false;
                continue;
            }
            let name = field.ident.as_ref().map_or_else(|| index.to_string(), name);
            let mut item = member("field", origin, &attributes);
            item.is_promised &= !name.starts_with('_');
            item.separator = ".";
            item.arrival = arrival(&attributes);
            item.note_type("type", speller.spell(&field.ty));
            is_plain &= item.is_promised;
            self.members.add(name, FIELDS, item);
        }
        self.members.is_extensible = !(is_buildable && is_plain);
        let ways: &[_] = match fields {
            Fields::Named(_) => &[AS_LITERAL],
            Fields::Unnamed(_) => &[AS_LITERAL, AS_FUNCTION],
            Fields::Unit => &[AS_LITERAL, AS_VALUE],
        };
        self.offer(ways, is_buildable);
    }

    /// A constant or a function with a struct's name stands in for the struct's constructor.
    pub(super) fn let_namesake_build_it(&mut self) {
        self.allowances.extend([AS_LITERAL, AS_FUNCTION, AS_VALUE].map(String::from));
    }

    pub(super) fn describe_union(
        &mut self,
        it: &syn::ItemUnion,
        attributes: &Attributes,
        origin: &Origin,
        speller: &Speller,
    ) {
        self.describe_fields(&Fields::Named(it.fields.clone()), false, attributes, origin, speller);
        // A literal names one field, so the others do not matter to it.
        self.guarantees.clear();
        self.members.is_extensible = true;
    }

    pub(super) fn describe_variants(
        &mut self,
        it: &syn::ItemEnum,
        attributes: &Attributes,
        origin: &Origin,
        speller: &Speller,
    ) {
        let is_exhaustive = !attributes.has("non_exhaustive");
        self.members.is_extensible = !is_exhaustive;
        for variant in &it.variants {
            let Some(attributes) = Attributes::of_present(&variant.attrs) else { continue };
            let name = name(&variant.ident);
            let mut item = member("variant", origin, &attributes);
            item.is_promised &= !name.starts_with('_');
            item.arrival = arrival(&attributes);
            item.describe_fields(&variant.fields, true, &attributes, origin, speller);
            // A hidden variant is the old way to say `non_exhaustive`.
            self.members.is_extensible |= attributes.standing.is_hidden || name.starts_with('_');
            self.members.add(name, VARIANTS, item);
        }
        self.offer(&["be matched without a wildcard"], is_exhaustive);
    }

    /// A variant and an associated constant are written alike, so either may replace the other.
    pub(super) fn let_constants_be_variants(&mut self) {
        let names =
            self.members.items.keys().filter(|key| [VALUES, VARIANTS].contains(&key.namespace));
        let names = Some(Arc::new(names.map(|key| key.name.clone()).collect()));
        self.members
            .gaps
            .extend([VALUES, VARIANTS].map(|namespace| Gap { namespace, names: names.clone() }));
    }
}
