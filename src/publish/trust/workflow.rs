//! A workflow file of GitHub Actions, as far as publishing goes.

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::triggers::Triggers;
use crate::diagnostic::Diagnostic;
use crate::text::{Document, Format, Limit, Node, Span};
use crate::workspace::Workspace;

pub(super) const FOLDER: &str = ".github/workflows";

/// GitHub's own limit on workflows that call each other.
const DEEPEST_CALL: usize = 10;

/// A job that runs steps, or that calls a workflow of another repository.
#[derive(Clone, Debug)]
pub(super) struct Job {
    pub(super) id: String,
    pub(super) document: Arc<Document>,
    pub(super) node: Node,
    id_span: Span,
    /// The job that calls this one's workflow.
    pub(super) caller: Option<Box<Job>>,
}

/// The workflow `name`, which may be given with its folder.
pub(super) fn read(workspace: &Workspace, name: &str) -> Result<Option<Arc<Document>>, Diagnostic> {
    let path = from_top(workspace, &path(name));
    workspace.files.document(&path, Format::Yaml, Limit::Authored)
}

/// Where the workflow `name` is, from the top of the repository.
pub(super) fn path(name: &str) -> String {
    format!("{FOLDER}/{}", file_name(name))
}

/// Whether `document` runs only as a part of other workflows.
pub(super) fn is_only_called(document: &Document) -> bool {
    document.root.get("on").is_some_and(|on| Triggers(on).events() == ["workflow_call"])
}

/// The way from the workspace root to `path`, which starts at the top of the repository.
pub(super) fn from_top(workspace: &Workspace, path: &str) -> RelativePathBuf {
    let prefix = workspace.repository.as_ref().map(|found| found.prefix.as_relative_path());
    prefix.unwrap_or(RelativePath::new("")).relative(path)
}

pub(super) fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Whether only a run can tell what `text` stands for.
pub(super) fn is_computed(text: &str) -> bool {
    text.contains("${{")
}

/// The jobs of `document`, with those of the repository's own reusable workflows for their callers.
pub(super) fn jobs(workspace: &Workspace, document: &Arc<Document>) -> Vec<Job> {
    jobs_below(workspace, document, None)
}

fn jobs_below(workspace: &Workspace, document: &Arc<Document>, caller: Option<&Job>) -> Vec<Job> {
    let entries = document.root.get("jobs").map_or(&[][..], Node::entries);
    let expand = |job: Job| {
        let is_new = |inner: &Arc<Document>| {
            job.chain().count() < DEEPEST_CALL
                && job.chain().all(|link| link.document.path() != inner.path())
        };
        let local = job.calls().filter(|name| name.starts_with("./"));
        match local.and_then(|name| read(workspace, name).ok()?).filter(is_new) {
            Some(inner) => jobs_below(workspace, &inner, Some(&job)),
            None => vec![job],
        }
    };
    let jobs = entries.iter().map(|entry| Job {
        id: entry.key.clone(),
        document: Arc::clone(document),
        node: entry.node.clone(),
        id_span: entry.key_span.clone(),
        caller: caller.cloned().map(Box::new),
    });
    jobs.flat_map(expand).collect()
}

impl Job {
    /// This job, then each that leads to it.
    pub(super) fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |job| job.caller.as_deref())
    }

    pub(super) fn report(&self, problem: impl Into<Diagnostic>) -> Diagnostic {
        self.document.source.report(self.id_span.clone(), problem)
    }

    pub(super) fn steps(&self) -> &[Node] {
        self.node.get("steps").map_or(&[], Node::items)
    }

    /// Whether a step uses `action`, or an action of this repository, which may use it.
    pub(super) fn may_use(&self, action: &str) -> bool {
        let mut used = self.steps().iter().filter_map(|step| step.get("uses")?.as_str());
        used.any(|name| name.starts_with(action) || name.starts_with("./"))
    }

    /// A job's `permissions` replace its workflow's, and a called job has at most its caller's.
    pub(super) fn may_ask_for_token(&self) -> bool {
        self.chain().all(|job| {
            let stated = job.node.get("permissions").or(job.document.root.get("permissions"));
            stated.map_or(job.caller.is_some(), |permissions| {
                permissions.as_str() == Some("write-all")
                    || permissions.get("id-token").and_then(Node::as_str) == Some("write")
            })
        })
    }

    /// The reusable workflow that does this job's work.
    pub(super) fn calls(&self) -> Option<&str> {
        self.node.get("uses")?.as_str()
    }

    /// The environment that it runs in, or that it hands to the workflow that it calls.
    pub(super) fn environment(&self) -> Option<&str> {
        let node = self.node.get("environment").or(self.node.at(&["with", "environment"]))?;
        Some(self.resolve(node.get("name").unwrap_or(node).as_str()?))
    }

    /// `text`, or what the caller passes if `text` is just an input.
    pub(super) fn resolve<'a>(&'a self, text: &'a str) -> &'a str {
        let passed = || {
            let name = text.strip_prefix("${{")?.strip_suffix("}}")?.trim();
            let (name, caller) = (name.strip_prefix("inputs.")?, self.caller.as_ref()?);
            Some(caller.resolve(caller.node.at(&["with", name])?.as_str()?))
        };
        passed().unwrap_or(text)
    }

    /// Whether it may run in the environment `name`, whose letter case GitHub ignores.
    pub(super) fn may_run_in(&self, name: &str) -> bool {
        self.environment().is_some_and(|own| is_computed(own) || own.eq_ignore_ascii_case(name))
    }
}
