//! A Python project's artifact type, from its scripts and its dependencies.

use crate::ecosystem::artifact::Frameworks;
use crate::ecosystem::{ArtifactType, DependencyKind, Manifest};
use crate::text::Files;

const FRAMEWORKS: Frameworks = Frameworks {
    lsp: &["pygls"],
    mcp: &["fastmcp", "mcp"],
    application: &[
        "django",
        "fastapi",
        "flask",
        "gradio",
        "litestar",
        "quart",
        "sanic",
        "starlette",
        "streamlit",
        "tornado",
    ],
};

/// The files from which a server is started, where no script is declared.
const SERVERS: [&str; 6] = ["app.py", "asgi.py", "main.py", "manage.py", "server.py", "wsgi.py"];

pub(super) fn detect(files: &Files, manifest: &Manifest) -> ArtifactType {
    let (root, folder) = (&manifest.document.root, &manifest.folder);
    let declares = |keys: &[&str]| root.at(keys).is_some_and(|table| !table.entries().is_empty());
    let module = super::normalise(manifest.name.as_deref().unwrap_or_default()).replace('-', "_");
    let modules = [folder.join(&module), folder.join("src").join(&module)];
    let in_module = |name| modules.iter().any(|module| files.is_file(&module.join(name)));
    let has_server = || {
        let beside = |name| [folder.join(name), folder.join("app").join(name)];
        SERVERS.into_iter().flat_map(beside).any(|path| files.is_file(&path))
            || SERVERS.into_iter().any(in_module)
    };
    // An extra is a feature that the program can do without.
    let framework = FRAMEWORKS.find(|name| {
        let mut needed = manifest.dependencies.iter().filter(|one| one.is_in("dependencies"));
        needed.any(|one| one.kind == DependencyKind::Runtime && one.name == name)
    });

    let program = if declares(&["project", "gui-scripts"]) {
        Some(ArtifactType::Application)
    } else if declares(&["project", "scripts"])
        || declares(&["tool", "poetry", "scripts"])
        || in_module("__main__.py")
    {
        framework.or(Some(ArtifactType::Cli))
    } else {
        framework.filter(|_| has_server())
    };
    // Every project can be imported. One that ships its types means to be.
    ArtifactType::of(in_module("py.typed"), program)
}
