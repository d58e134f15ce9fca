//! How the uploads of a run fit into the registries' known limits.

use indexmap::IndexMap;
use serde::Serialize;

use super::report::Mode;
use super::survey::Survey;
use crate::diagnostic::{Diagnostics, Problem};

#[derive(Debug, Problem, thiserror::Error)]
#[error("{0}, and `rate_limits.enforce` is set")]
#[diagnostic(help("publish the batches of `mc publish-plan` one by one, with `--package`"))]
struct TooMany(String);

#[derive(Serialize)]
pub(crate) struct RateLimits {
    dry_run: bool,
    pub(crate) warnings: Vec<String>,
    windows: Vec<Window>,
    pub(crate) batches: Vec<Batch>,
    /// For the windows that overflow although the config forbids it.
    #[serde(skip)]
    pub(crate) refusals: Diagnostics,
}

#[derive(Serialize)]
struct Window {
    registry: String,
    operation: &'static str,
    limit: Option<usize>,
    #[serde(rename = "window_seconds")]
    seconds: Option<u64>,
    pending: usize,
    batches_required: usize,
    #[serde(rename = "fits_single_window")]
    fits: bool,
}

#[derive(Serialize)]
pub(crate) struct Batch {
    pub(crate) registry: String,
    operation: &'static str,
    /// From 1.
    #[serde(rename = "batch_index")]
    pub(crate) number: usize,
    #[serde(rename = "total_batches")]
    pub(crate) total: usize,
    pub(crate) packages: Vec<String>,
    /// Before this batch.
    pub(crate) recommended_wait_seconds: Option<u64>,
}

impl Survey<'_> {
    pub(crate) fn rate_limits(&self) -> RateLimits {
        let operation = match self.report.mode {
            Mode::Release => "publish",
            Mode::Placeholder => "placeholder_publish",
        };
        // New names and new versions count against different limits.
        let mut queues = IndexMap::<_, Vec<_>>::new();
        for upload in &self.uploads {
            let quota = upload.registry.quota(&upload.publication, !upload.listing.has_name);
            let quota = quota.map(|quota| (quota.uploads, quota.window.as_secs()));
            let key = (upload.registry.name(&upload.publication), quota);
            queues.entry(key).or_default().push(&upload.publication);
        }
        let mut plan = RateLimits {
            dry_run: self.report.dry_run,
            warnings: Vec::new(),
            windows: Vec::new(),
            batches: Vec::new(),
            refusals: Diagnostics::default(),
        };
        for ((registry, quota), queue) in queues {
            let ((limit, seconds), pending) = (quota.unzip(), queue.len());
            let size = limit.unwrap_or(pending).max(1);
            let total = pending.div_ceil(size);
            plan.batches.extend(queue.chunks(size).zip(1..).map(|(batch, number)| Batch {
                registry: registry.clone(),
                operation,
                number,
                total,
                packages: batch.iter().map(|publication| publication.package.id.clone()).collect(),
                recommended_wait_seconds: seconds.filter(|_| number > 1),
            }));
            if total > 1 {
                let warning = format!("{registry} takes {size} of these {pending} uploads at once");
                if queue.iter().any(|it| it.settings.rate_limits.enforce == Some(true)) {
                    plan.refusals.push(TooMany(warning.clone()));
                }
                plan.warnings.push(warning);
            }
            let (batches_required, fits) = (total, total == 1);
            let window =
                Window { registry, operation, limit, seconds, pending, batches_required, fits };
            plan.windows.push(window);
        }
        plan
    }
}
