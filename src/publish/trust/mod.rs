//! Trusted publishing: whether this CI job is the one that the registry was told about.
//!
//! Only the registry can refuse a token. This says beforehand that it will, and asks no server.

mod alignment;
mod misalignment;
mod run;
mod tagging;
mod triggers;
mod uploads;
mod workflow;

use serde::Serialize;

pub(crate) use self::alignment::misalignments;
use self::run::{Run, variable};
use crate::config::{Provider, Trusted};
use crate::workspace::{Package, Workspace};

const CRATES_ACTION: &str = "rust-lang/crates-io-auth-action";
const DART_ACTION: &str = "dart-lang/setup-dart";

/// Why the registry would not trust this job. Each says what to do about it.
#[derive(Debug, thiserror::Error)]
enum Obstacle {
    #[error(
        "trusted publishing works only in CI: publish from there, or set `trusted_publishing = false` to use a token"
    )]
    OutsideCi,
    #[error(
        "`{registry}` trusts no job on {provider}: set `trusted_publishing = false`, and use a token"
    )]
    Provider { registry: String, provider: Provider },
    #[error("`trusted_publishing` expects the {key} `{expected}`, but this job has {}", found.as_ref().map_or("none".into(), |found| format!("`{found}`")))]
    Differs { key: &'static str, expected: String, found: Option<String> },
    #[error(
        "the environment `{0}` cannot be confirmed, since no workflow file in this checkout has the running job"
    )]
    UnknownJob(String),
    #[error(
        "this job cannot ask for an identity token: add `id-token: write` to its `permissions`"
    )]
    NoPermission,
    #[error("this job has no identity token: add `{0}` to its `id_tokens`")]
    NoToken(&'static str),
    #[error("pub.dev trusts only a run on a tag: start this workflow from the package's tag")]
    NoTag,
    #[error("`{registry}` trusts no run that `{event}` started: use another trigger")]
    Event { registry: String, event: String },
    #[error("npm trusts no self-hosted runner: run this job on a hosted one")]
    SelfHosted,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Status {
    Disabled,
    Configured,
    ManualActionRequired,
}

/// How trusted publishing stands for one package.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Report {
    status: Status,
    repository: Option<String>,
    workflow: Option<String>,
    environment: Option<String>,
    /// The page on which the registry is told whom to trust.
    setup_url: Option<String>,
    pub(crate) message: String,
    /// Whether there is no job to compare with.
    #[serde(skip)]
    pub(crate) is_outside_ci: bool,
}

impl Report {
    /// Whether the package must not be uploaded from here.
    pub(crate) fn blocks(&self) -> bool {
        self.status == Status::ManualActionRequired
    }

    fn disabled(message: &str) -> Self {
        Self {
            status: Status::Disabled,
            repository: None,
            workflow: None,
            environment: None,
            setup_url: None,
            message: message.into(),
            is_outside_ci: false,
        }
    }
}

/// Compares the running job with what the config says that `registry` trusts.
pub(crate) fn check(workspace: &Workspace, package: &Package, registry: &str) -> Report {
    let Some(mut trusted) = package.settings().and_then(|own| own.publish.trusted()) else {
        return Report::disabled("trusted publishing is not configured");
    };
    if registry == "go_proxy" {
        return Report::disabled("a Go module is published by its tag, with no token");
    }
    let forge = workspace.config.forge.as_ref();
    trusted.repository =
        trusted.repository.or(forge.map(|forge| format!("{}/{}", forge.owner, forge.repo)));
    let run = Run::current();
    let obstacles = match &run {
        None => vec![Obstacle::OutsideCi],
        Some(run) if !trusts(registry, run.provider) => {
            vec![Obstacle::Provider { registry: registry.into(), provider: run.provider }]
        }
        Some(run) => {
            let mut obstacles = differences(workspace, &trusted, run, registry);
            obstacles.extend(broken_rules(run, registry));
            obstacles
        }
    };
    let mut sentences: Vec<_> = obstacles.iter().map(Obstacle::to_string).collect();
    if obstacles.is_empty() {
        sentences.push("this job matches `trusted_publishing`".into());
    }
    sentences.extend(exchange(registry, run.as_ref().map(|run| run.provider)));
    Report {
        status: if obstacles.is_empty() {
            Status::Configured
        } else {
            Status::ManualActionRequired
        },
        repository: trusted.repository,
        workflow: trusted.workflow,
        environment: trusted.environment,
        setup_url: setup_url(registry, package.name()),
        message: sentences.join("; "),
        is_outside_ci: run.is_none(),
    }
}

/// Whether `registry` takes the identity tokens of `provider`. A private one may take any.
fn trusts(registry: &str, provider: Provider) -> bool {
    match registry {
        "jsr" | "pub_dev" => provider == Provider::Github,
        "npm" | "crates_io" | "pypi" => matches!(provider, Provider::Github | Provider::Gitlab),
        _ => true,
    }
}

fn differences(
    workspace: &Workspace,
    trusted: &Trusted,
    run: &Run,
    registry: &str,
) -> Vec<Obstacle> {
    let differs = |key, expected: &String, found: &Option<String>| Obstacle::Differs {
        key,
        expected: expected.clone(),
        found: found.clone(),
    };
    let is_repository = |expected: &str| {
        run.repository.as_deref().is_some_and(|own| {
            // npm alone minds the letter case.
            own == expected || registry != "npm" && own.eq_ignore_ascii_case(expected)
        })
    };
    let repository = trusted.repository.iter().filter(|expected| !is_repository(expected));
    let workflow = trusted.workflow.iter().filter(|expected| !run.is_workflow(expected));
    let environment = trusted.environment.as_ref().and_then(|expected| match run.provider {
        Provider::Gitlab => {
            let found = variable("CI_ENVIRONMENT_NAME");
            (found.as_ref() != Some(expected)).then(|| differs("environment", expected, &found))
        }
        _ => match running_jobs(workspace, run).as_slice() {
            [] => Some(Obstacle::UnknownJob(expected.clone())),
            jobs if jobs.iter().any(|job| job.may_run_in(expected)) => None,
            [job, ..] => {
                Some(differs("environment", expected, &job.environment().map(str::to_owned)))
            }
        },
    });
    repository
        .map(|expected| differs("repository", expected, &run.repository))
        .chain(workflow.map(|expected| differs("workflow", expected, &run.workflow)))
        .chain(environment)
        .collect()
}

/// The jobs that this one can be. GitHub has no variable for the environment, so the file must tell.
fn running_jobs(workspace: &Workspace, run: &Run) -> Vec<workflow::Job> {
    let document = run.workflow.as_ref().and_then(|name| workflow::read(workspace, name).ok()?);
    let jobs = document.map(|document| workflow::jobs(workspace, &document)).unwrap_or_default();
    let id = variable("GITHUB_JOB");
    let (named, others): (Vec<_>, Vec<_>) =
        jobs.into_iter().partition(|job| Some(&job.id) == id.as_ref());
    if named.is_empty() {
        // The job may be in a workflow of another repository.
        return others.into_iter().filter(|job| job.calls().is_some()).collect();
    }
    named
}

/// What the registry asks of every job, whatever the config says.
fn broken_rules(run: &Run, registry: &str) -> Vec<Obstacle> {
    if run.provider == Provider::Gitlab {
        let tokens = [("npm", "NPM_ID_TOKEN"), ("pypi", "PYPI_ID_TOKEN")].into_iter();
        let missing = tokens.filter(|(user, name)| *user == registry && variable(name).is_none());
        return missing.map(|(_, name)| Obstacle::NoToken(name)).collect();
    }
    let may_ask = ["ACTIONS_ID_TOKEN_REQUEST_URL", "ACTIONS_ID_TOKEN_REQUEST_TOKEN"]
        .iter()
        .all(|name| variable(name).is_some());
    let event = variable("GITHUB_EVENT_NAME").filter(|event| match registry {
        "crates_io" => ["pull_request_target", "workflow_run"].contains(&event.as_str()),
        "pub_dev" => !["push", "workflow_dispatch"].contains(&event.as_str()),
        _ => false,
    });
    let self_hosted = variable("RUNNER_ENVIRONMENT").as_deref() == Some("self-hosted");
    let obstacles = [
        (!may_ask).then_some(Obstacle::NoPermission),
        (registry == "pub_dev" && run.tag.is_none()).then_some(Obstacle::NoTag),
        event.map(|event| Obstacle::Event { registry: registry.into(), event }),
        (registry == "npm" && self_hosted).then_some(Obstacle::SelfHosted),
    ];
    obstacles.into_iter().flatten().collect()
}

/// Who gets the registry's token, where the client does not.
fn exchange(registry: &str, provider: Option<Provider>) -> Option<String> {
    Some(match (registry, provider.unwrap_or_default()) {
        ("crates_io", Provider::Gitlab) => {
            "cargo exchanges no identity token, so an earlier command must, and set `CARGO_REGISTRY_TOKEN`".into()
        }
        ("crates_io", Provider::Github) => format!(
            "cargo exchanges no identity token, so run `{CRATES_ACTION}` first and pass its token as `CARGO_REGISTRY_TOKEN`"
        ),
        ("pub_dev", Provider::Github) => {
            format!("dart asks for no identity token, so run `{DART_ACTION}` first")
        }
        _ => return None,
    })
}

fn setup_url(registry: &str, name: &str) -> Option<String> {
    Some(match registry {
        "npm" => format!("https://www.npmjs.com/package/{name}/access"),
        "crates_io" => format!("https://crates.io/crates/{name}/settings"),
        "jsr" => format!("https://jsr.io/{name}/settings"),
        "pub_dev" => format!("https://pub.dev/packages/{name}/admin"),
        "pypi" => format!("https://pypi.org/manage/project/{name}/settings/publishing/"),
        _ => return None,
    })
}
