//! Uploads what a survey found missing, one package at a time.

use std::io;
use std::time::{Duration, Instant};

use super::client::Ran;
use super::registries::Verdict;
use super::report::{Mode, Outcome, Report, Status};
use super::survey::{Publisher, Survey, Upload, in_words, readme};
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::http::longest_wait;
use crate::process::{self, after_colon};

/// How often a registry may ask us to wait for one upload.
const RATE_LIMITS: usize = 5;
/// The longest pause between two looks at an index that lags.
const SLOWEST_POLL: Duration = Duration::from_secs(15);

#[derive(Debug, Problem, thiserror::Error)]
enum UploadError {
    #[error("cannot publish {what}{}", after_colon(output))]
    #[diagnostic(help(
        "mend what the client names, and run this again; what is done is not repeated"
    ))]
    Refused { what: String, output: String },
    #[error("cannot publish {0}: the rate limit holds after {RATE_LIMITS} waits")]
    #[diagnostic(help("run this again in {1} s or more; what is done is not repeated"))]
    StillLimited(String, u64),
    #[error("`{id}` is published, but {registry} does not show it after {seconds} s")]
    #[diagnostic(help(
        "run this again in a few minutes, or raise `MC_MAX_WAIT_SECONDS`; what is done is not repeated"
    ))]
    Lagging { id: String, registry: String, seconds: u64 },
    #[error("cannot make a folder for the placeholder")]
    #[diagnostic(help("check the permissions and the free space of the temporary folder"))]
    NoScratch(#[source] io::Error),
}

/// Why a package is not in its registry.
enum Setback {
    /// Packages that do not depend on it can go on.
    Own(Diagnostics),
    /// The run must stop.
    General(Diagnostics),
}

impl Publisher<'_> {
    /// `save` is given the report before the first upload, and whenever it changes. Returns the warnings.
    pub(crate) fn upload(
        &self,
        survey: &mut Survey,
        save: &dyn Fn(&Report) -> Result<()>,
    ) -> Result<Diagnostics> {
        let Survey { report, uploads, problems } = survey;
        let mut problems = problems.clone();
        problems.ok(save(report));
        if self.dry_run {
            return problems.into_warnings();
        }
        let first = report.packages.len() - uploads.len();
        let mut stopped = problems.has_errors();
        for (position, upload) in uploads.iter().enumerate() {
            if stopped {
                break;
            }
            let (before, rest) = report.packages[first..].split_at_mut(position);
            let (outcome, mut needed) = (&mut rest[0], upload.after.iter().map(|at| &before[*at]));
            if let Some(lacking) = needed.find(|other| !other.status.is_there()) {
                let id = &lacking.package;
                outcome.settle(Status::Blocked, format!("it needs `{id}`, which is not published"));
                continue;
            }
            if let Err(setback) = self.send(upload, outcome) {
                stopped = matches!(setback, Setback::General(_)) || process::interrupted();
                let (Setback::Own(found) | Setback::General(found)) = setback;
                outcome.settle(Status::Failed, in_words(&found));
                problems.extend(found);
            }
            stopped |= problems.ok(save(report)).is_none();
            let outcome = &report.packages[first + position];
            let is_needed = uploads.iter().any(|other| other.after.contains(&position));
            if !stopped && is_needed && outcome.status.is_there() {
                stopped = problems.ok(self.await_index(upload, outcome)).is_none();
            }
        }
        for outcome in report.packages.iter_mut().filter(|it| it.status == Status::Planned) {
            outcome.settle(Status::Blocked, "the run stopped before its turn");
        }
        problems.ok(save(report));
        problems.into_warnings()
    }

    fn send(&self, upload: &Upload, outcome: &mut Outcome) -> Result<(), Setback> {
        let registry = outcome.registry.clone();
        let what = format!("`{}` {} to {registry}", outcome.package, outcome.version);
        let mut waits = 0;
        loop {
            (self.progress)(&format!("Publishing {} {}", outcome.package, outcome.version));
            let (verdict, ran) = self.attempt(upload).map_err(Setback::Own)?;
            let output = ran.as_ref().map(Ran::last_words).unwrap_or_default();
            if let Some(ran) = ran {
                outcome.keep(ran);
            }
            match verdict {
                Verdict::Published => {
                    outcome.settle(Status::Published, format!("sent to {registry}"))
                }
                Verdict::AlreadyThere => {
                    outcome.settle(Status::SkippedExisting, format!("{registry} has it"));
                }
                Verdict::Failed => {
                    return Err(Setback::Own(UploadError::Refused { what, output }.into()));
                }
                Verdict::RateLimited(wait) if waits == RATE_LIMITS => {
                    let limited = UploadError::StillLimited(what, wait.as_secs());
                    return Err(Setback::General(limited.into()));
                }
                Verdict::RateLimited(wait) => {
                    waits += 1;
                    let waited =
                        self.http.patience.wait(wait, &format!("the rate limit of {registry}"));
                    waited.map_err(|too_long| Setback::General(too_long.into()))?;
                    continue;
                }
            }
            return Ok(());
        }
    }

    fn attempt(&self, upload: &Upload) -> Result<(Verdict, Option<Ran>)> {
        let Upload { publication, registry, listing, .. } = upload;
        if self.mode == Mode::Release {
            return registry.upload(publication, listing);
        }
        let scratch = tempfile::tempdir().map_err(UploadError::NoScratch)?;
        let sent = registry.upload_placeholder(publication, &readme(publication)?, scratch.path());
        sent.unwrap_or(Ok((Verdict::Failed, None)))
    }

    /// Waits until the clients of its dependents can find what was just uploaded.
    fn await_index(&self, upload: &Upload, outcome: &Outcome) -> Result<()> {
        if !upload.registry.resolves_when_publishing() {
            return Ok(());
        }
        let (id, registry) = (outcome.package.clone(), outcome.registry.clone());
        let (start, mut pause) = (Instant::now(), Duration::from_secs(1));
        loop {
            let found = upload.registry.look_up(&upload.publication);
            if found.as_ref().is_ok_and(|listing| listing.has_version) {
                return Ok(());
            }
            let left = longest_wait().saturating_sub(start.elapsed());
            if left.is_zero() || process::interrupted() {
                let seconds = start.elapsed().as_secs();
                let mut problems =
                    Diagnostics::from(UploadError::Lagging { id, registry, seconds });
                problems.ok(found);
                return Err(problems);
            }
            self.http.patience.wait(pause.min(left), &format!("{registry} to show {id}"))?;
            pause = SLOWEST_POLL.min(pause * 2);
        }
    }
}
