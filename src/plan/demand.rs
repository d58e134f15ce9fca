//! What is asked of one package's version, and how two such demands combine.

use crate::diagnostic::Diagnostic;
use crate::text::Spanned;
use crate::version::{Bump, Version};
use crate::workspace::{Aim, Change};

/// An explicit version, and the change that gave it.
#[derive(Clone, Copy)]
pub(super) struct Pin<'a> {
    pub(super) version: &'a Spanned<Version>,
    pub(super) change: &'a Change,
}

impl Pin<'_> {
    pub(super) fn report(self, error: impl Into<Diagnostic>) -> Diagnostic {
        self.change.changeset.source.report(self.version.span(), error)
    }
}

/// All that decides a next version. Each part only grows.
#[derive(Clone, Copy, Default)]
pub(super) struct Demand<'a> {
    pub(super) bump: Bump,
    /// The version that the bump applies to, where a cohort has a higher one than the package.
    pub(super) base: Option<&'a Version>,
    pub(super) pin: Option<Pin<'a>>,
    /// Whether a changeset asked for it, which graduates a prerelease.
    pub(super) direct: bool,
    /// The number of the prerelease, in a series.
    pub(super) count: u64,
}

impl<'a> Demand<'a> {
    pub(super) fn of(change: &'a Change, aim: &'a Aim) -> Self {
        let pin = aim.version.as_ref().map(|version| Pin { version, change });
        Self { bump: aim.bump, pin, direct: true, ..Self::default() }
    }

    pub(super) fn join(self, other: Self) -> Self {
        Self {
            bump: self.bump.max(other.bump),
            base: self.base.max(other.base),
            pin: std::cmp::max_by_key(other.pin, self.pin, |pin| pin.map(|pin| &**pin.version)),
            direct: self.direct || other.direct,
            count: self.count.max(other.count),
        }
    }

    pub(super) fn key(self) -> (Bump, Option<&'a Version>, Option<&'a Version>, bool, u64) {
        (self.bump, self.base, self.pin.map(|pin| &**pin.version), self.direct, self.count)
    }
}
