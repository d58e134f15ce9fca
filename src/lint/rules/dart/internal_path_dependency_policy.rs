//! `dart/internal-path-dependency-policy`

use relative_path::RelativePathBuf;

use crate::diagnostic::Problem;
use crate::ecosystem::{DependencyKind, Ecosystem, Resolves};
use crate::lint::Rule;
use crate::lint::context::ManifestContext;
use crate::lint::options::{Setting, Unset};
use crate::lint::rule::Check;

const MODE: Setting = Setting {
    name: "mode",
    default: Unset::Choice(&["path", "hosted"], Some("path")),
    about: "Whether such a dependency has a `path` or a version range",
};

pub(super) const RULE: Rule = Rule {
    id: "dart/internal-path-dependency-policy",
    summary: "A dependency on a workspace package that is not written in the chosen way",
    explanation: "\
One way for the whole repository makes it plain which copy of a package is used. Choose `path` \
for apps. Choose `hosted` if you publish, since pub refuses to publish a package with a path in \
its `dependencies`. Overrides are left alone.",
    bad: "\
name: app
version: 1.0.0
dependencies:
  shared: ^1.0.0
",
    good: "\
name: app
version: 1.0.0
dependencies:
  shared:
    path: ../shared
",
    options: &[MODE],
    check: Check::Manifest(Ecosystem::Dart, check),
};

#[derive(Debug, Problem, thiserror::Error)]
enum OffPolicy {
    #[error("`{name}` is in this workspace, but is not given by path")]
    #[diagnostic(help("write `{name}: {{ path: {path} }}`"))]
    Hosted { name: String, path: RelativePathBuf },
    #[error("`{name}` is given by path, but this workspace uses version ranges")]
    #[diagnostic(help("write `{name}: {range}`"))]
    Path { name: String, range: String },
}

fn check(context: &mut ManifestContext) {
    let (package, workspace) = (context.package, context.workspace);
    let wants_path = context.options.text(&MODE) == Some("path");
    for edge in &package.uses {
        let (dependency, member) = (package.entry(*edge), &workspace[edge.to]);
        let has_path = matches!(dependency.resolves, Resolves::Folder(_));
        if has_path == wants_path || dependency.kind == DependencyKind::Shared {
            continue;
        }
        let name = dependency.key.clone();
        let problem = if wants_path {
            OffPolicy::Hosted {
                name,
                path: package.manifest.folder.relative(&member.manifest.folder),
            }
        } else {
            OffPolicy::Path {
                name,
                range: member.version().map_or("any".into(), |version| format!("^{version}")),
            }
        };
        context.report(dependency.key_span.clone(), problem);
    }
}
