//! A Deno package's artifact type, from its exports and the scripts that are there to be run.

use relative_path::RelativePath;

use crate::ecosystem::artifact::{paths, source};
use crate::ecosystem::npm::FRAMEWORKS;
use crate::ecosystem::{ArtifactType, DependencyKind, Manifest};
use crate::text::Files;

/// Deno has no `bin`, so a program goes by the name of its file.
const SCRIPTS: [&str; 7] =
    ["main.ts", "main.tsx", "main.js", "cli.ts", "server.ts", "src/main.ts", "src/cli.ts"];
const RUNS: [&str; 4] = ["#!/", "import.meta.main", "Deno.args", "Deno.serve("];
const SERVES: [&str; 2] = ["Deno.serve(", "$fresh/"];

pub(super) fn detect(files: &Files, manifest: &Manifest) -> ArtifactType {
    let exports = manifest.document.root.get("exports").map(paths).unwrap_or_default();
    let (mut programs, mut code) = (Vec::new(), String::new());
    for path in SCRIPTS {
        let Some(script) = source(files, &manifest.folder.join(path)) else { continue };
        // An exported `main.ts` may as well be the root of a library.
        if !exports.contains(&path)
            || RelativePath::new(path).file_stem() == Some("cli")
            || RUNS.iter().any(|sign| script.text().contains(sign))
        {
            programs.push(path);
            code.push_str(script.text());
        }
    }
    let framework = FRAMEWORKS.find(|name| {
        manifest.depends_on(name, DependencyKind::Runtime)
            || ["npm:", "jsr:"].iter().any(|registry| {
                ['@', '/', '"', '\'']
                    .iter()
                    .any(|end| code.contains(&format!("{registry}{name}{end}")))
            })
    });
    let serves = SERVES.iter().any(|sign| code.contains(sign));
    let plain = if serves { ArtifactType::Application } else { ArtifactType::Cli };
    ArtifactType::of(
        exports.iter().any(|path| !programs.contains(path)),
        (!programs.is_empty()).then(|| framework.unwrap_or(plain)),
    )
}
