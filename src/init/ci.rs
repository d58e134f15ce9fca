//! The CI files of each provider, from the templates beside this file.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::File;
use super::tools::Tools;
use crate::config::Provider;
use crate::template;
use crate::workspace::Workspace;

const TEMPLATES: [(&str, &str); 5] = [
    ("steps", include_str!("templates/steps.jinja")),
    ("check", include_str!("templates/check.jinja")),
    ("release", include_str!("templates/release.jinja")),
    ("publish-dart", include_str!("templates/publish-dart.jinja")),
    ("gitlab-ci", include_str!("templates/gitlab-ci.jinja")),
];

/// The files that check requests to `branch`, and release from it.
pub(super) fn files(workspace: &Workspace, provider: Provider, branch: &str) -> Vec<File> {
    let tools = Tools::of(workspace);
    // pub.dev trusts only a run on a tag, so Dart packages get a workflow of their own.
    let dart_apart = provider == Provider::Github && tools.published.contains("dart");
    let names: &[_] = match provider {
        Provider::Gitlab => &["gitlab-ci"],
        _ if dart_apart => &["check", "release", "publish-dart"],
        _ => &["check", "release"],
    };
    let mut environment = template::environment();
    let syntax = SyntaxConfig::builder().trim_blocks(true).keep_trailing_newline(true).build();
    environment.set_syntax(syntax.expect("the delimiters are the usual ones"));
    for (name, text) in TEMPLATES {
        // `${{` opens an expression of the CI, which is not for Jinja.
        let text = text.replace("${{", "${{ '{{' }}");
        environment.add_template_owned(name, text).expect("the built-in templates are valid");
    }
    let variables = context! {
        provider => provider.to_string(),
        dart_apart,
        tokens => context! {
            cargo => "CARGO_REGISTRY_TOKEN",
            npm => "NPM_TOKEN",
            deno => "JSR_TOKEN",
            dart => "PUB_TOKEN",
            python => "UV_PUBLISH_TOKEN",
        },
        branch => serde_json::Value::from(branch).to_string(),
        install => concat!("cargo install mc-release --locked --version ", env!("CARGO_PKG_VERSION")),
        ..Value::from(Serde(&tools))
    };
    let file = |name: &&str| {
        let path = match (provider, *name) {
            (Provider::Gitlab, _) => format!(".{name}.yml"),
            (_, "check") => format!(".{provider}/workflows/changesets.yml"),
            _ => format!(".{provider}/workflows/{name}.yml"),
        };
        let content =
            environment.get_template(name).and_then(|found| found.render(variables.clone()));
        File { path: path.into(), content: content.expect("the built-in templates render") }
    };
    names.iter().map(file).collect()
}
