//! From a plan to the edits that carry it out, and from those to the disk.
//!
//! [`Described::new`] only reads, so a dry run is the real run without [`Described::upload`] and
//! [`Described::apply`].

mod branch;
mod changelogs;
mod commit;
mod consumption;
mod github;
mod lockfiles;
mod origins;
mod outline;
mod prepared;
mod ranges;
mod snapshots;
mod summary;
mod traces;
mod validation;
mod versioned_files;

use std::collections::HashMap;
use std::path::Path;

use jiff::Timestamp;
use relative_path::RelativePathBuf;

pub(crate) use branch::{ledger_branch, request_branch};
pub(crate) use commit::{CommitOptions, CommitStatus, ReleaseCommit, may_commit};
pub(crate) use outline::{Outline, Stage};
pub(crate) use prepared::Prepared;
pub(crate) use snapshots::{note_snapshot, refuse_over_snapshot};
pub(crate) use summary::{AimSummary, ChangesetSummary, History, Revision, Summary};
pub(crate) use validation::{preview, validate, validate_inputs};

use crate::changelog;
use crate::config::Forge;
use crate::diagnostic::{Diagnostics, Result, Severity};
use crate::git::Provenance;
use crate::http::Waiting;
use crate::plan::Plan;
use crate::screenshots::Screenshots;
use crate::text::{Draft, Edits};
use crate::transaction::{Site, Writer};
use crate::workspace::Workspace;

/// A release, worked out to the last byte.
pub(crate) struct Described {
    pub(crate) edits: Edits,
    pub(crate) summary: Summary,
    pub(crate) warnings: Diagnostics,
    screenshots: Option<Screenshots>,
    commands: lockfiles::Commands,
    traces: traces::Traces,
}

impl Described {
    pub(crate) fn new(plan: &Plan, site: &Site, now: Timestamp) -> Result<Self> {
        let workspace = plan.workspace;
        let (mut draft, mut problems) = (Draft::default(), Diagnostics::default());
        let checked_out = || workspace.repository.as_ref()?.checked_out().ok()?;
        let (provenance, (commands, base_commit)) = rayon::join(
            || provenance(workspace),
            || (edit_versions(plan, &mut draft, &mut problems), checked_out()),
        );
        // History only adorns the notes, so a release goes on without it.
        let mut provenance = problems
            .ok(provenance.map_err(|error| error.with_severity(Severity::Warning)))
            .unwrap_or_default();

        let github = github::repository(workspace);
        problems.extend(ask_forge(workspace, github.as_ref(), &mut provenance));
        let screenshots = Screenshots::of(plan, site, &mut problems);
        let links = screenshots.as_ref().map(|links| links as &dyn changelog::Relink);
        let context = changelog::Context {
            plan,
            provenance: &provenance,
            github: github.as_ref(),
            links,
            now,
        };
        let mut entries = problems.ok(context.entries()).unwrap_or_default();
        if !plan.kind.writes_changelogs() {
            entries.clear();
        }
        let uploads = screenshots.as_ref().map(Screenshots::list).unwrap_or_default();
        let finish = || {
            changelogs::insert(&context, &entries, site, &mut draft, &mut problems);
            problems.ok(consumption::consume(plan, &mut draft));
            for target in plan.targets.iter().filter(|_| !plan.kind.is_snapshot()) {
                problems.ok(workspace.note_tag(target.target, &target.tag, &mut draft));
            }
            problems.ok(draft.finish()).unwrap_or_default()
        };
        let (edits, summary) = rayon::join(finish, || Summary::new(&context, &entries, uploads));
        problems.extend(workspace.check_sparse(&edits));
        if problems.has_errors() {
            problems.ok(site.check(&edits));
        }
        let summary = summary.map(|summary| summary.with_files(&edits));
        let traces = traces::Traces::of(plan, &edits, base_commit, now);
        match (summary, problems.into_warnings()) {
            (Ok(summary), Ok(warnings)) => {
                Ok(Self { edits, summary, warnings, screenshots, commands, traces })
            }
            (Err(problems), Ok(_)) | (_, Err(problems)) => Err(problems),
        }
    }

    /// Uploads the screenshots. Comes before [`Self::apply`], so that a failure leaves no trace.
    pub(crate) fn upload(&self, site: &Site, working: Waiting) -> Result<()> {
        let Some(screenshots) = &self.screenshots else { return Ok(()) };
        site.check(&self.edits)?;
        screenshots.upload(working)
    }

    /// Writes the edits and runs the lockfile commands, or leaves everything as it was. `announce`
    /// hears of each command before it starts.
    ///
    /// The release is saved at `state`, after the `earlier` ones that await the same commit. A
    /// snapshot is not, since it is never committed.
    pub(crate) fn apply(
        &mut self,
        writer: &Writer,
        earlier: &Prepared,
        state: &Path,
        announce: impl FnMut(&str),
    ) -> Result<()> {
        // Before the first edit: recovery from a kill may keep the edits, and then needs this too.
        let save = || self.save(earlier, state);
        let transaction = writer.begin_after(save, &self.edits, &self.commands.lockfiles)?;
        if let Err(mut problems) = self.commands.run(announce) {
            if problems.ok(transaction.roll_back()).is_some() {
                problems.push(lockfiles::RolledBack);
            }
            return Err(problems);
        }
        let lockfiles = transaction.changed_guarded();
        if !lockfiles.is_empty() {
            let changed = &mut self.summary.changed_files;
            changed.extend(lockfiles);
            changed.sort();
            changed.dedup();
            self.save(earlier, state)?;
        }
        transaction.commit()
    }

    fn save(&self, earlier: &Prepared, state: &Path) -> Result<()> {
        if self.summary.outline.is_snapshot() {
            return Ok(());
        }
        earlier.save_with(&self.traces, &self.summary, state)
    }

    /// Adds this release to those that await a commit, unless it changes nothing.
    pub(crate) fn join(self, mut earlier: Prepared) -> Prepared {
        if !self.edits.is_empty() {
            earlier.push(self.traces, self.summary);
        }
        earlier
    }
}

/// Who added each pending changeset, and in which commit.
pub(crate) fn provenance(workspace: &Workspace) -> Result<HashMap<RelativePathBuf, Provenance>> {
    let paths: Vec<_> =
        workspace.pending.changes.iter().map(|change| change.changeset.path()).collect();
    workspace
        .repository
        .as_ref()
        .map_or_else(|| Ok(HashMap::new()), |repository| repository.provenance(&paths))
}

/// Adds what the forge knows to `provenance`, and returns the warnings.
pub(crate) fn ask_forge(
    workspace: &Workspace,
    github: Option<&Forge>,
    provenance: &mut HashMap<RelativePathBuf, Provenance>,
) -> Diagnostics {
    let forge = workspace.config.forge.as_ref().or(github.filter(|it| github::is_trusted(it)));
    forge.map(|forge| origins::add(forge, provenance)).unwrap_or_default()
}

/// Edits every place that holds a version or a range. Returns the commands that finish the job.
fn edit_versions(
    plan: &Plan,
    draft: &mut Draft,
    problems: &mut Diagnostics,
) -> lockfiles::Commands {
    if !plan.kind.writes_manifests() {
        return lockfiles::Commands::default();
    }
    for release in plan.moves() {
        let package = release.package;
        if let Some(field) = &package.manifest.version {
            draft.set(field, &package.spell(&release.next));
        } else if let Some(place) = &package.dynamic_version {
            draft.splice(&place.source, place.span.clone(), package.spell(&release.next));
        }
    }
    let claimed = versioned_files::apply(plan, draft, problems);
    let ranges = ranges::rewrite(plan, &claimed, draft, problems);
    lockfiles::update(plan, &claimed.followers, ranges, draft, problems)
}
