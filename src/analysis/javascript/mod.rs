//! The surface of a TypeScript or JavaScript package, for npm and for Deno.
//!
//! The manifest gives the [`entries`], and the [`layout`] their sources. Each [`file`] becomes
//! [`symbols`], the [`graph`] joins those across files, and what is reached becomes [`items`].

mod components;
mod entries;
mod file;
mod file_routes;
mod graph;
mod interface;
mod items;
mod layout;
mod parse;
mod symbols;
#[cfg(test)]
mod tests;

use relative_path::RelativePath;

use self::entries::{Entries, EntryPoint};
use self::graph::Graph;
pub(super) use self::interface::interface;
use self::items::{Lister, describe};
use self::layout::Layout;
use self::parse::{is_declaration, is_typed, split_extension};
use super::sources::Sources;
use super::surface::{Item, Scope, Surface};
use crate::text::{Document, Format, Node};

const DENO_MANIFESTS: [&str; 4] = ["deno.json", "deno.jsonc", "jsr.json", "jsr.jsonc"];

pub(super) fn npm_api(sources: &Sources) -> Surface {
    let manifest = sources.document("package.json", Format::Json);
    api(sources, manifest, &["source", "types", "typings", "module", "main"], "index.js")
}

pub(super) fn deno_api(sources: &Sources) -> Surface {
    let manifests = DENO_MANIFESTS.iter().filter_map(|it| sources.document(it, Format::Jsonc));
    api(sources, manifests.min_by_key(|it| it.root.get("exports").is_none()), &[], "mod.ts")
}

fn api(sources: &Sources, manifest: Option<Document>, fields: &[&str], fallback: &str) -> Surface {
    let mut surface = Surface::default();
    let Some(manifest) = manifest else {
        surface.root.unseen = true;
        return surface;
    };
    let layout = Layout::new(sources, &manifest.root);
    let entries = Entries::new(&layout, &manifest.root, fields, fallback);
    let in_module =
        fields.is_empty() || manifest.root.get("type").and_then(Node::as_str) == Some("module");
    let mut lister = Lister::new(Graph::new(&layout));

    // Entry points have a nameless holder, so that they stay certain where the exports beside them are not.
    let mut holder = Item::new("package", manifest.path(), "");
    holder.members.unseen = entries.unseen;
    for (subpath, entry) in &entries.named {
        let mut item = Item::new("entry point", manifest.path(), "");
        item.is_promised = entry.is_promised;
        item.members = exports(&layout, &mut lister, entry);
        if entry.targets.iter().any(|it| it.is_commonjs(in_module)) {
            describe(&mut item, "CommonJS build", "");
        }
        if subpath == "." {
            surface.root = std::mem::take(&mut item.members);
        }
        holder.members.add(subpath, "entry point", item);
    }
    surface.root.add("", "entry point", holder);
    surface.blind_spots = entries.blind_spots;
    surface.blind_spots.extend(lister.graph.blind_spots);
    surface
}

fn exports(layout: &Layout, lister: &mut Lister, entry: &EntryPoint) -> Scope {
    let paths = || entry.targets.iter().map(|target| RelativePath::new(&target.path));
    let files = paths().filter_map(|path| layout.source(path, true));
    let Some(file) = files.min_by_key(|it| !is_typed(it.as_str())) else {
        // A style sheet, say, has no exports to miss.
        let is_code = |path: &&RelativePath| {
            path.extension().is_none() || split_extension(path.as_str()).is_some()
        };
        let missing = paths().find(is_code).map(|path| format!("no source was found for `{path}`"));
        lister.graph.blind_spots.extend(missing);
        return Scope { unseen: true, ..Scope::default() };
    };
    let mut scope = lister.exports(&file);
    // Beside TypeScript sources, JavaScript is only an earlier build of them.
    if is_declaration(file.as_str()) || !is_typed(file.as_str()) {
        let mut code = paths().filter_map(|path| layout.source(path, false));
        if let Some(code) = code.find(|it| !is_typed(it.as_str()) && *it != file) {
            lister.add_undeclared(&code, &mut scope);
        }
    }
    scope
}
