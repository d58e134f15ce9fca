//! The executables, commands, flags, routes and MCP tools of an application or a tool.
//!
//! All but the executables are recognised by the look of a call, so only those are promised.
//! The [`calls`] of each file declare [`commands`] and [`routes`] on [`objects`], which are put
//! together once all files are read.

mod calls;
mod commands;
mod objects;
mod routes;
#[cfg(test)]
mod tests;
mod variables;

use std::collections::BTreeSet;

use oxc_allocator::Allocator;
use relative_path::RelativePath;

use self::calls::Findings;
use super::DENO_MANIFESTS;
use super::file_routes::route;
use super::layout::Layout;
use super::parse::{is_declaration, is_test, parse, split_extension};
use crate::analysis::sources::Sources;
use crate::analysis::surface::{Category, Item, Key, Scope, Surface};
use crate::text::{Document, Format, Node};

const COMMAND_LINES: [&str; 6] = ["commander", "extra-typings", "yargs", "cac", "cliffy", "sade"];
const SERVERS: [&str; 8] =
    ["express", "fastify", "hono", "koa", "oak", "elysia", "polka", "restify"];

pub(in crate::analysis) fn interface(sources: &Sources) -> Surface {
    let mut surface = Surface::default();
    let names = std::iter::once("package.json").chain(DENO_MANIFESTS);
    let (mut dependencies, mut layout) = (BTreeSet::new(), None);
    for name in names.filter(|name| sources.has(name)) {
        let Some(manifest) = sources.document(name, Format::Jsonc) else {
            surface.root.unseen = true;
            continue;
        };
        executables(&manifest, &mut surface.root);
        let tables = ["dependencies", "devDependencies", "peerDependencies", "imports"];
        let entries = tables.iter().filter_map(|it| manifest.root.get(it)).flat_map(Node::entries);
        dependencies.extend(entries.map(|entry| entry.key.clone()));
        layout.get_or_insert_with(|| Layout::new(sources, &manifest.root));
    }
    let layout = layout.unwrap_or_else(|| Layout::bare(sources));
    let declared = Libraries::among(dependencies.iter().map(String::as_str));

    let mut findings = Findings::default();
    for path in sources.paths().filter(|path| !is_test(path) && !path.starts_with("scripts")) {
        if let Some(route) = route(path, &dependencies) {
            add(&mut surface.root, Category::Route, route, path);
        }
        let is_code = split_extension(path.as_str()).is_some() && !is_declaration(path.as_str());
        let Some(source) = is_code.then(|| sources.read(path)).flatten() else { continue };
        let specifiers =
            source.text().lines().filter(|it| it.contains("from ") || it.contains("require("));
        let imported = specifiers.filter_map(|line| line.split(['"', '\'']).nth(1));
        let uses = declared.and(Libraries::among(imported));
        if uses == Libraries::default() && !source.text().contains("parseArgs") {
            continue;
        }
        match parse(&Allocator::default(), &source) {
            Ok(program) => findings.read(&layout, path, uses, &program),
            Err(why) => _ = surface.blind_spots.insert(why),
        }
    }
    findings.add_to(&mut surface);
    surface
}

fn executables(manifest: &Document, scope: &mut Scope) {
    let Some(bin) = manifest.root.get("bin") else { return };
    let package = bin.as_str().and(manifest.root.get("name")).and_then(Node::as_str);
    let names = bin.entries().iter().map(|entry| entry.key.as_str()).chain(package);
    for name in names.filter_map(|name| name.rsplit('/').next()) {
        let item =
            Item { category: Category::Command, ..Item::new("executable", manifest.path(), " ") };
        scope.add(name, "executable", item);
    }
}

fn add(scope: &mut Scope, category: Category, name: String, file: &RelativePath) {
    let kind = match category {
        Category::Flag => "flag",
        Category::Route => "route",
        Category::Tool => "tool",
        Category::Command | Category::PublicApi => "command",
    };
    let item = Item { category, is_promised: false, ..Item::new(kind, file, " ") };
    scope.items.entry(Key { name, namespace: kind }).or_insert(item);
}

/// The kinds of library that a file may be calling.
#[derive(Clone, Copy, Default, PartialEq)]
struct Libraries(u8);

impl Libraries {
    const COMMAND_LINE: Self = Self(1);
    const YARGS: Self = Self(2);
    const SERVER: Self = Self(4);
    const MCP: Self = Self(8);

    fn among<'a>(specifiers: impl Iterator<Item = &'a str>) -> Self {
        let words =
            specifiers.filter(|it| !it.starts_with('.')).flat_map(|it| it.split(['/', '@', ':']));
        let kinds = words.map(|word| match word {
            "yargs" => Self::YARGS.and(Self::COMMAND_LINE),
            "modelcontextprotocol" | "fastmcp" => Self::MCP,
            _ if COMMAND_LINES.contains(&word) => Self::COMMAND_LINE,
            _ if SERVERS.contains(&word) => Self::SERVER,
            _ => Self::default(),
        });
        kinds.fold(Self::default(), Self::and)
    }

    fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
