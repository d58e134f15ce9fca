//! What an item's attributes say about it.

use std::ops::BitAnd;

use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, ExprLit, Ident, Lit, Meta, Path, Token};

/// Attributes that leave an item's signature as written.
const INERT: &str = "allow automatically_derived cfg cold deny deprecated derive doc expect \
    export_name forbid global_allocator ignore inline instruction_set link link_name link_ordinal \
    link_section macro_export macro_use must_use naked no_implicit_prelude no_link no_mangle \
    non_exhaustive panic_handler path proc_macro proc_macro_attribute proc_macro_derive repr \
    should_panic target_feature track_caller unsafe used warn collapse_debuginfo coverage \
    async_trait instrument no_panic serde schemars";

const TOOLS: &str = "clippy diagnostic rustfmt rust_analyzer";

/// Derives that write an impl of the trait they are named after, and nothing else.
const PLAIN_DERIVES: &str =
    "Clone Copy Debug Default Eq Hash Ord PartialEq PartialOrd Serialize Deserialize JsonSchema";

/// Whether `word` is in a list that spaces separate.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Without any `r#`.
pub(super) fn name(ident: &Ident) -> String {
    ident.unraw().to_string()
}

pub(super) fn last_name(path: &Path) -> String {
    path.segments.last().map(|segment| name(&segment.ident)).unwrap_or_default()
}

pub(super) fn string(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        Expr::Lit(ExprLit { lit: Lit::Char(letter), .. }) => Some(letter.value().into()),
        _ => None,
    }
}

/// What stands between the brackets of `name(..)`, unless it has a syntax of its own.
pub(super) fn arguments(meta: &Meta) -> Option<Vec<Meta>> {
    let list = meta.require_list().ok()?;
    Some(Vec::from_iter(
        list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).ok()?,
    ))
}

pub(super) fn is_unstable_feature(feature: &str) -> bool {
    let signs = "unstable nightly experimental internal private bench test tests testing fuzzing \
        rustc doc docs docsrs dev";
    feature.starts_with('_') || feature.split(['-', '_']).any(|word| is_among(word, signs))
}

/// Which builds have an item.
#[derive(Clone, Copy, Debug, Default, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Presence {
    /// None that a user makes.
    Never,
    /// Those with an unstable feature, or a flag that only the authors know.
    Unstable,
    Conditional,
    #[default]
    Always,
}

impl Presence {
    fn of(predicate: &Meta) -> Self {
        let inner = arguments(predicate).unwrap_or_default();
        let inner = inner.iter().map(Self::of);
        match (last_name(predicate.path()).as_str(), predicate) {
            ("all", _) => inner.min().unwrap_or(Self::Always),
            ("any", _) => inner.max().unwrap_or(Self::Never),
            ("not", _) => match inner.min() {
                Some(Self::Never) => Self::Always,
                Some(Self::Always) => Self::Never,
                other => other.unwrap_or(Self::Unstable),
            },
            ("test" | "doctest" | "doc", _) => Self::Never,
            ("feature", Meta::NameValue(feature)) => match string(&feature.value) {
                Some(feature) if !is_unstable_feature(&feature) => Self::Conditional,
                _ => Self::Unstable,
            },
            ("unix" | "windows" | "debug_assertions" | "panic", _) => Self::Conditional,
            (flag, _) if flag.starts_with("target_") => Self::Conditional,
            _ => Self::Unstable,
        }
    }
}

/// How far users can count on an item. `a & b` is the weaker in each respect.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Standing {
    pub(super) presence: Presence,
    pub(super) is_hidden: bool,
}

impl Standing {
    pub(super) fn is_promised(self) -> bool {
        !self.is_hidden && self.presence >= Presence::Conditional
    }

    /// What passes to the items inside: a re-export brings them out of hiding.
    pub(super) fn inherited(self) -> Self {
        Self { is_hidden: false, ..self }
    }
}

impl BitAnd for Standing {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        let presence = self.presence.min(other.presence);
        Self { presence, is_hidden: self.is_hidden || other.is_hidden }
    }
}

/// An item's attributes but for its docs, with each `cfg_attr` opened.
#[derive(Default)]
pub(super) struct Attributes {
    pub(super) standing: Standing,
    /// Each with the builds in which it applies.
    metas: Vec<(Meta, Presence)>,
}

impl Attributes {
    pub(super) fn of(attributes: &[Attribute]) -> Self {
        let mut all = Self::default();
        for attribute in attributes {
            all.add(&attribute.meta, Presence::Always);
        }
        all
    }

    /// `None` for an item that no user's build has.
    pub(super) fn of_present(attributes: &[Attribute]) -> Option<Self> {
        Some(Self::of(attributes)).filter(|it| it.standing.presence != Presence::Never)
    }

    fn add(&mut self, meta: &Meta, when: Presence) {
        let inner = || arguments(meta).unwrap_or_default();
        let presence = &mut self.standing.presence;
        match last_name(meta.path()).as_str() {
            _ if when == Presence::Never => {}
            "cfg_attr" => {
                if let Some((predicate, metas)) = inner().split_first() {
                    let when = when.min(Presence::of(predicate));
                    for meta in metas {
                        self.add(meta, when);
                    }
                }
            }
            "cfg" => {
                let stated = inner().first().filter(|_| when == Presence::Always).map(Presence::of);
                *presence = stated.unwrap_or(Presence::Unstable).min(*presence);
            }
            "test" | "bench" => *presence = Presence::Never,
            "doc" if matches!(meta, Meta::List(_)) => {
                self.standing.is_hidden |= inner().iter().any(|it| it.path().is_ident("hidden"));
            }
            "doc" => {}
            _ => self.metas.push((meta.clone(), when)),
        }
    }

    /// Those with one of these names, which spaces separate.
    pub(super) fn named(&self, names: &str) -> impl Iterator<Item = &(Meta, Presence)> {
        self.metas.iter().filter(move |(meta, _)| is_among(&last_name(meta.path()), names))
    }

    pub(super) fn has(&self, names: &str) -> bool {
        self.named(names).next().is_some()
    }

    pub(super) fn derives(&self) -> impl Iterator<Item = (Path, Presence)> {
        self.named("derive").flat_map(|(meta, when)| {
            arguments(meta).into_iter().flatten().map(|derive| (derive.path().clone(), *when))
        })
    }

    /// The derives that may write anything beside the item.
    pub(super) fn unknown_derives(&self) -> impl Iterator<Item = String> {
        let names = self.derives().map(|(path, _)| last_name(&path));
        names.filter(|name| !is_among(name, PLAIN_DERIVES))
    }

    /// The attributes that may rewrite the item. After an unknown derive they count as its helpers.
    pub(super) fn macros(&self) -> impl Iterator<Item = String> {
        let has_helpers = self.unknown_derives().next().is_some();
        let paths = self.metas.iter().map(|(meta, _)| meta.path());
        paths
            .take_while(move |path| !(has_helpers && path.is_ident("derive")))
            .filter(|path| {
                !path.segments.first().is_some_and(|it| is_among(&name(&it.ident), TOOLS))
            })
            .map(last_name)
            .filter(|name| !is_among(name, INERT))
    }
}
