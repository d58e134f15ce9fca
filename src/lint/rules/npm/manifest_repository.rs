//! `npm/manifest-repository`

use crate::lint::context::ManifestContext;
use crate::lint::rule::Check;
use relative_path::RelativePath;

use super::tables;
use crate::ecosystem::Ecosystem;
use crate::lint::Rule;
use crate::lint::options::Setting;
use crate::lint::rules::common::repository;
use crate::text::{Node, Splice};

pub(super) const RULE: Rule = Rule {
    id: "npm/manifest-repository",
    summary: "A `repository` that is not the package's page under `[source]`",
    explanation: "\
The registry links to this address. It should be the repository that `[source]` names, followed \
by the package's folder if that is not the root. The fix writes it. No preset turns this rule \
on, and it needs `[source]`. npm's own form passes too: a table with the repository's `url` and \
the package's `directory`.",
    bad: r#"{
  "name": "app",
  "version": "1.0.0",
  "repository": "https://github.com/acme/old"
}
"#,
    good: r#"{
  "name": "app",
  "version": "1.0.0",
  "repository": "https://github.com/acme/tools/tree/main/packages/app"
}
"#,
    options: &[Setting::FIX],
    check: Check::Manifest(Ecosystem::Npm, check),
};

fn check(context: &mut ManifestContext) {
    let written = context.root().get("repository");
    if written.is_some_and(|table| names_the_folder(context, table)) {
        return;
    }
    let address = written.map(|node| node.get("url").unwrap_or(node));
    let found = address.and_then(|node| Some((node.as_str()?, node.span.clone())));
    repository::check(context, found, |context, wanted| {
        let text = serde_json::Value::from(wanted).to_string();
        let splice = match address {
            Some(node) if node.is_table() => return None,
            Some(node) => Splice { span: node.span.clone(), text },
            None => tables::set(&context.package.manifest.document, "repository", &text)?,
        };
        Some(vec![splice])
    });
}

/// Whether `table` is npm's own `{ "url": "git+….git", "directory": "…" }` for this package.
fn names_the_folder(context: &ManifestContext, table: &Node) -> bool {
    let text = |key| table.get(key).and_then(Node::as_str).unwrap_or_default();
    let url = text("url").trim_start_matches("git+").trim_end_matches(".git");
    context.workspace.config.forge.as_ref().is_some_and(|forge| forge.url() == url)
        && RelativePath::new(text("directory")).normalize() == context.package.manifest.folder
}
