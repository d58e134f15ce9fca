//! The facets and guarantees of functions, constants and generic parameters.

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::{FnArg, GenericParam, ReceiverKind, ReturnType, Safety, Type};

use super::attributes::{Attributes, Presence, Standing};
use super::tree::Origin;
use super::types::{Certainty, Speller, Spelling, parameters};
use crate::analysis::surface::{Facet, Item};

pub(super) const SAFE: &str = "be used outside `unsafe`";

/// An item that stands in `parent`, with attributes of its own.
pub(super) fn member(kind: &'static str, parent: &Origin, attributes: &Attributes) -> Item {
    let mut item = Item::new(kind, &parent.file, "::");
    item.is_promised = (parent.standing & attributes.standing).is_promised();
    item.is_opaque = parent.is_guessed;
    item
}

impl Item {
    /// Sets a facet whose change is never more than a possible break.
    pub(super) fn note(&mut self, name: impl Into<String>, text: impl Into<String>) {
        self.facets.insert(name.into(), Facet { text: text.into(), is_exact: false });
    }

    pub(super) fn note_type(&mut self, name: impl Into<String>, spelling: Spelling) {
        let is_exact = spelling.certainty == Certainty::Exact;
        self.facets.insert(name.into(), Facet { text: spelling.text, is_exact });
    }

    /// For bounds that some users must meet and others rely on, so that any change matters.
    pub(super) fn note_bounds(&mut self, bounds: BTreeSet<String>) {
        let text = Vec::from_iter(bounds).join(", ");
        self.note("bounds", if text.is_empty() { "none".into() } else { text });
    }

    /// A `cfg` that it has and its parent lacks takes it from some users.
    pub(super) fn note_presence(&mut self, own: Standing, parent: Standing) {
        self.is_conditional =
            own.presence != Presence::Always && parent.presence == Presence::Always;
    }

    pub(super) fn guarantee_if(&mut self, holds: bool, guarantee: impl Into<String>) {
        self.guarantees.extend(holds.then(|| guarantee.into()));
    }

    /// Sets the facets of a type that is written in a signature.
    fn note_written(&mut self, name: &str, written: &Type, spelling: Spelling) {
        if spelling.text.contains('&') {
            let is_static = written.to_token_stream().to_string().contains("'static");
            self.note(format!("lifetime in {name}"), if is_static { "'static" } else { "'_" });
        }
        self.note_type(name, spelling);
    }

    /// `bounds` are those of the impl around it.
    pub(super) fn describe_function(
        &mut self,
        signature: &syn::Signature,
        outer: &Speller,
        bounds: &BTreeSet<String>,
    ) {
        let speller = outer.with(parameters(&signature.generics));
        self.demands = bounds | &speller.bounds(&signature.generics);
        self.guarantee_if(signature.constness.is_some(), "be called in a constant");
        self.guarantee_if(!matches!(signature.safety, Safety::Unsafe(_)), SAFE);

        let after = if signature.receiver().is_some() { " after `self`" } else { "" };
        let mut count = 0;
        for input in &signature.inputs {
            match input {
                FnArg::Receiver(receiver) => self.describe_receiver(receiver, &speller),
                FnArg::Typed(typed) => {
                    count += 1;
                    self.is_opaque |=
                        Attributes::of(&typed.attrs).standing.presence != Presence::Always;
                    let name = format!("parameter {count}{after}");
                    self.note_written(&name, &typed.ty, speller.spell(&typed.ty));
                }
            }
        }
        self.guarantees.insert(format!("be called with {}", counted(count, "argument")));
        if signature.receiver().is_some() {
            // `Type::f(x)` works with a receiver as it did with a first parameter.
            self.allowances.insert(format!("be called with {}", counted(count + 1, "argument")));
        }
        self.describe_output(signature, &speller);
    }

    fn describe_receiver(&mut self, receiver: &syn::Receiver, speller: &Speller) {
        let text = match &receiver.kind {
            ReceiverKind::Reference(_, _, Some(_)) => "&mut Self".into(),
            ReceiverKind::Reference(..) => "&Self".into(),
            ReceiverKind::Typed(_, it) => {
                speller.spell(it).text.replace(speller.this().unwrap_or("Self"), "Self")
            }
            _ => "Self".into(),
        };
        self.guarantees.insert("be called as a method".into());
        self.guarantee_if(!text.contains("&mut "), "be called on an immutable value");
        self.note("receiver", text);
    }

    fn describe_output(&mut self, signature: &syn::Signature, speller: &Speller) {
        let (written, mut output) = match &signature.output {
            ReturnType::Type(_, it) => (Some(it), speller.spell(it)),
            ReturnType::Default => (None, Spelling::unit()),
        };
        let is_async = signature.asyncness.is_some();
        // Any type of which little is known could be a future.
        let is_exact = is_async
            || output.has_known_head() && !output.text.contains("Future")
            || speller.this() == Some(&output.text);
        let text =
            if is_async || output.text.starts_with("impl Future<") { "async fn" } else { "fn" };
        self.facets.insert("form".into(), Facet { text: text.into(), is_exact });
        if is_async {
            output = output.between("impl Future<Output = ", ">");
        }
        match written {
            Some(written) => self.note_written("return type", written, output),
            None => self.note_type("return type", output),
        }
    }

    /// For a type, an alias or a trait.
    pub(super) fn describe_generics(&mut self, generics: &syn::Generics) {
        let has_default = generics.params.iter().filter_map(|parameter| match parameter {
            GenericParam::Type(it) => Some(it.default.is_some()),
            GenericParam::Const(it) => Some(it.default.is_some()),
            GenericParam::Lifetime(_) => None,
        });
        let has_default: Vec<_> = has_default.collect();
        for count in has_default.iter().filter(|it| !**it).count()..=has_default.len() {
            self.guarantees.insert(format!("be named with {}", counted(count, "generic argument")));
        }
        self.note("number of lifetimes", generics.lifetimes().count().to_string());
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
