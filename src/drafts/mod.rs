//! Changesets drafted from a branch's commits. Each commit gets one once, or a reason why not.

mod dependencies;
mod message;
mod names;
mod reverts;

use std::collections::{BTreeSet, HashMap};

use relative_path::{RelativePath, RelativePathBuf};
use serde::Serialize;

use self::message::Message;
use self::names::Names;
use crate::change::Checked;
use crate::changeset::{self, NewChangeset, NewTarget};
use crate::diagnostic::{Diagnostics, Problem, Result, quoted};
use crate::doctor::DEFAULT_RELEASE_COMMIT_GREP;
use crate::ecosystem::Ecosystem;
use crate::git::{History, Logged, Repository};
use crate::text::{Edit, Edits};
use crate::version::Bump;
use crate::workspace::{Package, PackageIndex, Workspace};
use crate::{affected, ledger};

/// The subject that Changesets gives its release commits.
const CHANGESETS_RELEASE: &str = "Version Packages";

#[derive(Debug, Problem, thiserror::Error)]
#[error("that is in the draft for {commit}, `{subject}`")]
#[diagnostic(help("reword the commit, or add a changeset to it by hand"))]
struct Undraftable {
    commit: String,
    subject: String,
}

#[derive(Default, Serialize)]
pub(crate) struct Drafts {
    pub(crate) changesets: Vec<Drafted>,
    pub(crate) skipped: Vec<Skipped>,
}

#[derive(Serialize)]
pub(crate) struct Drafted {
    pub(crate) path: RelativePathBuf,
    pub(crate) content: String,
    commit: String,
    subject: String,
    packages: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct Skipped {
    pub(crate) commit: String,
    pub(crate) subject: String,
    reason: Reason,
    pub(crate) message: String,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
enum Reason {
    Merge,
    Release,
    Reverted,
    AlreadyDrafted,
    OwnChangeset,
    NotConventional,
    NoPackage,
    NoRuntimeDependency,
    NoRelease,
    Filtered,
}

/// The ids and contents of a commit's drafts, or else why it has none.
type Verdict = Result<Vec<(String, NewChangeset)>, (Reason, String)>;

struct Branch<'a> {
    workspace: &'a Workspace,
    log: Vec<Logged>,
    names: Names,
    reverts: HashMap<usize, usize>,
    /// The packages to draft for; all if there are none.
    only: &'a BTreeSet<PackageIndex>,
}

impl Drafts {
    /// For the commits since the merge base with `base`, or else with the default branch.
    pub(crate) fn new(
        workspace: &Workspace,
        repository: &Repository,
        base: Option<&str>,
        only: &BTreeSet<PackageIndex>,
    ) -> Result<Self> {
        let fork = repository.fork_point(base)?;
        let mut history = History::open(repository, RelativePath::new(""))?;
        let log = repository.log(&mut history, &fork)?;
        let (forked_at, own) =
            (history.at(&fork)?.commit().authored_at, repository.changed_since(Some(&fork))?);
        let names = Names::new(workspace, &log, forked_at, own.iter().map(AsRef::as_ref))?;
        let reverts = reverts::pairs(repository, &fork, &log)?;
        let branch = Branch { workspace, log, names, reverts, only };

        let (mut drafts, mut problems) = (Self::default(), Diagnostics::default());
        for (at, logged) in branch.log.iter().enumerate() {
            let (commit, subject) = (logged.commit.sha.clone(), logged.commit.subject().to_owned());
            let verdict = match branch.excuse(at) {
                Some(excuse) => Err(excuse),
                None => branch.draft(at, dependencies::changed(workspace, &mut history, logged)?),
            };
            match verdict {
                Err((reason, message)) => {
                    drafts.skipped.push(Skipped { commit, subject, reason, message })
                }
                Ok(changesets) => drafts.changesets.extend(changesets.into_iter().filter_map(
                    |(id, changeset)| {
                        let packages =
                            changeset.targets.iter().map(|target| target.id.clone()).collect();
                        let checked = problems.ok(Checked::new(workspace, changeset, None));
                        let Some(Checked { text: content, .. }) = checked else {
                            let commit = logged.commit.short_sha().into();
                            problems.push(Undraftable { commit, subject: subject.clone() });
                            return None;
                        };
                        let path = RelativePath::new(changeset::FOLDER).join(format!("{id}.md"));
                        Some(Drafted {
                            path,
                            content,
                            commit: commit.clone(),
                            subject: subject.clone(),
                            packages,
                        })
                    },
                )),
            }
        }
        problems.into_warnings().map(|_| drafts)
    }

    pub(crate) fn edits(&self) -> Edits {
        let create = |draft: &Drafted| (draft.path.clone(), Edit::Create(draft.content.clone()));
        self.changesets.iter().map(create).collect()
    }
}

impl Branch<'_> {
    /// Why the commit needs no draft, whatever it changes.
    fn excuse(&self, at: usize) -> Option<(Reason, String)> {
        let logged = &self.log[at];
        if logged.is_merge {
            return Some((Reason::Merge, "it is a merge".into()));
        }
        if let Some(&other) = self.reverts.get(&at) {
            let verb = if other < at { "reverts" } else { "is reverted by" };
            let pending = &self.workspace.pending.changes;
            let mut drafts = self.names.drafts(at);
            let stale = drafts.find(|id| pending.iter().any(|change| change.changeset.id == *id));
            let advice = stale.map(|id| format!("; delete its draft `{id}`")).unwrap_or_default();
            let other = self.log[other].commit.short_sha();
            return Some((Reason::Reverted, format!("it {verb} {other}{advice}")));
        }
        let whole = self.names.stem(at).id(None);
        if self.names.drafts(at).any(|id| id == whole) {
            return Some(self.already_drafted(at));
        }
        if self.is_release(logged) {
            return Some((Reason::Release, "it is a release".into()));
        }
        // `git commit --all` may sweep up the draft of an earlier commit.
        let own = names::written(logged).find(|id| !self.names.is_draft(id))?;
        Some((Reason::OwnChangeset, format!("it brings the changeset `{own}`")))
    }

    fn already_drafted(&self, at: usize) -> (Reason, String) {
        (Reason::AlreadyDrafted, format!("it was drafted as {}", quoted(self.names.drafts(at))))
    }

    fn is_release(&self, logged: &Logged) -> bool {
        let (config, subject) = (&self.workspace.config, logged.commit.subject());
        let requests = config.pull_requests();
        let marker = config.doctor.release_commit_grep.as_str();
        let starts = [DEFAULT_RELEASE_COMMIT_GREP, CHANGESETS_RELEASE, requests.commit_subject()];
        starts.iter().any(|start| subject.starts_with(start))
            || !marker.is_empty() && subject.contains(marker)
            || logged.changes.iter().any(|change| change.path.starts_with(ledger::FOLDER))
    }

    /// `packages` are those whose dependencies the commit changes.
    fn draft(&self, at: usize, mut packages: BTreeSet<PackageIndex>) -> Verdict {
        let (workspace, logged) = (self.workspace, &self.log[at]);
        let message = Message::of(&logged.commit);
        let skip = |reason, words: &str| Err((reason, words.to_owned()));
        // `build!: bump Node to 20` and `fix(deps): load plugins lazily` only look like updates.
        let is_fix = matches!(message.change_type.as_deref(), Some("fix" | "perf"));
        let is_own_work = if message.names_deps {
            (message.is_breaking || is_fix) && sources(logged).next().is_some()
        } else {
            message.is_breaking
        };
        let change_type = match &message.change_type {
            _ if message.is_update && !packages.is_empty() => {
                if is_own_work {
                    packages.extend(affected::packages_of(workspace, &sources(logged).collect()));
                }
                "deps"
            }
            _ if message.is_update && !is_own_work => {
                return skip(
                    Reason::NoRuntimeDependency,
                    "it changes no package's runtime dependencies",
                );
            }
            None => return skip(Reason::NotConventional, "it is not a conventional commit"),
            Some(change_type) => {
                let paths = logged.changes.iter().map(|change| change.path.clone()).collect();
                packages.extend(affected::packages_of(workspace, &paths));
                change_type
            }
        };
        if packages.is_empty() {
            return skip(Reason::NoPackage, "it touches no package that can be released");
        }
        let word = if message.is_breaking { "breaking" } else { change_type };
        let mut targets: Vec<_> = packages
            .into_iter()
            .filter_map(|it| Some((it, target(&workspace[it], word)?)))
            .collect();
        let all = targets.len();
        if all == 0 {
            return skip(Reason::NoRelease, &format!("the type `{word}` releases nothing"));
        }
        targets.retain(|(package, _)| self.only.is_empty() || self.only.contains(package));
        if targets.is_empty() {
            return skip(Reason::Filtered, "it is for other packages");
        }

        let changeset = |targets| NewChangeset {
            targets,
            summary: message.summary.into(),
            details: message.details.clone(),
            plain: workspace.config.policy.is_changesets(),
            ..NewChangeset::default()
        };
        let (stem, drafted) = (self.names.stem(at), self.names.drafts(at).collect::<BTreeSet<_>>());
        let is_whole = targets.len() == all && drafted.is_empty();
        let targets = targets.into_iter().map(|(_, target)| target);
        if is_whole {
            return Ok(vec![(stem.id(None), changeset(targets.collect()))]);
        }
        // One for each package, so that a later run can tell which are left.
        let parts = targets.map(|target| (stem.id(Some(&target.id)), changeset(vec![target])));
        let parts: Vec<_> = parts.filter(|(id, _)| !drafted.contains(id.as_str())).collect();
        if parts.is_empty() { Err(self.already_drafted(at)) } else { Ok(parts) }
    }
}

/// The files of a commit that an update of dependencies would leave alone.
fn sources(logged: &Logged) -> impl Iterator<Item = RelativePathBuf> {
    let is_bookkeeping = |name: &str| {
        let mut adapters = Ecosystem::ALL.into_iter().map(Ecosystem::adapter);
        name == "pnpm-workspace.yaml"
            || adapters
                .any(|it| [it.manifest_names(), it.lockfile_names()].concat().contains(&name))
    };
    let paths = logged.changes.iter().map(|change| change.path.clone());
    paths.filter(move |path| !path.file_name().is_some_and(is_bookkeeping))
}

/// What a commit of the type `word` asks for `package`, if that is a release.
fn target(package: &Package, word: &str) -> Option<NewTarget> {
    let target = NewTarget { id: package.id.clone(), ..NewTarget::default() };
    if let Some(known) = package.settings()?.types.get(word) {
        let change_type = Some(known.name.clone());
        return (known.bump != Bump::None).then_some(NewTarget { change_type, ..target });
    }
    // These keep their meaning where a config has taken the type away.
    let bump = match word {
        "breaking" => Bump::Major,
        "feat" => Bump::Minor,
        "deps" | "fix" | "perf" => Bump::Patch,
        _ => return None,
    };
    Some(NewTarget { bump: Some(bump), ..target })
}
