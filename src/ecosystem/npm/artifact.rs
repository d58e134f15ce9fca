//! A JavaScript package's artifact type, from its entry points and its dependencies.

use crate::ecosystem::DependencyKind::{Development, Peer, Runtime};
use crate::ecosystem::artifact::{Frameworks, paths};
use crate::ecosystem::{ArtifactType, Manifest};
use crate::text::Files;

/// Deno has its names from the same registries.
pub(in crate::ecosystem) const FRAMEWORKS: Frameworks = Frameworks {
    lsp: &["@volar/language-server", "vscode-languageserver"],
    mcp: &["@modelcontextprotocol/sdk", "@modelcontextprotocol/server", "fastmcp", "mcp-framework"],
    application: &[
        "@angular/core",
        "@docusaurus/core",
        "@fresh/core",
        "@hapi/hapi",
        "@hono/hono",
        "@nestjs/core",
        "@oak/oak",
        "@remix-run/react",
        "@sveltejs/kit",
        "astro",
        "electron",
        "elysia",
        "expo",
        "express",
        "fastify",
        "gatsby",
        "hono",
        "koa",
        "next",
        "nuxt",
        "react-dom",
        "react-native",
        "solid-js",
        "svelte",
        "vitepress",
        "vue",
    ],
};

pub(super) fn detect(files: &Files, manifest: &Manifest) -> ArtifactType {
    let root = &manifest.document.root;
    let has = |keys: &[&str]| root.at(keys).is_some();
    let has_file = |name| files.is_file(&manifest.folder.join(name));
    let commands = root.get("bin").map(paths).unwrap_or_default();
    // Many a tool names its command as `main` too, with a declaration file beside it.
    let is_module =
        |path: &str| !commands.contains(&path) && path != "package.json" && !path.contains(".d.");
    let entries = ["exports", "main", "module"].into_iter().filter_map(|key| root.get(key));
    let has_library = entries.flat_map(paths).any(is_module);
    let needs = |name: &str| manifest.depends_on(name, Runtime);

    if !commands.is_empty() || has(&["directories", "bin"]) {
        return ArtifactType::of(has_library, FRAMEWORKS.find(needs).or(Some(ArtifactType::Cli)));
    }
    // `npm init` gives a server a `main` as well, but only a library spells out what it exports.
    let is_run = !has(&["exports"])
        && !has(&["types"])
        && !has(&["typings"])
        && (has(&["scripts", "start"]) || !has_library && !has_file("index.js"));
    // A bundled application needs its framework only to be built; a plugin has it as a peer.
    let framework = FRAMEWORKS.find(|name| {
        (needs(name) || manifest.depends_on(name, Development)) && !manifest.depends_on(name, Peer)
    });
    let page = || has_file("index.html").then_some(ArtifactType::Application);
    ArtifactType::of(false, framework.or_else(page).filter(|_| is_run))
}
