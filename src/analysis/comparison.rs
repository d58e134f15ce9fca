//! Which packages are compared, and between which points.

use std::collections::BTreeSet;

use super::baseline::{Base, Baselines};
use super::{Analysis, Level, analyze};
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::git::{Point, Repository};
use crate::workspace::{Package, PackageIndex, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
#[error("this shallow clone may lack the last release of `{id}`, so it is compared with `{base}`")]
#[diagnostic(
    severity(Warning),
    help("run `git fetch --unshallow --tags`, or check out with `fetch-depth: 0`")
)]
struct Shallow {
    id: String,
    base: String,
}

/// By default every package, from its last release to the working tree.
#[derive(Default)]
pub(crate) struct Request<'a> {
    /// Packages and groups, by any of their names.
    pub(crate) packages: Vec<String>,
    pub(crate) from: Option<&'a str>,
    /// The default branch.
    pub(crate) main: Option<&'a str>,
    pub(crate) head: Option<&'a str>,
    pub(crate) level: Level,
}

pub(crate) struct Comparison<'a> {
    workspace: &'a Workspace,
    repository: &'a Repository,
    bases: Vec<(&'a Package, Base)>,
    /// Those with no release to compare with. Their base is `main`.
    unreleased: BTreeSet<PackageIndex>,
    /// Where the head left the default branch.
    pub(crate) main: Base,
    pub(crate) head: Point,
    level: Level,
    pub(crate) warnings: Diagnostics,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(
        workspace: &'a Workspace,
        repository: &'a Repository,
        request: &Request,
    ) -> Result<Self> {
        let packages = chosen(workspace, &request.packages)?;
        let head = repository.commit_named(request.head.unwrap_or("HEAD"))?;
        let main = match request.main {
            Some(main) => main.into(),
            None => repository.default_branch()?.unwrap_or_else(|| "HEAD".into()),
        };
        let main = Base::fork(repository, &main, &head)?;
        let from = request.from.map(|from| Base::fork(repository, from, &head)).transpose()?;

        let mut baselines = Baselines::new(workspace, repository, &head)?;
        let (mut bases, mut unreleased) = (Vec::new(), BTreeSet::new());
        for package in packages {
            let base = match &from {
                Some(from) => Some(baselines.with_version(from, package)),
                None => baselines.last_release(package)?,
            };
            if base.is_none() {
                unreleased.insert(package.index);
            }
            bases.push((package, base.unwrap_or_else(|| main.clone())));
        }
        let lacking = unreleased.first().filter(|_| repository.is_shallow());
        let warnings = lacking
            .map(|first| {
                Shallow { id: workspace[*first].id.clone(), base: main.name.clone() }.into()
            })
            .unwrap_or_default();
        let head = request.head.map_or(Point::WorkingTree, |_| Point::Commit(head.clone()));
        let level = request.level;
        Ok(Self { workspace, repository, bases, unreleased, main, head, level, warnings })
    }

    /// Whether `package` is compared with a release, or with what stands in for one by request.
    pub(crate) fn has_release(&self, package: &Package) -> bool {
        !self.unreleased.contains(&package.index)
    }

    pub(crate) fn run(&self) -> Result<Vec<Analysis<'a>>> {
        self.between(&self.bases, &self.head)
    }

    /// The same in two steps: from each release to the default branch, and from there to the head.
    pub(crate) fn halves(&self) -> Result<(Vec<Analysis<'a>>, Vec<Analysis<'a>>)> {
        let released = self.bases.iter().filter(|(package, _)| self.has_release(package));
        let from_main = self.bases.iter().map(|(package, _)| (*package, self.main.clone()));
        Ok((
            self.between(&released.cloned().collect::<Vec<_>>(), &self.main.point)?,
            self.between(&from_main.collect::<Vec<_>>(), &self.head)?,
        ))
    }

    fn between(&self, bases: &[(&'a Package, Base)], head: &Point) -> Result<Vec<Analysis<'a>>> {
        analyze(self.workspace, self.repository, bases, head, self.level)
    }
}

fn chosen<'a>(workspace: &'a Workspace, words: &[String]) -> Result<Vec<&'a Package>> {
    let mut problems = Diagnostics::default();
    let targets = words.iter().filter_map(|word| problems.ok(workspace.find_loosely(word)));
    let members: BTreeSet<_> = targets.flat_map(|target| workspace.members(target)).collect();
    problems.into_warnings()?;
    let is_chosen = |package: &&Package| words.is_empty() || members.contains(&package.index);
    Ok(workspace.packages().filter(is_chosen).collect())
}
