//! The CI job that this process runs in, as its variables tell.

use std::env;

use super::workflow;
use crate::config::Provider;

pub(super) struct Run {
    pub(super) provider: Provider,
    pub(super) repository: Option<String>,
    /// The file that started the run, from the top of the repository.
    pub(super) workflow: Option<String>,
    pub(super) tag: Option<String>,
}

/// A variable that is set, and not empty.
pub(super) fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

impl Run {
    pub(super) fn current() -> Option<Self> {
        // Gitea and Forgejo set GitHub's variables too.
        let marks = [
            ("FORGEJO_ACTIONS", Provider::Forgejo),
            ("GITEA_ACTIONS", Provider::Gitea),
            ("GITHUB_ACTIONS", Provider::Github),
            ("GITLAB_CI", Provider::Gitlab),
        ];
        let is_set = |name| variable(name).is_some_and(|value| value != "false");
        let (_, provider) = marks.into_iter().find(|(name, _)| is_set(name))?;
        if provider == Provider::Gitlab {
            return Some(Self {
                provider,
                repository: variable("CI_PROJECT_PATH"),
                workflow: variable("CI_CONFIG_PATH"),
                tag: variable("CI_COMMIT_TAG"),
            });
        }
        // As in `owner/repo/.github/workflows/file.yml@ref`, where the ref may hold `@` too.
        let workflow = variable("GITHUB_WORKFLOW_REF").and_then(|reference| {
            Some(reference.split('@').next()?.splitn(3, '/').last()?.to_owned())
        });
        let tag = match variable("GITHUB_REF") {
            Some(name) => name.strip_prefix("refs/tags/").map(str::to_owned),
            None => variable("GITHUB_REF_NAME")
                .filter(|_| variable("GITHUB_REF_TYPE").as_deref() == Some("tag")),
        };
        Some(Self { provider, repository: variable("GITHUB_REPOSITORY"), workflow, tag })
    }

    pub(super) fn is_workflow(&self, configured: &str) -> bool {
        self.workflow.as_deref().is_some_and(|own| match self.provider {
            Provider::Gitlab => own == configured,
            _ => workflow::file_name(own) == workflow::file_name(configured),
        })
    }
}
