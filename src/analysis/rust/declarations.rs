//! Enters the items of a file into the tree.

use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::Visit;
use syn::{ForeignItem, Item, Safety, StaticMutability, UseTree, parse_quote};

use super::attributes::{Attributes, Presence, Standing, arguments, last_name, name};
use super::files::{Loader, Site};
use super::macros::Reach;
use super::tree::{Binding, Definition, Import, Origin, ROOT, Syntax, Visibility};

impl Loader<'_> {
    pub(super) fn items(&mut self, items: Vec<Item>, site: &Site) {
        for item in items {
            let Some(attributes) = Attributes::of_present(attributes_of(&item)) else { continue };
            let mut site = site.clone();
            site.origin.standing = site.origin.standing & attributes.standing;
            site.origin.is_guessed |= attributes.macros().next().is_some();
            let derives = attributes.unknown_derives().map(|name| format!("`#[derive({name})]`"));
            let macros = attributes.macros().map(|name| format!("`#[{name}]`"));
            let macros: Vec<_> = macros.chain(derives).collect();
            if !macros.is_empty() {
                self.tree.macros.mention_all(item.to_token_stream());
                self.tree.modules[site.origin.module].reach = Reach::Anything;
                self.unexpanded.entry(Rc::clone(&site.origin.file)).or_default().extend(macros);
            }
            self.bodies(&item, &site);
            self.item(item, &Rc::new(attributes), &site);
        }
    }

    fn item(&mut self, item: Item, attributes: &Rc<Attributes>, site: &Site) {
        let origin = &site.origin;
        let (ident, visibility, syntax) = match item {
            Item::Mod(it) => return self.module(it, attributes, site),
            Item::Impl(it) => return self.tree.impls.push((it, origin.clone())),
            Item::ForeignMod(it) => return self.foreign_items(it.items, site),
            Item::Use(it) => {
                let import = |path| Import {
                    path,
                    is_global: it.leading_colon.is_some(),
                    is_crate: false,
                    visibility: (&it.vis).into(),
                    origin: origin.clone(),
                };
                return self.use_tree(&it.tree, Vec::new(), &import);
            }
            Item::ExternCrate(it) => {
                let (path, visibility) = (vec![name(&it.ident)], (&it.vis).into());
                let origin = origin.clone();
                let import = Import { path, is_global: false, is_crate: true, visibility, origin };
                return self
                    .import(Some(name(it.rename.as_ref().map_or(&it.ident, |it| &it.1))), import);
            }
            Item::Macro(it) => {
                let Some(ident) = it.ident else { return self.call(it.mac, site) };
                self.tree.macros.define(name(&ident), it.mac.tokens);
                if attributes.has("macro_export") {
                    self.export_macro(name(&ident), attributes, origin);
                }
                return;
            }
            Item::Fn(it) if attributes.has("proc_macro proc_macro_attribute proc_macro_derive") => {
                let derive = attributes.named("proc_macro_derive").next();
                let derive = derive.and_then(|(meta, _)| arguments(meta)?.into_iter().next());
                let name = derive.map_or_else(|| name(&it.sig.ident), |it| last_name(it.path()));
                return self.export_macro(name, attributes, origin);
            }
            Item::Fn(it) => {
                (it.sig.ident.clone(), it.vis, Syntax::Function(it.sig, Some(it.block)))
            }
            Item::Const(it) => (it.ident, it.vis, Syntax::Constant(*it.ty)),
            Item::Static(it) => {
                let is_safe = matches!(it.mutability, StaticMutability::None);
                (it.ident, it.vis, Syntax::Static { of: *it.ty, is_safe })
            }
            Item::Struct(it) => (it.ident.clone(), it.vis.clone(), Syntax::Struct(it)),
            Item::Union(it) => (it.ident.clone(), it.vis.clone(), Syntax::Union(it)),
            Item::Trait(it) => (it.ident.clone(), it.vis.clone(), Syntax::Trait(it)),
            Item::Type(it) => (it.ident.clone(), it.vis.clone(), Syntax::Alias(it)),
            Item::Enum(it) => {
                let module = self.add_module(origin);
                for variant in &it.variants {
                    let Some(attributes) = Attributes::of_present(&variant.attrs) else { continue };
                    let standing = origin.standing & attributes.standing;
                    let origin = Origin { module, standing, ..origin.clone() };
                    let (name, attributes) = (name(&variant.ident), Rc::new(attributes));
                    self.define(name, Visibility::Public, &attributes, &origin, Syntax::Variant);
                }
                (it.ident.clone(), it.vis.clone(), Syntax::Enum(it, module))
            }
            other => return self.unknown_syntax(other.into_token_stream(), origin),
        };
        if let Some(generics) = syntax.generics().filter(|_| !origin.is_guessed) {
            self.derives(&ident, generics, attributes, origin);
        }
        self.define(name(&ident), (&visibility).into(), attributes, origin, syntax);
    }

    pub(super) fn define(
        &mut self,
        name: String,
        visibility: Visibility,
        attributes: &Rc<Attributes>,
        origin: &Origin,
        syntax: Syntax,
    ) {
        let binding = Binding::Definition(self.tree.definitions.len());
        self.bind(origin, name.clone(), binding);
        let (origin, attributes) = (origin.clone(), Rc::clone(attributes));
        self.tree.definitions.push(Definition { name, visibility, origin, attributes, syntax });
    }

    fn bind(&mut self, origin: &Origin, name: String, binding: Binding) {
        if name != "_" {
            self.tree.modules[origin.module].names.entry(name).or_default().push(binding);
        }
    }

    fn export_macro(&mut self, name: String, attributes: &Rc<Attributes>, origin: &Origin) {
        let origin = Origin { module: ROOT, ..origin.clone() };
        self.define(name, Visibility::Public, attributes, &origin, Syntax::Macro);
    }

    /// A glob has no name.
    fn import(&mut self, name: Option<String>, import: Import) {
        let id = self.tree.imports.len();
        match name {
            Some(name) => self.bind(&import.origin, name, Binding::Import(id)),
            None => self.tree.modules[import.origin.module].globs.push(id),
        }
        self.tree.imports.push(import);
    }

    fn use_tree(
        &mut self,
        tree: &UseTree,
        mut path: Vec<String>,
        import: &dyn Fn(Vec<String>) -> Import,
    ) {
        let (ident, rename) = match tree {
            UseTree::Path(it) => {
                path.push(name(&it.ident));
                return self.use_tree(&it.tree, path, import);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|it| self.use_tree(it, path.clone(), import));
            }
            UseTree::Glob(_) => return self.import(None, import(path)),
            UseTree::Name(it) => (&it.ident, None),
            UseTree::Rename(it) => (&it.ident, Some(name(&it.rename))),
        };
        let name = if ident == "self" { path.last().cloned() } else { Some(name(ident)) };
        path.push(self::name(ident));
        self.import(Some(rename.or(name).unwrap_or_default()), import(path));
    }

    fn foreign_items(&mut self, items: Vec<ForeignItem>, site: &Site) {
        for item in items {
            let (attrs, ident, visibility, syntax) = match item {
                ForeignItem::Fn(mut it) => {
                    if matches!(it.sig.safety, Safety::Default) {
                        it.sig.safety = Safety::Unsafe(parse_quote!(unsafe));
                    }
                    (it.attrs, it.sig.ident.clone(), it.vis, Syntax::Function(it.sig, None))
                }
                ForeignItem::Static(it) => {
                    let is_safe = matches!(it.safety, Safety::Safe(_));
                    (it.attrs, it.ident, it.vis, Syntax::Static { of: *it.ty, is_safe })
                }
                ForeignItem::Macro(it) => {
                    self.call(it.mac, site);
                    continue;
                }
                other => {
                    self.unknown_syntax(other.into_token_stream(), &site.origin);
                    continue;
                }
            };
            let Some(attributes) = Attributes::of_present(&attrs) else { continue };
            let standing = site.origin.standing & attributes.standing;
            let origin = Origin { standing, ..site.origin.clone() };
            self.define(name(&ident), (&visibility).into(), &Rc::new(attributes), &origin, syntax);
        }
    }

    /// Enters the impls that the derives stand for.
    fn derives(
        &mut self,
        of: &syn::Ident,
        generics: &syn::Generics,
        all: &Attributes,
        origin: &Origin,
    ) {
        let unknown: Vec<_> = all.unknown_derives().collect();
        for (path, presence) in all.derives() {
            let mut bounded = generics.clone();
            bounded.type_params_mut().for_each(|it| it.bounds.push(parse_quote!(#path)));
            let (parameters, arguments, clause) = bounded.split_for_impl();
            let written = quote::quote!(impl #parameters #path for #of #arguments #clause {});
            // What an unknown derive is named after need not be a trait.
            let is_hidden = unknown.contains(&last_name(&path));
            let standing = origin.standing & Standing { presence, is_hidden };
            let origin = Origin { standing, ..origin.clone() };
            self.tree.impls.extend(syn::parse2(written).ok().map(|it| (it, origin)));
        }
    }

    /// An impl counts wherever it stands, so the items inside bodies are entered too.
    fn bodies(&mut self, item: &Item, site: &Site) {
        if matches!(item, Item::Mod(_)) {
            return;
        }
        let mut nested = Nested {
            items: Vec::new(),
            takes_macros: matches!(item, Item::Const(it) if it.ident == "_"),
        };
        syn::visit::visit_item(&mut nested, item);
        if nested.items.iter().any(|it| !matches!(it, Item::Use(_))) {
            let mut site = site.clone();
            site.origin.module = self.add_module(&site.origin);
            site.origin.standing = site.origin.standing.inherited();
            self.tree.modules[site.origin.module].is_block = true;
            self.items(nested.items, &site);
        }
    }

    /// Where a macro is given whole items, as `cfg_if!` is, they are probably what it writes.
    fn call(&mut self, call: syn::Macro, site: &Site) {
        let name = last_name(&call.path);
        let mut site = site.clone();
        site.origin.is_guessed = true;
        site.origin.standing.presence = Presence::Unstable;
        self.unexpanded
            .entry(Rc::clone(&site.origin.file))
            .or_default()
            .insert(format!("`{name}!`"));
        self.tree.macros.call(&name);
        let parts = if name == "cfg_if" { braced(call.tokens) } else { vec![call.tokens] };
        self.calls.push((site.origin.module, name));
        for tokens in parts {
            match syn::parse2::<syn::File>(tokens.clone()) {
                Ok(file) => {
                    self.tree.macros.mention_all(tokens);
                    self.items(file.items, &site);
                }
                Err(_) => self.tree.macros.may_write(tokens),
            }
        }
    }

    fn unknown_syntax(&mut self, tokens: TokenStream, origin: &Origin) {
        self.tree.macros.mention_all(tokens);
        self.tree.modules[origin.module].reach = Reach::Anything;
        self.tree.blind_spots.insert(format!("`{}` has an item in unstable syntax", origin.file));
    }
}

fn braced(tokens: TokenStream) -> Vec<TokenStream> {
    let bodies = tokens.into_iter().filter_map(|token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group.stream()),
        _ => None,
    });
    bodies.collect()
}

/// Collects the outermost items inside another.
struct Nested {
    items: Vec<Item>,
    /// Whether a macro in a statement's place is taken to write items.
    takes_macros: bool,
}

impl Visit<'_> for Nested {
    fn visit_item(&mut self, item: &Item) {
        self.items.push(item.clone());
    }

    fn visit_stmt_macro(&mut self, statement: &syn::StmtMacro) {
        if self.takes_macros {
            let (attrs, mac) = (statement.attrs.clone(), statement.mac.clone());
            self.items.push(Item::Macro(syn::ItemMacro {
                attrs,
                ident: None,
                mac,
                semi_token: None,
            }));
        }
    }
}

fn attributes_of(item: &Item) -> &[syn::Attribute] {
    match item {
        Item::Const(it) => &it.attrs,
        Item::Enum(it) => &it.attrs,
        Item::ExternCrate(it) => &it.attrs,
        Item::Fn(it) => &it.attrs,
        Item::ForeignMod(it) => &it.attrs,
        Item::Impl(it) => &it.attrs,
        Item::Macro(it) => &it.attrs,
        Item::Mod(it) => &it.attrs,
        Item::Static(it) => &it.attrs,
        Item::Struct(it) => &it.attrs,
        Item::Trait(it) => &it.attrs,
        Item::Type(it) => &it.attrs,
        Item::Union(it) => &it.attrs,
        Item::Use(it) => &it.attrs,
        _ => &[],
    }
}
