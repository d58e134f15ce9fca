//! Writing a new changeset.

mod template;

use std::cmp::Reverse;
use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexMap;
use relative_path::{RelativePath, RelativePathBuf};
use semver::Version;

pub(crate) use template::artifact_types;

use crate::changeset::{self, Changeset, NewChangeset, NewTarget};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result};
use crate::plan::may_move;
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
    #[error("Changesets could not read a changeset that has `{0}`")]
    #[diagnostic(help("leave it out, or run `mc init` to move from Changesets to `mc`"))]
    BeyondChangesets(&'static str),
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
    let packages = workspace.packages().filter(|package| may_move(workspace, package));
    let packages = packages.map(|package| Candidate {
        target: Target::Package(package.index),
        changed: touched.contains(&package.index),
    });
    let groups = workspace
        .groups
        .iter()
        // The groups of a Changesets config have no names that their owner would know.
        .filter(|_| workspace.config.translation.is_none())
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
        mut changeset: NewChangeset,
        output: Option<RelativePathBuf>,
    ) -> Result<Self> {
        let mut problems = Diagnostics::default();
        let mut read_back =
            Changeset::parse(Arc::new(Source::new("the new changeset", changeset.text())))?;
        let aims = workspace.aims(&mut read_back, &mut problems);
        problems.extend(aims.iter().filter_map(|aim| going_backwards(workspace, aim)));
        if changeset.templated {
            problems.ok(template::start(workspace, &mut changeset, &aims));
        }
        if workspace.config.translation.is_some() {
            changeset.targets = lone_bumps(workspace, &aims, &mut problems);
        }
        let text = changeset.text();
        if let Some(path) = &output {
            match changeset::id_at(path) {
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

/// `aims` in the only terms that Changesets reads: a bump for each package.
fn lone_bumps(workspace: &Workspace, aims: &[Aim], problems: &mut Diagnostics) -> Vec<NewTarget> {
    if aims.iter().any(|aim| aim.version.is_some()) {
        problems.push(ChangeError::BeyondChangesets("version"));
    }
    if aims.iter().any(|aim| !aim.caused_by.is_empty()) {
        problems.push(ChangeError::BeyondChangesets("caused_by"));
    }
    let mut bumps = IndexMap::new();
    for aim in aims {
        for member in workspace.members(aim.target) {
            let bump = bumps.entry(&workspace[*member].id).or_insert(aim.bump);
            *bump = aim.bump.max(*bump);
        }
    }
    let target = |(id, bump): (&String, _)| NewTarget {
        id: id.clone(),
        bump: Some(bump),
        ..NewTarget::default()
    };
    bumps.into_iter().map(target).collect()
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
