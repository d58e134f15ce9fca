//! What the steps of one command share.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use relative_path::{PathExt, RelativePath, RelativePathBuf};

use super::variables::Variables;
use super::{Inputs, Output};
use crate::changeset::NewChangeset;
use crate::config::Config;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::git::Repository;
use crate::process::Screen;
use crate::release::Prepared;
use crate::text::Edits;
use crate::transaction::{Site, Writer};
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
#[error("an earlier run was interrupted, so some files may be half released")]
#[diagnostic(
    severity(Warning),
    help("the next command that writes, such as `mc release`, recovers first")
)]
struct Interrupted;

#[derive(Debug, Problem, thiserror::Error)]
#[error("this step needs git, but the workspace is in no repository")]
#[diagnostic(help("run it in a clone, or make one with `git init`"))]
struct NoRepository;

/// How long a piece of work may take.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Pace {
    /// Usually over in a moment.
    Quick,
    /// Waits for another program or for a server.
    Slow,
}

/// The front end, as a step sees it.
pub(crate) trait Host {
    /// Work has begun, and lasts until the next call or the end of the command.
    fn working(&self, what: &str, pace: Pace);

    fn warn(&self, warning: &Diagnostic);

    /// Tells the user something that is neither a result nor a problem.
    fn note(&self, line: &str);

    /// Prints the results so far and takes them out, unless they are part of a JSON document.
    fn show(&self, output: &mut Output);

    /// Makes room for another program's output. `None` if that must not be shown.
    fn screen(&self) -> Option<Screen>;

    /// Asks a person for what `changeset` lacks. `None` if there is no one to ask.
    fn complete(
        &self,
        workspace: &Workspace,
        changeset: NewChangeset,
        defaults: &crate::changeset::NewTarget,
    ) -> Result<Option<NewChangeset>>;
}

pub(crate) struct Session<'a> {
    pub(crate) host: &'a dyn Host,
    pub(crate) site: Site,
    pub(crate) dry_run: bool,
    /// The name of the workflow that is running.
    pub(crate) command: String,
    pub(crate) output: Output,
    /// What the workflow's templates can see.
    pub(super) variables: Variables,
    /// Whether a later step of the workflow commits the release.
    pub(super) commits_later: bool,
    /// Temporary files that last until the workflow ends.
    pub(super) scratch: Vec<tempfile::TempPath>,
    /// Set once a step has prepared a release, or has found a saved one.
    pub(super) prepared: Option<Arc<Prepared>>,
    /// Where that is saved, if not in the state folder.
    prepared_at: Option<PathBuf>,
    root: PathBuf,
    config: Arc<Config>,
    workspace: Option<Arc<Workspace>>,
    /// Whether files may have changed since the config and the workspace were read.
    stale: bool,
    writer: Option<Arc<Writer>>,
    warned: HashSet<String>,
}

impl<'a> Session<'a> {
    pub(crate) fn new(
        host: &'a dyn Host,
        root: PathBuf,
        config: Arc<Config>,
        dry_run: bool,
    ) -> Self {
        let repository = Repository::discover(&root);
        Self {
            host,
            site: Site::new(&root, repository.as_ref().map(Repository::git_dir)),
            dry_run,
            command: String::new(),
            output: Output::default(),
            variables: Variables::default(),
            commits_later: false,
            scratch: Vec::new(),
            prepared: None,
            prepared_at: None,
            root,
            config,
            workspace: None,
            stale: false,
            writer: None,
            warned: HashSet::new(),
        }
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn repository(&self) -> Result<Repository> {
        Ok(Repository::discover(&self.root).ok_or(NoRepository)?)
    }

    /// The config as it is now, if it has no errors. For steps that need no manifest.
    pub(crate) fn sound_config(&mut self) -> Result<Arc<Config>> {
        self.refresh();
        self.warn(&self.config.problems.clone().into_warnings()?);
        Ok(Arc::clone(&self.config))
    }

    fn refresh(&mut self) {
        if std::mem::take(&mut self.stale) {
            self.config = Arc::new(Config::load(&self.root));
            self.workspace = None;
        }
    }

    /// The workspace as it is now, with whatever problems it has. It is read again only after a write.
    pub(crate) fn workspace(&mut self) -> Arc<Workspace> {
        self.refresh();
        if self.workspace.is_none() && self.writer.is_none() && self.site.interrupted() {
            self.warn(&Interrupted.into());
        }
        let workspace = self.workspace.get_or_insert_with(|| {
            self.host.working("Reading the workspace", Pace::Quick);
            Arc::new(Workspace::read(&self.root, Arc::clone(&self.config)))
        });
        Arc::clone(workspace)
    }

    /// The workspace, if its config and manifests are sound. Its changesets need not be.
    pub(crate) fn packages(&mut self) -> Result<Arc<Workspace>> {
        let workspace = self.workspace();
        self.warn(&workspace.problems.clone().into_warnings()?);
        Ok(workspace)
    }

    /// Takes the lock for the rest of the command, after recovering from a run that was killed.
    /// Call this before [`Self::workspace`]: what was read earlier may be out of date. `None` in a dry run.
    pub(crate) fn writer(&mut self) -> Result<Option<Arc<Writer>>> {
        if self.writer.is_none() && !self.dry_run {
            let (writer, recovered) = self.site.lock()?;
            self.stale |= self.workspace.is_some() || recovered.iter().next().is_some();
            self.warn(&recovered);
            self.writer = Some(Arc::new(writer));
        }
        Ok(self.writer.clone())
    }

    /// Writes `edits` in one transaction. A dry run only checks that they could be written.
    pub(crate) fn apply(&mut self, edits: &Edits) -> Result<()> {
        let Some(writer) = self.writer()? else { return self.site.check(edits) };
        self.files_changed();
        writer.apply(edits)
    }

    /// Lets another process write. A later step that writes takes the lock again.
    pub(super) fn unlock(&mut self) {
        self.writer = None;
    }

    /// This command's release, or else the saved one if it is still in the working tree and
    /// uncommitted. It is empty after a `PrepareRelease` that was allowed to find nothing.
    pub(crate) fn prepared(&mut self) -> Result<Option<Arc<Prepared>>> {
        if self.prepared.is_none() {
            let saved = Prepared::load(&self.prepared_path(), &*self.packages()?)?;
            self.prepared = (!saved.is_empty()).then(|| Arc::new(saved));
        }
        Ok(self.prepared.clone())
    }

    /// Obeys a step's `prepared_release` input, for the rest of the command.
    pub(super) fn keep_prepared_at(&mut self, inputs: &Inputs) {
        if let Some(path) = inputs.text("prepared_release") {
            self.prepared_at = Some(self.root.join(path));
        }
    }

    pub(super) fn prepared_path(&self) -> PathBuf {
        self.prepared_at.clone().unwrap_or_else(|| Prepared::default_path(&self.site))
    }

    /// Makes later steps see what this one wrote.
    pub(crate) fn files_changed(&mut self) {
        self.stale = true;
    }

    /// Passes on the warnings that this command has not shown yet.
    pub(crate) fn warn(&mut self, warnings: &Diagnostics) {
        for warning in warnings.iter().filter(|warning| self.warned.insert(warning.to_string())) {
            self.host.warn(warning);
        }
    }

    /// A path from the command line, which is absolute or starts at the workspace root.
    pub(crate) fn relative(&self, path: &str) -> RelativePathBuf {
        let from_root = Some(Path::new(path))
            .filter(|path| path.is_absolute())
            .and_then(|path| path.relative_to(&self.root).ok());
        from_root.unwrap_or_else(|| RelativePath::new(path).normalize())
    }
}
