//! The ways in which the config, the tags and the workflow files can disagree.

use crate::config::Provider;
use crate::diagnostic::Problem;

#[derive(Debug, Problem, thiserror::Error)]
pub(super) enum Misalignment {
    #[error("the workflow `{file}`, which is to publish `{id}`, does not exist")]
    #[diagnostic(help(
        "add it; if it was renamed, change `trusted_publishing.workflow` and the registry's record"
    ))]
    Missing { id: String, file: String },
    #[error("`{id}` is published by a reusable workflow, but its identity is that of the caller")]
    #[diagnostic(help(
        "name the calling workflow in `trusted_publishing.workflow` and in the registry's record"
    ))]
    Reusable { id: String },
    #[error("`{registry}` trusts no job on {provider}, so `{id}` cannot be published that way")]
    #[diagnostic(help("set `trusted_publishing = false`, and use a token"))]
    Provider { id: String, registry: String, provider: Provider },
    #[error("the job that publishes `{id}` lacks `id-token: write`")]
    #[diagnostic(help("add it to the `permissions` of the job, and of any job that calls it"))]
    NoPermission { id: String },
    #[error("no job has the `id_tokens` that it takes to publish `{id}`")]
    #[diagnostic(help("add them to the job that publishes"))]
    NoTokens { id: String },
    #[error("the job that publishes `{id}` does not run in the environment `{environment}`")]
    #[diagnostic(help("give it `environment: {environment}`"))]
    Environment { id: String, environment: String },
    #[error("the tags of `{id}`, such as `{tag}`, do not start the workflow that publishes it")]
    #[diagnostic(help("change the tag filter, or the `version_format`, so that they agree"))]
    MissesTag { id: String, tag: String },
    #[error("the tag `{tag}` of `{other}` also starts the job that publishes `{id}`")]
    #[diagnostic(help("narrow the tag filter, or give the job an `if` on `github.ref`"))]
    ForeignTag { id: String, other: String, tag: String },
    #[error("`{id}` is published from a tag, but `mc` makes none for it")]
    #[diagnostic(severity(Warning), help("set `tag = true` on it, or on its group"))]
    Untagged { id: String },
    #[error("pub.dev trusts only a run on a tag, but no tag starts the workflow of `{id}`")]
    #[diagnostic(help("publish it from a workflow whose `on.push.tags` matches `{tag}`"))]
    NoTagTrigger { id: String, tag: String },
    #[error("pub.dev cannot take the tags of `{id}`, such as `{tag}`")]
    #[diagnostic(help(
        "use a `version_format` with the package's own version, and else only letters, digits and `-._/`"
    ))]
    UnfitTag { id: String, tag: String },
    #[error("`mc publish` gets no token for `{id}`, since this job does not run `{action}`")]
    #[diagnostic(help("run that action first, or set `mode = \"external\"`"))]
    NoExchange { id: String, action: &'static str },
    #[error("this step publishes `{id}`, which `mc publish` would publish too")]
    #[diagnostic(severity(Warning), help("set `mode = \"external\"` in its `publish` table"))]
    NotBuiltin { id: String },
    #[error("`mc publish` skips `{id}`, since its `mode` is `external`")]
    #[diagnostic(severity(Warning), help("add a step that publishes it, or remove the `mode`"))]
    NotExternal { id: String },
    #[error("this step publishes from `{found}`, but `{id}` is in `{folder}`")]
    #[diagnostic(help("change its `working-directory`, or add a job for the package"))]
    Folder { id: String, folder: String, found: String },
    #[error("this workflow is to publish `{id}`, but names only other packages")]
    #[diagnostic(help("add a job for it, or change `trusted_publishing.workflow`"))]
    Omitted { id: String },
}
