//! Spells types and bounds, so that two ways to write one come out the same.
//!
//! Aliases and `Self` are replaced, a path shrinks to its last name, generic parameters are
//! numbered, and lifetimes are left out.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};

use quote::ToTokens;
use syn::{GenericArgument, GenericParam, PathArguments, Type, TypeParamBound, WherePredicate};

use super::attributes::{Presence, is_among, name};
use super::library::Library;
use super::names::{LONGEST_CHAIN, Target};
use super::tree::{DefinitionId, ModuleId, Syntax, TYPES};

const PRIMITIVES: &str =
    "bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";
const PRELUDE: &str = "Box Option Result String Vec";

/// Types of the standard library that are no alias of another.
const WELL_KNOWN: &str = "Arc BTreeMap BTreeSet Cell Cow CStr CString Duration HashMap HashSet \
    Instant IpAddr Ipv4Addr Ipv6Addr Mutex OsStr OsString Path PathBuf Range RangeInclusive Rc \
    RefCell RwLock SystemTime VecDeque io::Error fmt::Error cmp::Ordering";

/// Names that several modules of the standard library have.
const AMBIGUOUS: &str = "Error Result Write Ordering Iter IterMut IntoIter Entry";

/// A reference to one of these also passes for a reference to something else.
const COERCING: &str = "String Vec Box Arc Rc Cow PathBuf OsString CString";

/// How sure it is that another spelling means another type.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Certainty {
    /// It names a type that users cannot.
    Private,
    /// It names a type that users should not.
    Hidden,
    /// It has a generic parameter, or a name that could be an alias.
    Vague,
    /// It names a type of this crate, which may have been renamed.
    Local,
    Exact,
}

#[derive(Clone, Debug)]
pub(super) struct Spelling {
    pub(super) text: String,
    pub(super) certainty: Certainty,
}

impl Spelling {
    fn new(text: impl Into<String>, certainty: Certainty) -> Self {
        Self { text: text.into(), certainty }
    }

    pub(super) fn unit() -> Self {
        Self::new("()", Certainty::Exact)
    }

    pub(super) fn join(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let (texts, certainties): (Vec<_>, Vec<_>) =
            parts.into_iter().map(|it| (it.text, it.certainty)).unzip();
        Self::new(texts.join(separator), certainties.into_iter().min().unwrap_or(Certainty::Exact))
    }

    pub(super) fn between(self, before: &str, after: &str) -> Self {
        Self { text: format!("{before}{}{after}", self.text), ..self }
    }

    fn at_most(self, certainty: Certainty) -> Self {
        Self { certainty: self.certainty.min(certainty), ..self }
    }

    /// Whether it is `whole`, but for any last arguments, which are left to their defaults.
    pub(super) fn abbreviates(&self, whole: &str) -> bool {
        let rest = whole.strip_prefix(self.text.strip_suffix('>').unwrap_or(&self.text));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['<', ',', '>']))
    }

    pub(super) fn head(&self) -> &str {
        self.text.split('<').next().unwrap_or_default()
    }

    /// Whether its outermost type is built in or well known, whatever that holds.
    pub(super) fn has_known_head(&self) -> bool {
        self.text.starts_with(['&', '(', '[', '*'])
            || [PRIMITIVES, PRELUDE, WELL_KNOWN].iter().any(|list| is_among(self.head(), list))
    }
}

/// Spells what is written in one place.
#[derive(Clone)]
pub(super) struct Speller<'a> {
    pub(super) library: &'a Library<'a>,
    module: ModuleId,
    /// What `Self` and each generic parameter stand for.
    bound: HashMap<String, Spelling>,
    numbered: usize,
    /// The aliases that may still be opened. They can double a type at each step.
    fuel: Cell<usize>,
}

impl<'a> Speller<'a> {
    pub(super) fn new(library: &'a Library<'a>, module: ModuleId) -> Self {
        Self { library, module, bound: HashMap::new(), numbered: 0, fuel: Cell::new(0) }
    }

    /// Numbers those of `parameters` that have no number yet.
    pub(super) fn with(&self, parameters: impl IntoIterator<Item = String>) -> Self {
        let mut inner = self.clone();
        for parameter in parameters {
            inner.bound.entry(parameter).or_insert_with(|| {
                inner.numbered += 1;
                Spelling::new(format!("T{}", inner.numbered), Certainty::Vague)
            });
        }
        inner
    }

    pub(super) fn with_self(mut self, this: Spelling) -> Self {
        self.bound.insert("Self".into(), this);
        self
    }

    /// For what stands inside the definition of a type or a trait.
    pub(super) fn inside(library: &'a Library<'a>, id: DefinitionId) -> Self {
        let definition = library.names.definition(id);
        let parameters: Vec<_> =
            definition.syntax.generics().into_iter().flat_map(parameters).collect();
        let speller = Self::new(library, definition.origin.module).with(parameters.clone());
        let arguments = parameters.iter().map(|it| speller.bound[it].clone()).collect();
        let this = match definition.syntax {
            Syntax::Trait(_) => Spelling::new("Self", Certainty::Vague),
            _ => applied(Spelling::new(library.name(id), Certainty::Local), arguments),
        };
        speller.with_self(this)
    }

    pub(super) fn this(&self) -> Option<&str> {
        self.bound.get("Self").map(|this| this.text.as_str())
    }

    pub(super) fn spell(&self, written: &Type) -> Spelling {
        self.fuel.set(LONGEST_CHAIN);
        self.of(written)
    }

    fn of(&self, written: &Type) -> Spelling {
        let vague = |it: Spelling| it.at_most(Certainty::Vague);
        match written {
            Type::Paren(it) => self.of(&it.elem),
            Type::Slice(it) => self.of(&it.elem).between("[", "]"),
            Type::Array(it) => {
                Spelling::join([self.of(&it.elem), self.constant(&it.len)], "; ").between("[", "]")
            }
            Type::Tuple(it) => {
                let close = if it.elems.len() == 1 { ",)" } else { ")" };
                Spelling::join(it.elems.iter().map(|it| self.of(it)), ", ").between("(", close)
            }
            Type::Reference(it) => {
                let inner = self.of(&it.elem);
                let is_array = inner.text.starts_with('[') && inner.text.contains(';');
                let coerces =
                    is_array || inner.text.starts_with('&') || is_among(inner.head(), COERCING);
                match it.mutability {
                    Some(_) => vague(inner.between("&mut ", "")),
                    None if coerces => vague(inner.between("&", "")),
                    None => inner.between("&", ""),
                }
            }
            Type::Ptr(it) => {
                let pointer = format!("*{} ", it.mutability.to_token_stream());
                vague(self.of(&it.elem).between(&pointer, ""))
            }
            Type::FnPtr(it) => {
                let call = self.call(it.inputs.iter().map(|it| &it.ty), &it.output);
                vague(call.between(if it.unsafety.is_some() { "unsafe fn" } else { "fn" }, ""))
            }
            Type::ImplTrait(it) => vague(self.sum(&it.bounds).between("impl ", "")),
            Type::TraitObject(it) => vague(self.sum(&it.bounds).between("dyn ", "")),
            Type::Path(syn::TypePath { qself: None, path, .. }) => self.path(path),
            Type::Path(syn::TypePath { qself: Some(owner), path, .. }) => {
                let rest = path.segments.iter().skip(owner.position).map(|it| self.segment(it));
                vague(Spelling::join([self.of(&owner.ty)].into_iter().chain(rest), "::"))
            }
            other => Spelling::new(other.to_token_stream().to_string(), Certainty::Vague),
        }
    }

    fn constant(&self, value: &syn::Expr) -> Spelling {
        if let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) = value {
            return Spelling::new(number.base10_digits(), Certainty::Exact);
        }
        let text = value.to_token_stream().to_string();
        self.bound.get(&text).cloned().unwrap_or(Spelling::new(text, Certainty::Vague))
    }

    fn call<'t>(
        &self,
        inputs: impl Iterator<Item = &'t Type>,
        output: &syn::ReturnType,
    ) -> Spelling {
        let inputs = Spelling::join(inputs.map(|it| self.of(it)), ", ").between("(", ")");
        let output = match output {
            syn::ReturnType::Type(_, it) => Some(self.of(it)).filter(|it| it.text != "()"),
            syn::ReturnType::Default => None,
        };
        Spelling::join([inputs].into_iter().chain(output), " -> ")
    }

    fn segment(&self, segment: &syn::PathSegment) -> Spelling {
        applied(Spelling::new(name(&segment.ident), Certainty::Vague), self.arguments(segment))
    }

    pub(super) fn arguments(&self, segment: &syn::PathSegment) -> Vec<Spelling> {
        let PathArguments::AngleBracketed(list) = &segment.arguments else { return Vec::new() };
        let arguments = list.args.iter().filter_map(|argument| match argument {
            GenericArgument::Type(it) => Some(self.of(it)),
            GenericArgument::Const(it) => Some(self.constant(it)),
            GenericArgument::AssocType(it) => {
                Some(self.of(&it.ty).between(&format!("{} = ", it.ident), ""))
            }
            GenericArgument::Constraint(it) => {
                Some(self.sum(&it.bounds).between(&format!("{}: ", it.ident), ""))
            }
            _ => None,
        });
        arguments.collect()
    }

    fn path(&self, path: &syn::Path) -> Spelling {
        let (Some(first), Some(last)) = (path.segments.first(), path.segments.last()) else {
            return Spelling::unit();
        };
        if let Some(bound) = self.bound.get(&name(&first.ident)) {
            let rest = path.segments.iter().skip(1).map(|it| self.segment(it));
            return Spelling::join([bound.clone()].into_iter().chain(rest), "::");
        }
        let mut arguments = self.arguments(last);
        let targets = self.library.names.resolve(self.module, path, TYPES);
        let spelling = match &targets[0] {
            Target::Local(id) if self.library.names.definition(*id).syntax.generics().is_some() => {
                self.local(*id, arguments)
            }
            Target::Foreign(path) => {
                let mut head = foreign(path);
                if let Some(module) =
                    head.text.strip_suffix("::Result").filter(|it| is_among(it, "io fmt"))
                {
                    arguments.resize(1, Spelling::unit());
                    arguments.push(Spelling::new(format!("{module}::Error"), Certainty::Exact));
                    head = Spelling::new("Result", Certainty::Exact);
                }
                // With any other count it is an alias from a glob, or has a default spelled out.
                let usual =
                    if is_among(&head.text, "Result HashMap BTreeMap") { 2..=2 } else { 0..=1 };
                let most = if usual.contains(&arguments.len()) {
                    Certainty::Exact
                } else {
                    Certainty::Vague
                };
                applied(head.at_most(most), arguments)
            }
            // A module may share its name with a primitive.
            _ => foreign(&[name(&last.ident)]),
        };
        let spelling = match &last.arguments {
            PathArguments::Parenthesized(it) => Spelling::join(
                [spelling, self.call(it.inputs.iter().map(|it| &it.ty), &it.output)],
                "",
            ),
            _ => spelling,
        };
        spelling.at_most(if targets.len() == 1 { Certainty::Exact } else { Certainty::Vague })
    }

    fn local(&self, id: DefinitionId, arguments: Vec<Spelling>) -> Spelling {
        let definition = self.library.names.definition(id);
        let is_small = arguments.iter().map(|it| it.text.len()).sum::<usize>() < 1000;
        let alias = match &definition.syntax {
            Syntax::Alias(alias) if self.fuel.get() > 0 && is_small => alias,
            syntax => {
                let certainty = match syntax {
                    Syntax::Alias(_) => Certainty::Vague,
                    _ if self.library.is_promised(id) => Certainty::Local,
                    _ if self.library.is_public(id) => Certainty::Hidden,
                    _ => Certainty::Private,
                };
                return applied(Spelling::new(self.library.name(id), certainty), arguments);
            }
        };
        let mut inner = Self::new(self.library, definition.origin.module);
        inner.fuel.set(self.fuel.get() - 1);
        inner.bound.extend(parameters(&alias.generics).zip(arguments));
        for parameter in alias.generics.type_params() {
            if let (Some((_, default)), None) =
                (&parameter.default, inner.bound.get(&name(&parameter.ident)))
            {
                inner.bound.insert(name(&parameter.ident), inner.of(default));
            }
        }
        let spelling = inner.of(&alias.ty);
        self.fuel.set(inner.fuel.get());
        let is_fixed = definition.origin.standing.presence == Presence::Always
            && !definition.origin.is_guessed;
        spelling.at_most(if is_fixed { Certainty::Exact } else { Certainty::Vague })
    }

    fn bound(&self, bound: &TypeParamBound) -> Option<Spelling> {
        match bound {
            TypeParamBound::Trait(it) => {
                Some(self.path(&it.path).between(if it.maybe.is_some() { "?" } else { "" }, ""))
            }
            TypeParamBound::Lifetime(it) if it.ident == "static" => {
                Some(Spelling::new("'static", Certainty::Exact))
            }
            _ => None,
        }
    }

    fn sum<'b>(&self, bounds: impl IntoIterator<Item = &'b TypeParamBound>) -> Spelling {
        let mut bounds: Vec<_> = bounds.into_iter().filter_map(|it| self.bound(it)).collect();
        bounds.sort_by(|a, b| a.text.cmp(&b.text));
        Spelling::join(bounds, " + ")
    }

    /// Each of `bounds` on its own, as `subject: Trait`.
    pub(super) fn demands<'b>(
        &self,
        subject: &str,
        bounds: impl IntoIterator<Item = &'b TypeParamBound>,
    ) -> BTreeSet<String> {
        self.fuel.set(LONGEST_CHAIN);
        bounds
            .into_iter()
            .filter_map(|it| Some(format!("{subject}: {}", self.bound(it)?.text)))
            .collect()
    }

    /// The same whether they stand inline or after `where`.
    pub(super) fn bounds(&self, generics: &syn::Generics) -> BTreeSet<String> {
        let inline = generics.type_params().flat_map(|it| {
            self.demands(self.bound.get(&name(&it.ident)).map_or("_", |it| &it.text), &it.bounds)
        });
        let clause =
            generics.where_clause.iter().flat_map(|it| &it.predicates).flat_map(|it| match it {
                WherePredicate::Type(it) => {
                    self.demands(&self.spell(&it.bounded_ty).text, &it.bounds)
                }
                _ => BTreeSet::new(),
            });
        inline.chain(clause).collect()
    }
}

/// The names of the type and constant parameters.
pub(super) fn parameters(generics: &syn::Generics) -> impl Iterator<Item = String> {
    generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(it) => Some(name(&it.ident)),
        GenericParam::Const(it) => Some(name(&it.ident)),
        GenericParam::Lifetime(_) => None,
    })
}

/// Whether a foreign path leads into the standard library or its prelude.
pub(super) fn is_standard(path: &[String]) -> bool {
    path.len() == 1 || is_among(&path[0], "std core alloc")
}

fn foreign(path: &[String]) -> Spelling {
    let (text, known) = match path {
        [only] => (only.clone(), &[PRIMITIVES, PRELUDE][..]),
        // Derives are named without their crate, and serde's traits live in two.
        [.., last] if is_among(last, "Serialize Deserialize") => (last.clone(), &[][..]),
        [first, .., last] if !is_standard(path) => (format!("{first}::{last}"), &[][..]),
        [.., module, last] if is_among(last, AMBIGUOUS) && module != "result" => {
            (format!("{module}::{last}"), &[WELL_KNOWN][..])
        }
        _ => (path.last().cloned().unwrap_or_default(), &[PRIMITIVES, PRELUDE, WELL_KNOWN][..]),
    };
    let is_exact = known.iter().any(|list| is_among(&text, list));
    Spelling::new(text, if is_exact { Certainty::Exact } else { Certainty::Vague })
}

fn applied(head: Spelling, arguments: Vec<Spelling>) -> Spelling {
    if arguments.is_empty() {
        return head;
    }
    Spelling::join([head, Spelling::join(arguments, ", ").between("<", ">")], "")
}
