//! A crate's artifact type, from its targets and from what its binaries use.

use std::collections::HashSet;

use proc_macro2::{TokenStream, TokenTree};
use relative_path::{RelativePath, RelativePathBuf};

use crate::ecosystem::artifact::{Frameworks, names, source};
use crate::ecosystem::reading::text;
use crate::ecosystem::{ArtifactType, DependencyKind, Manifest};
use crate::text::{Files, Node};

const FRAMEWORKS: Frameworks = Frameworks {
    lsp: &["async-lsp", "lsp-server", "tower-lsp", "tower-lsp-server"],
    mcp: &["mcp-server", "rmcp", "rust-mcp-sdk"],
    application: &[
        "actix",
        "actix-web",
        "axum",
        "dioxus",
        "eframe",
        "iced",
        "leptos",
        "loco-rs",
        "ntex",
        "poem",
        "rocket",
        "salvo",
        "tauri",
        "tide",
        "warp",
        "yew",
    ],
};

pub(super) fn detect(files: &Files, manifest: &Manifest) -> ArtifactType {
    let (root, folder) = (&manifest.document.root, &manifest.folder);
    let finds = |key| root.at(&["package", key]).and_then(Node::as_bool) != Some(false);
    let has_library =
        root.get("lib").is_some() || finds("autolib") && files.is_file(&folder.join("src/lib.rs"));

    let declared = root.get("bin").map_or(&[][..], Node::items);
    let mut mains = usual_mains(files, folder);
    if declared.is_empty() && (mains.is_empty() || !finds("autobins")) {
        return ArtifactType::Library;
    }
    mains.extend(declared.iter().filter_map(|bin| Some(folder.join(text(bin, "path")?))));
    let sources = mains.iter().filter_map(|path| source(files, path));
    let imported: HashSet<_> = sources.flat_map(|main| imports(main.text())).collect();
    let framework = FRAMEWORKS.find(|name| {
        manifest.depends_on(name, DependencyKind::Runtime)
            || imported.contains(&name.replace('-', "_"))
    });
    ArtifactType::of(has_library, framework.or(Some(ArtifactType::Cli)))
}

/// The roots of the binaries that Cargo finds by itself.
fn usual_mains(files: &Files, folder: &RelativePath) -> Vec<RelativePathBuf> {
    let bin = folder.join("src/bin");
    let extra = names(files, &bin).map(|name| match bin.join(name) {
        path if path.extension() == Some("rs") => path,
        path => path.join("main.rs"),
    });
    extra.chain([folder.join("src/main.rs")]).filter(|path| files.is_file(path)).collect()
}

/// The names that open a path or follow `extern crate`. Comments and strings hold none.
fn imports(code: &str) -> Vec<String> {
    let mut streams = Vec::from_iter(code.parse::<TokenStream>());
    let mut names = Vec::new();
    while let Some(stream) = streams.pop() {
        let tokens = Vec::from_iter(stream);
        let is_colon =
            |at| matches!(tokens.get(at), Some(TokenTree::Punct(mark)) if mark.as_char() == ':');
        let is_separator = |after: usize| is_colon(after + 1) && is_colon(after + 2);
        for (at, token) in tokens.iter().enumerate() {
            match (token, tokens.get(at + 1)) {
                (TokenTree::Group(group), _) => streams.push(group.stream()),
                (TokenTree::Ident(word), Some(TokenTree::Ident(name))) if word == "crate" => {
                    names.push(name.to_string());
                }
                (TokenTree::Ident(name), _)
                    if is_separator(at) && !at.checked_sub(3).is_some_and(is_separator) =>
                {
                    names.push(name.to_string());
                }
                _ => {}
            }
        }
    }
    names
}
