//! The version of a prerelease: base, channel and number.

use semver::Prerelease;

use super::Series;
use crate::config::Base;
use crate::diagnostic::Problem;
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` cannot be part of a version")]
#[diagnostic(help("use letters, digits and `-`, with no zero at the start of a number"))]
pub(crate) struct InvalidSuffix(String);

/// `text` as what follows the `-` of a version.
pub(super) fn suffix(text: &str) -> Result<Prerelease, InvalidSuffix> {
    let parsed = Prerelease::new(text).ok().filter(|suffix| !suffix.is_empty());
    parsed.ok_or_else(|| InvalidSuffix(text.into()))
}

impl Series {
    pub(crate) fn check_channel(&self) -> Result<(), InvalidSuffix> {
        suffix(&self.channel).map(drop)
    }

    /// The number of the prerelease that follows `current`: 0, unless that is of this channel too.
    pub(crate) fn count_after(&self, current: &Version) -> u64 {
        let number = || current.pre.strip_prefix(&self.channel)?.strip_prefix('.')?.parse().ok();
        number().map_or(0, |number: u64| number.saturating_add(1))
    }

    /// Prerelease number `count` on the way from `current` to `planned`. With a faulty channel it
    /// is the bare base; see [`Self::check_channel`].
    pub(crate) fn version(&self, current: &Version, planned: Version, count: u64) -> Version {
        let base = match (self.settings.base, &self.settings.base_version) {
            (Base::Fixed, Some(fixed)) => fixed,
            (Base::CurrentStable, _) => current,
            (Base::Planned | Base::Fixed, _) => &planned,
        };
        let number = self.stamp.clone().unwrap_or_else(|| count.to_string());
        let pre = suffix(&format!("{}.{number}", self.channel)).unwrap_or_default();
        Version { major: base.major, minor: base.minor, patch: base.patch, pre, ..planned }
    }
}
