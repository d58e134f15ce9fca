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

/// An app that is built in flavours has a `main_NAME.dart` for each.
const FLAVOURS: [&str; 4] = ["dev", "development", "prod", "production"];

pub(super) fn detect(files: &Files, manifest: &Manifest) -> ArtifactType {
    let has_dart = |folder| {
        names(files, &manifest.folder.join(folder))
            .any(|name| RelativePath::new(&name).extension() == Some("dart"))
    };
    let has_file = |path| files.is_file(&manifest.folder.join(path));
    let needs = |name: &str| manifest.depends_on(name, DependencyKind::Runtime);
    // All the code of an app is in `lib/`, which makes no library of it.
    let is_main = |name: String| {
        name == "main.dart" || FLAVOURS.iter().any(|it| name == format!("main_{it}.dart"))
    };
    if needs("flutter") && names(files, &manifest.folder.join("lib")).any(is_main)
        || needs("dart_frog") && names(files, &manifest.folder.join("routes")).next().is_some()
        || has_file("web/main.dart")
    {
        return ArtifactType::Application;
    }
    let has_program = has_dart("bin") || manifest.document.root.get("executables").is_some();
    let program = has_program.then(|| FRAMEWORKS.find(needs).unwrap_or(ArtifactType::Cli));
    ArtifactType::of(has_dart("lib"), program)
}
