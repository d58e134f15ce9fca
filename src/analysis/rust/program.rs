//! What a package's binaries offer: commands and flags, routes, and MCP tools.

use std::rc::Rc;

use quote::ToTokens;
use relative_path::RelativePath;

use super::attributes::{Attributes, arguments, last_name, name, string};
use super::manifest::Manifest;
use super::names::Names;
use super::tree::{DefinitionId, Origin, Syntax, Tree};
use super::{clap_builder, clap_derive, files, routes};
use crate::analysis::sources::Sources;
use crate::analysis::surface::{Category, Impact, Item, Scope, Surface};

pub(super) const COMMANDS: &str = "command";

/// A function or a method with a body.
pub(super) struct Function<'a> {
    /// `None` for a method.
    pub(super) id: Option<DefinitionId>,
    pub(super) signature: &'a syn::Signature,
    pub(super) body: &'a syn::Block,
    pub(super) attributes: Rc<Attributes>,
    pub(super) origin: &'a Origin,
}

pub(super) fn surface(sources: &Sources, manifest: &Manifest) -> Surface {
    let mut surface = Surface::default();
    let binaries = manifest.binaries(sources);
    // A binary is often a thin shell around the package's library.
    let library = manifest.library(sources).filter(|_| !binaries.is_empty());
    let library = library.map(|root| files::load(sources, manifest, &root));
    let library = library.as_ref().map(|tree| read(tree, "", &mut surface));
    for (name, root) in &binaries {
        let mut members = read(&files::load(sources, manifest, root), name, &mut surface);
        let has_parser = !members.unseen || !members.items.is_empty();
        let is_main = binaries.len() == 1 || root == "src/main.rs";
        if let Some(library) = library.as_ref().filter(|_| is_main && !has_parser) {
            members.clone_from(library);
        }
        surface.root.add(name, COMMANDS, Item { members, ..command(root) });
    }
    surface
}

/// Adds a crate's routes and tools to `surface`, and gives its commands and flags.
fn read(tree: &Tree, binary: &str, surface: &mut Surface) -> Scope {
    let names = Names::new(tree);
    let functions = functions(tree);
    routes::add(&mut surface.root, &functions, &names);
    for function in &functions {
        add_tool(&mut surface.root, function, &names);
    }
    surface.blind_spots.extend(tree.blind_spots.iter().cloned());
    let mut scope = clap_derive::read(&names);
    if clap_builder::add(&mut scope, binary, &functions) {
        clap_derive::doubt(&mut scope);
    }
    scope
}

pub(super) fn command(file: &RelativePath) -> Item {
    Item { category: Category::Command, ..Item::new("command", file, " ") }
}

fn functions(tree: &Tree) -> Vec<Function<'_>> {
    let free = tree.definitions.iter().enumerate().filter_map(|(id, definition)| {
        let Syntax::Function(signature, Some(body)) = &definition.syntax else { return None };
        let (attributes, origin) = (definition.attributes.clone(), &definition.origin);
        Some(Function { id: Some(id), signature, body, attributes, origin })
    });
    let methods = tree.impls.iter().flat_map(|(it, origin)| {
        it.items.iter().filter_map(move |item| {
            let syn::ImplItem::Fn(it) = item else { return None };
            let attributes = Attributes::of_present(&it.attrs)?.into();
            Some(Function { id: None, signature: &it.sig, body: &it.block, attributes, origin })
        })
    });
    free.chain(methods).collect()
}

/// A server may list tools by hand too, so none is promised.
fn add_tool(scope: &mut Scope, function: &Function, names: &Names) {
    let Some((meta, _)) = function.attributes.named("tool").next() else { return };
    let title = arguments(meta).into_iter().flatten().find(|it| it.path().is_ident("name"));
    let title = title.and_then(|it| string(&it.require_name_value().ok()?.value));
    let part = |kind, separator| Item {
        category: Category::Tool,
        is_promised: false,
        ..Item::new(kind, &function.origin.file, separator)
    };
    let mut tool = part("tool", "");
    let inputs = function.signature.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Typed(it) => wrapped(&it.ty, "Parameters"),
        syn::FnArg::Receiver(_) => None,
    });
    for id in inputs.flat_map(|it| definitions(names, function.origin, it)) {
        let Syntax::Struct(it) = &names.definition(id).syntax else { continue };
        for (field, ident) in it.fields.iter().filter_map(|it| Some((it, it.ident.as_ref()?))) {
            let mut parameter = part("parameter", ".");
            parameter.note("type", field.ty.to_token_stream().to_string().replace(' ', ""));
            let attributes = Attributes::of(&field.attrs);
            let mut options =
                attributes.named("serde").filter_map(|(it, _)| arguments(it)).flatten();
            if wrapped(&field.ty, "Option").is_none()
                && !options.any(|it| it.path().is_ident("default"))
            {
                parameter.arrival = Impact::PossibleBreak;
            }
            tool.members.add(name(ident), "parameter", parameter);
        }
    }
    scope.add(title.unwrap_or_else(|| name(&function.signature.ident)), "tool", tool);
}

/// The `T` of `Wrapper<T>`.
pub(super) fn wrapped<'a>(written: &'a syn::Type, outer: &str) -> Option<&'a syn::Type> {
    let syn::Type::Path(it) = written else { return None };
    let segment = it.path.segments.last().filter(|_| last_name(&it.path) == outer)?;
    let syn::PathArguments::AngleBracketed(list) = &segment.arguments else { return None };
    match list.args.first()? {
        syn::GenericArgument::Type(inner) => Some(inner),
        _ => None,
    }
}

/// The crate's own types that `written` may be.
pub(super) fn definitions(
    names: &Names,
    origin: &Origin,
    written: &syn::Type,
) -> Vec<DefinitionId> {
    match written {
        syn::Type::Path(it) => names.behind_aliases(origin.module, &it.path),
        _ => Vec::new(),
    }
}

/// The calls of `start.a().b()` in order, and what they start from.
pub(super) fn chain(mut start: &syn::Expr) -> (&syn::Expr, Vec<&syn::ExprMethodCall>) {
    let mut calls = Vec::new();
    while let syn::Expr::MethodCall(call) = start {
        calls.push(call);
        start = &call.receiver;
    }
    calls.reverse();
    (start, calls)
}

/// The path of `a::b("text")` as names, and the text.
pub(super) fn call(expr: &syn::Expr) -> Option<(Vec<String>, Option<String>)> {
    let syn::Expr::Call(call) = expr else { return None };
    let syn::Expr::Path(callee) = &*call.func else { return None };
    let path = callee.path.segments.iter().map(|it| name(&it.ident)).collect();
    Some((path, call.args.first().and_then(string)))
}
