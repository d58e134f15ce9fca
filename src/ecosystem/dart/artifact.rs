//! A Dart or Flutter package's artifact type, from pub's layout.

use relative_path::RelativePath;

use crate::ecosystem::artifact::{Frameworks, names};
use crate::ecosystem::{ArtifactType, DependencyKind, Manifest};
use crate::text::Files;

const FRAMEWORKS: Frameworks = Frameworks {
    lsp: &["lsp_server"],
    mcp: &["dart_mcp", "mcp_dart", "mcp_server"],
    application: &["dart_frog", "jaspr", "serverpod", "shelf", "shelf_router"],
};

pub(super) fn detect(files: &Files, manifest: &Manifest) -> ArtifactType {
    let has_dart = |folder| {
        names(files, &manifest.folder.join(folder))
            .any(|name| RelativePath::new(&name).extension() == Some("dart"))
    };
    let has_file = |path| files.is_file(&manifest.folder.join(path));
    let needs = |name: &str| manifest.depends_on(name, DependencyKind::Runtime);
    // All the code of an app is in `lib/`, which makes no library of it.
    if needs("flutter") && has_file("lib/main.dart")
        || needs("dart_frog") && has_dart("routes")
        || has_file("web/main.dart")
    {
        return ArtifactType::Application;
    }
    let has_program = has_dart("bin") || manifest.document.root.get("executables").is_some();
    let program = has_program.then(|| FRAMEWORKS.find(needs).unwrap_or(ArtifactType::Cli));
    ArtifactType::of(has_dart("lib"), program)
}
