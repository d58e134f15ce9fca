//! Whether the workflow files can publish each package in the way that its registry trusts.

use std::sync::Arc;

use relative_path::RelativePath;

use super::misalignment::Misalignment;
use super::uploads::{self, Aim, Upload};
use super::workflow::{self, Job};
use super::{tagging, trusts};
use crate::config::{self, Provider, Publish, PublishMode, Trusted};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ecosystem::Ecosystem;
use crate::text::{Document, Format, Limit, Node};
use crate::workspace::{Package, Workspace};

/// A package whose config asks for trusted publishing.
pub(super) struct Enrolled<'a> {
    pub(super) workspace: &'a Workspace,
    pub(super) package: &'a Package,
    pub(super) registry: &'a str,
    trusted: Trusted,
    mode: PublishMode,
}

/// A job that may publish a package, and the step that does, if one can be told.
pub(super) type Publisher<'a> = (&'a Job, Option<&'a Upload>);

/// A workflow that an event starts.
struct Workflow {
    document: Arc<Document>,
    jobs: Vec<Job>,
    uploads: Vec<Upload>,
}

/// Everything in the repository that stands in the way of trusted publishing.
pub(crate) fn misalignments(workspace: &Workspace) -> Diagnostics {
    let mut problems = Diagnostics::default();
    let enrolled: Vec<_> =
        workspace.packages().filter_map(|package| Enrolled::new(workspace, package)).collect();
    if enrolled.is_empty() {
        return problems;
    }
    let provider = workspace.config.forge.as_ref().map(|forge| forge.provider).unwrap_or_default();
    let folder = workflow::from_top(workspace, workflow::FOLDER);
    let files = problems.ok(workspace.files.list(&folder)).unwrap_or_default();
    let workflows: Vec<_> = files
        .iter()
        .filter(|file| matches!(RelativePath::new(&file.name).extension(), Some("yml" | "yaml")))
        .filter_map(|file| workflow::read(workspace, &file.name).ok()?)
        .filter(|document| !workflow::is_only_called(document))
        .map(|document| Workflow::new(workspace, document))
        .collect();
    for one in &enrolled {
        match provider {
            _ if !trusts(one.registry, provider) => {
                let (id, registry) = (one.id(), one.registry.into());
                problems.push(in_config(Misalignment::Provider { id, registry, provider }));
            }
            Provider::Github => one.check_github(&workflows, &mut problems),
            Provider::Gitlab => one.check_gitlab(&mut problems),
            // Only a private registry trusts these, by rules of its own.
            Provider::Gitea | Provider::Forgejo => {}
        }
    }
    problems
}

pub(super) fn in_config(problem: Misalignment) -> Diagnostic {
    Diagnostic::new(problem).in_file(config::FILE.as_ref())
}

impl Workflow {
    fn new(workspace: &Workspace, document: Arc<Document>) -> Self {
        let jobs = workflow::jobs(workspace, &document);
        let uploads = jobs.iter().flat_map(|job| uploads::of(workspace, job)).collect();
        Self { document, jobs, uploads }
    }
}

impl<'a> Enrolled<'a> {
    fn new(workspace: &'a Workspace, package: &'a Package) -> Option<Self> {
        let publish = &package.settings()?.publish;
        let trusted =
            publish.trusted().filter(|_| publish.is_enabled() && !package.manifest.private)?;
        let registry = registry(package, publish)?;
        Some(Self { workspace, package, registry, trusted, mode: publish.mode() })
    }

    pub(super) fn id(&self) -> String {
        self.package.id.clone()
    }

    fn missing(&self, path: &str) -> Diagnostic {
        Diagnostic::new(Misalignment::Missing { id: self.id(), file: path.into() })
            .in_file(&workflow::from_top(self.workspace, path))
    }

    fn check_github(&self, workflows: &[Workflow], problems: &mut Diagnostics) {
        problems.extend(tagging::check_spelling(self));
        let Some(name) = &self.trusted.workflow else {
            return self.check_unnamed(workflows, problems);
        };
        let document = match workflow::read(self.workspace, name) {
            Ok(Some(document)) => document,
            Ok(None) => return problems.push(self.missing(&workflow::path(name))),
            Err(unreadable) => return problems.push(unreadable),
        };
        if workflow::is_only_called(&document) {
            let problem = Diagnostic::new(Misalignment::Reusable { id: self.id() });
            return problems.push(problem.in_file(document.path()));
        }
        let workflow = Workflow::new(self.workspace, document);
        let mut publishers = self.publishers(&workflow);
        if publishers.is_empty() {
            problems.extend(workflow.uploads.iter().find_map(|upload| self.passed_over(upload)));
            // A script may do it, in any job.
            publishers = workflow.jobs.iter().map(|job| (job, None)).collect();
        }
        self.check_workflow(&workflow, &publishers, problems);
    }

    /// Where the config names no workflow, those that visibly publish the package count.
    fn check_unnamed(&self, workflows: &[Workflow], problems: &mut Diagnostics) {
        let found = workflows.iter().map(|workflow| (workflow, self.publishers(workflow)));
        let found: Vec<_> = found.filter(|(_, publishers)| !publishers.is_empty()).collect();
        if found.is_empty() {
            let is_astray = |upload: &&Upload| {
                !self.workspace.packages.iter().any(|any| upload.takes(self.workspace, any))
            };
            let uploads = workflows.iter().flat_map(|workflow| &workflow.uploads);
            let mut astray = uploads.filter(|upload| upload.client.is_some()).filter(is_astray);
            problems.extend(astray.find_map(|upload| self.passed_over(upload)));
        }
        // One that is right will do: the others may publish previews, with a token.
        let verdicts = found.iter().map(|(workflow, publishers)| {
            let mut problems = Diagnostics::default();
            self.check_workflow(workflow, publishers, &mut problems);
            problems
        });
        problems.extend(verdicts.min_by_key(|found| found.iter().count()).unwrap_or_default());
    }

    fn publishers<'w>(&self, workflow: &'w Workflow) -> Vec<Publisher<'w>> {
        let uploads = workflow.uploads.iter();
        let own = uploads.filter(|upload| upload.takes(self.workspace, self.package));
        own.map(|upload| (&upload.job, Some(upload))).collect()
    }

    /// Why `upload`, which looks meant for this package, does not take it.
    fn passed_over(&self, upload: &Upload) -> Option<Diagnostic> {
        let shown = |folder: &RelativePath| match folder.as_str() {
            "" => ".".to_owned(),
            folder => folder.to_owned(),
        };
        let id = self.id();
        let problem = match (upload.client, &upload.aim) {
            (Some(ecosystem), _) if ecosystem != self.package.ecosystem() => return None,
            (None, _) if self.mode == PublishMode::External => Misalignment::NotExternal { id },
            (_, Aim::Folder(found)) => {
                let folder = shown(&self.package.manifest.folder);
                Misalignment::Folder { id, folder, found: shown(found) }
            }
            _ => Misalignment::Omitted { id },
        };
        Some(upload.job.document.report(&upload.node, problem))
    }

    fn check_workflow(
        &self,
        workflow: &Workflow,
        publishers: &[Publisher],
        problems: &mut Diagnostics,
    ) {
        let verdicts = publishers.iter().map(|publisher| (*publisher, self.check_job(*publisher)));
        let Some((publisher, faults)) = verdicts.min_by_key(|(_, faults)| faults.len()) else {
            let problem = Diagnostic::new(Misalignment::NoPermission { id: self.id() });
            return problems.push(problem.in_file(workflow.document.path()));
        };
        problems.extend(faults);
        problems.extend(tagging::check_triggers(self, &workflow.document, publisher));
    }

    fn check_job(&self, (job, upload): Publisher) -> Vec<Diagnostic> {
        let environment = self.trusted.environment.clone().filter(|name| !job.may_run_in(name));
        let is_native = upload.is_some_and(|upload| upload.client.is_some());
        let action = match self.registry {
            _ if is_native || upload.is_none() => None,
            "crates_io" => Some(super::CRATES_ACTION),
            "pub_dev" => Some(super::DART_ACTION),
            _ => None,
        };
        let faults = [
            (!job.may_ask_for_token()).then(|| Misalignment::NoPermission { id: self.id() }),
            environment.map(|environment| Misalignment::Environment { id: self.id(), environment }),
            action
                .filter(|action| !job.may_use(action))
                .map(|action| Misalignment::NoExchange { id: self.id(), action }),
        ];
        let mut faults: Vec<_> = faults.into_iter().flatten().map(|one| job.report(one)).collect();
        if let Some(upload) = upload.filter(|_| is_native && self.mode == PublishMode::Builtin) {
            let problem = Misalignment::NotBuiltin { id: self.id() };
            faults.push(job.document.report(&upload.node, problem));
        }
        faults
    }

    fn check_gitlab(&self, problems: &mut Diagnostics) {
        let Some(name) = &self.trusted.workflow else { return };
        let path = workflow::from_top(self.workspace, name);
        let document = match self.workspace.files.document(&path, Format::Yaml, Limit::Authored) {
            Ok(Some(document)) if document.root.get("include").is_none() => document,
            // The job may be in an included file.
            Ok(Some(_)) => return,
            Ok(None) => return problems.push(self.missing(name)),
            Err(unreadable) => return problems.push(unreadable),
        };
        let values = |key| document.root.entries().iter().filter_map(move |job| job.node.get(key));
        let has_environment = |name: &String| {
            let mut names =
                values("environment").filter_map(|node| node.get("name").unwrap_or(node).as_str());
            names.any(|own| own == name || own.contains('$'))
        };
        let environment = self.trusted.environment.clone().filter(|name| !has_environment(name));
        let faults = [
            values("id_tokens").next().is_none().then(|| Misalignment::NoTokens { id: self.id() }),
            environment.map(|environment| Misalignment::Environment { id: self.id(), environment }),
        ];
        problems
            .extend(faults.into_iter().flatten().map(|one| Diagnostic::new(one).in_file(&path)));
    }
}

/// Where `package` goes, by the config and the manifest alone. A Go module needs no trust.
fn registry<'a>(package: &'a Package, publish: &'a Publish) -> Option<&'a str> {
    let root = &package.manifest.document.root;
    let (public, own) = match package.ecosystem() {
        Ecosystem::Cargo => {
            ("crates_io", root.at(&["package", "publish"]).and_then(|list| list.items().first()))
        }
        Ecosystem::Npm => ("npm", root.at(&["publishConfig", "registry"])),
        Ecosystem::Dart => ("pub_dev", root.get("publish_to")),
        Ecosystem::Deno => ("jsr", None),
        Ecosystem::Python => ("pypi", None),
        Ecosystem::Go => return None,
    };
    let name = publish.registry.as_deref().or(own.and_then(Node::as_str)).unwrap_or(public);
    Some(match name.trim_start_matches("https://").trim_end_matches('/') {
        "pub.dev" | "crates.io" | "crates-io" => public,
        _ => name,
    })
}
