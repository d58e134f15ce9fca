//! A Go module's artifact type, from its `package` clauses and its direct requirements.

use std::sync::Arc;

use relative_path::RelativePath;

use crate::ecosystem::artifact::{Frameworks, names, source};
use crate::ecosystem::{ArtifactType, Dependency, Manifest};
use crate::text::{Files, Source};

const FRAMEWORKS: Frameworks = Frameworks {
    lsp: &["github.com/tliron/glsp", "go.lsp.dev/protocol"],
    mcp: &["github.com/mark3labs/mcp-go", "github.com/modelcontextprotocol/go-sdk"],
    application: &[
        "fyne.io/fyne",
        "github.com/gin-gonic/gin",
        "github.com/go-chi/chi",
        "github.com/gofiber/fiber",
        "github.com/gorilla/mux",
        "github.com/labstack/echo",
        "github.com/wailsapp/wails",
    ],
};

pub(super) fn detect(files: &Files, manifest: &Manifest) -> ArtifactType {
    let folder = &manifest.folder;
    let (mut mains, library): (Vec<_>, Vec<_>) = sources(files, folder).partition(is_main);
    let commands = folder.join("cmd");
    let below = names(files, &commands).map(|name| commands.join(name));
    for command in below.chain([commands.clone()]) {
        mains.extend(sources(files, &command).filter(is_main));
    }
    let has_library = !library.is_empty() || names(files, &folder.join("pkg")).next().is_some();

    let is_direct = |required: &Dependency| {
        let rest = &manifest.document.source.text()[required.key_span.end..];
        !rest.lines().next().is_some_and(|line| line.contains("// indirect"))
    };
    let framework = FRAMEWORKS.find(|name| {
        // A major version follows the name, as in `/v4`.
        let is_it = |one: &&Dependency| RelativePath::new(&one.name).starts_with(name);
        manifest.dependencies.iter().filter(is_it).any(is_direct)
    });
    let serves = mains.iter().any(|main| main.text().contains(".ListenAndServe"));
    let plain = if serves { ArtifactType::Application } else { ArtifactType::Cli };
    ArtifactType::of(has_library, (!mains.is_empty()).then(|| framework.unwrap_or(plain)))
}

/// The files of the package in `folder`, without its tests, generators and pinned tools.
fn sources(files: &Files, folder: &RelativePath) -> impl Iterator<Item = Arc<Source>> {
    let is_left_out = |line: &str| {
        matches!(line.trim_end(), "//go:build ignore" | "//go:build mage" | "//go:build tools")
    };
    names(files, folder)
        .map(|name| folder.join(name))
        .filter(|path| path.extension() == Some("go") && !path.as_str().ends_with("_test.go"))
        .filter_map(|path| source(files, &path))
        .filter(move |file| !file.text().lines().any(is_left_out))
}

fn is_main(file: &Arc<Source>) -> bool {
    let clause = file.text().lines().find_map(|line| line.strip_prefix("package "));
    clause.and_then(|clause| clause.split_whitespace().next()) == Some("main")
}
