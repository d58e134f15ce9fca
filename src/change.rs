//! Writing a new changeset.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};
use semver::Version;

use crate::changeset::{self, Changeset, NewChangeset};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::text::Source;
use crate::transaction::Site;
use crate::workspace::{Aim, Owners, Target, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
enum ChangeError {
    #[error("`{0}` already exists")]
    #[diagnostic(help("give another `--output`, or leave it out to have a free name picked"))]
    Exists(RelativePathBuf),
    #[error("a changeset named `{0}` was already released")]
    #[diagnostic(help("give another `--output`, or leave it out to have a free name picked"))]
    Released(String),
    #[error("`{id}` is already at {current}")]
    #[diagnostic(help("give a `--version` above that"))]
    Backwards { id: String, current: Version },
    #[error("no release will read `{0}`")]
    #[diagnostic(
        severity(Warning),
        help("a changeset is a `.md` file directly inside `.changeset/`")
    )]
    Astray(RelativePathBuf),
}

/// A package or group that a changeset could name.
pub(crate) struct Candidate {
    pub(crate) target: Target,
    /// Whether this branch has touched its files.
    pub(crate) changed: bool,
}

/// Everything that can be released, with what this branch has touched first.
pub(crate) fn candidates(workspace: &Workspace) -> Vec<Candidate> {
    // This only orders a list, so a repository that cannot be compared is no reason to stop.
    let paths =
        workspace.repository.as_ref().and_then(|repository| repository.changed_paths(None).ok());
    let owners = Owners::new(workspace);
    let touched: HashSet<_> = paths
        .iter()
        .flatten()
        .flat_map(|path| owners.of(path))
        .map(|package| package.index)
        .collect();
    let packages = workspace.packages().filter(|package| package.version.is_some());
    let packages = packages.map(|package| Candidate {
        target: Target::Package(package.index),
        changed: touched.contains(&package.index),
    });
    let groups = workspace
        .groups
        .iter()
        .map(|group| Candidate { target: Target::Group(group.index), changed: false });
    let mut candidates: Vec<_> = packages.chain(groups).collect();
    candidates.sort_by_key(|candidate| Reverse(candidate.changed));
    candidates
}

/// A new changeset that a release would accept.
pub(crate) struct Checked<'a> {
    workspace: &'a Workspace,
    changeset: NewChangeset,
    output: Option<RelativePathBuf>,
    pub(crate) text: String,
    pub(crate) warnings: Diagnostics,
}

impl<'a> Checked<'a> {
    /// Reads `changeset` back as a release would, so that a mistake shows now.
    pub(crate) fn new(
        workspace: &'a Workspace,
        changeset: NewChangeset,
        output: Option<RelativePathBuf>,
    ) -> Result<Self> {
        let (text, mut problems) = (changeset.text(), Diagnostics::default());
        let read_back = Changeset::parse(Arc::new(Source::new("the new changeset", &text)))?;
        let aims = workspace.aims(&read_back, &mut problems);
        problems.extend(aims.iter().filter_map(|aim| going_backwards(workspace, aim)));
        if let Some(path) = &output {
            match path
                .file_name()
                .and_then(changeset::id_of)
                .filter(|_| path.parent() == Some(changeset::FOLDER.as_ref()))
            {
                Some(id) if workspace.pending.ledger.has(id) => {
                    problems.push(ChangeError::Released(id.into()))
                }
                Some(_) => {}
                None => problems.push(ChangeError::Astray(path.clone())),
            }
        }
        Ok(Self { workspace, changeset, output, text, warnings: problems.into_warnings()? })
    }

    /// Creates the file, under a name that no pending or released changeset has.
    pub(crate) fn write(&self, site: &Site) -> Result<RelativePathBuf> {
        self.place(|path| site.create(path, &self.text))
    }

    /// Where [`Self::write`] would put the file.
    pub(crate) fn free_path(&self, site: &Site) -> Result<RelativePathBuf> {
        self.place(|path| Ok(!site.resolve(path)?.to_path(self.workspace.root()).exists()))
    }

    fn place(&self, take: impl Fn(&RelativePath) -> Result<bool>) -> Result<RelativePathBuf> {
        if let Some(path) = &self.output {
            let exists = || Diagnostic::new(ChangeError::Exists(path.clone())).in_file(path).into();
            return take(path)?.then(|| path.clone()).ok_or_else(exists);
        }
        let pending = &self.workspace.pending;
        // A prerelease may have moved a changeset aside, which frees its path but not its name.
        let is_carried = |name: &str| pending.carried().any(|change| change.changeset.id == name);
        let mut names =
            self.changeset.names().filter(|name| !pending.ledger.has(name) && !is_carried(name));
        loop {
            let name = names.next().expect("the names never end");
            let path = RelativePath::new(changeset::FOLDER).join(format!("{name}.md"));
            if take(&path)? {
                return Ok(path);
            }
        }
    }
}

/// The error for an explicit version that one of the packages has already reached.
fn going_backwards(workspace: &Workspace, aim: &Aim) -> Option<Diagnostic> {
    let version = aim.version.as_ref()?;
    workspace.members(aim.target).iter().find_map(|member| {
        let package = &workspace[*member];
        let current = package.version()?;
        let rises = package.ecosystem().adapter().is_above(version, current);
        let (id, current) = (package.id.clone(), current.clone());
        (!rises).then(|| ChangeError::Backwards { id, current }.into())
    })
}
