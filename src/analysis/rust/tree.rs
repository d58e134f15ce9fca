//! A crate as its files declare it, before any name is resolved.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use relative_path::RelativePath;

use super::attributes::{Attributes, Standing};
use super::macros::{Macros, Reach};

pub(super) type ModuleId = usize;
pub(super) type DefinitionId = usize;
pub(super) type ImportId = usize;

pub(super) const ROOT: ModuleId = 0;

pub(super) const TYPES: &str = "type";
pub(super) const VALUES: &str = "value";
pub(super) const MACROS: &str = "macro";

#[derive(Default)]
pub(super) struct Tree {
    pub(super) modules: Vec<Module>,
    pub(super) definitions: Vec<Definition>,
    pub(super) imports: Vec<Import>,
    /// Those written by hand, and those that a derive stands for.
    pub(super) impls: Vec<(syn::ItemImpl, Origin)>,
    pub(super) macros: Macros,
    pub(super) imports_from_root: bool,
    pub(super) blind_spots: BTreeSet<String>,
}

/// Anything that holds names: a module, an enum, or the body of a function.
#[derive(Default)]
pub(super) struct Module {
    pub(super) parent: Option<ModuleId>,
    /// Whether it is a body, which sees the names of its parent.
    pub(super) is_block: bool,
    pub(super) standing: Standing,
    pub(super) names: BTreeMap<String, Vec<Binding>>,
    pub(super) globs: Vec<ImportId>,
    pub(super) reach: Reach,
}

#[derive(Clone, Copy)]
pub(super) enum Binding {
    Definition(DefinitionId),
    Import(ImportId),
}

#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Visibility {
    Private,
    Crate,
    Public,
}

/// Where an item stands, and on what terms.
#[derive(Clone)]
pub(super) struct Origin {
    pub(super) module: ModuleId,
    pub(super) file: Rc<RelativePath>,
    pub(super) standing: Standing,
    /// Whether it is the input of a macro, which may make anything of it.
    pub(super) is_guessed: bool,
}

pub(super) struct Definition {
    pub(super) name: String,
    pub(super) visibility: Visibility,
    pub(super) origin: Origin,
    pub(super) attributes: Rc<Attributes>,
    pub(super) syntax: Syntax,
}

pub(super) enum Syntax {
    Module(ModuleId),
    Struct(syn::ItemStruct),
    Union(syn::ItemUnion),
    /// With the module that holds its variants.
    Enum(syn::ItemEnum, ModuleId),
    Variant,
    Trait(syn::ItemTrait),
    Alias(syn::ItemType),
    /// Without a body if it is in an `extern` block.
    Function(syn::Signature, Option<Box<syn::Block>>),
    Constant(syn::Type),
    Static {
        of: syn::Type,
        is_safe: bool,
    },
    Macro,
}

pub(super) struct Import {
    pub(super) path: Vec<String>,
    /// Whether the path starts with `::`.
    pub(super) is_global: bool,
    /// Whether it is an `extern crate`.
    pub(super) is_crate: bool,
    pub(super) visibility: Visibility,
    pub(super) origin: Origin,
}

impl Tree {
    pub(super) fn visibility(&self, binding: Binding) -> Visibility {
        match binding {
            Binding::Definition(id) => self.definitions[id].visibility,
            Binding::Import(id) => self.imports[id].visibility,
        }
    }

    /// `module`, then those around it.
    pub(super) fn ancestors(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(module), |&module| self.modules[module].parent)
    }
}

impl Syntax {
    pub(super) fn namespace(&self) -> &'static str {
        match self {
            Self::Function(..) | Self::Constant(_) | Self::Static { .. } => VALUES,
            Self::Macro => MACROS,
            _ => TYPES,
        }
    }

    /// The word for it in a report.
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Module(_) => "module",
            Self::Struct(_) => "struct",
            Self::Union(_) => "union",
            Self::Enum(..) => "enum",
            Self::Variant => "variant",
            Self::Trait(_) => "trait",
            Self::Alias(_) => "type alias",
            Self::Function(..) => "function",
            Self::Constant(_) => "constant",
            Self::Static { .. } => "static",
            Self::Macro => "macro",
        }
    }

    pub(super) fn generics(&self) -> Option<&syn::Generics> {
        match self {
            Self::Struct(it) => Some(&it.generics),
            Self::Union(it) => Some(&it.generics),
            Self::Enum(it, _) => Some(&it.generics),
            Self::Trait(it) => Some(&it.generics),
            Self::Alias(it) => Some(&it.generics),
            _ => None,
        }
    }
}

impl From<&syn::Visibility> for Visibility {
    fn from(visibility: &syn::Visibility) -> Self {
        match visibility {
            syn::Visibility::Public(_) => Self::Public,
            syn::Visibility::Restricted(_) => Self::Crate,
            syn::Visibility::Inherited => Self::Private,
        }
    }
}
