//! A release's causes, in words.

use super::{Cause, Plan, Release};

/// A longer chain of dependencies shows only its two ends.
const LONGEST_CHAIN: usize = 4;
/// How far a chain is followed in search of its changeset.
const DEEPEST_CHAIN: usize = 64;
const CHANGES_SHOWN: usize = 3;

impl Plan<'_> {
    /// Why `release` happens, on one line: its changesets, and what else raised it above them.
    #[must_use]
    pub fn why(&self, release: &Release) -> String {
        let mut parts = Vec::new();
        let mut asked = None;
        for &(cause, bump) in &release.causes {
            if matches!(cause, Cause::Change(_)) {
                parts.push(self.name(cause));
                asked = asked.max(Some(bump));
            }
        }
        if parts.len() > CHANGES_SHOWN + 1 {
            let more = parts.split_off(CHANGES_SHOWN).len();
            parts.push(format!("and {more} more"));
        }
        let changes = parts.join(", ");
        match release.causes.iter().find(|(_, bump)| *bump == release.bump && Some(*bump) > asked) {
            Some((cause, _)) if changes.is_empty() => self.trace(*cause),
            Some((cause, _)) => format!("{changes}; {}", self.trace(*cause)),
            None => changes,
        }
    }

    /// Every cause of `release`, each on its own.
    pub(crate) fn reasons(&self, release: &Release) -> Vec<String> {
        let reason = |&(cause, _): &(Cause, _)| match cause {
            Cause::Change(_) => format!("changeset {}", self.name(cause)),
            Cause::Dependency(_) => format!("depends on {}", self.name(cause)),
            Cause::Cohort { .. } | Cause::Graduation => self.name(cause),
        };
        release.causes.iter().map(reason).collect()
    }

    /// `cause`, followed back to the changeset that started it: `depends on mid → base (faster-io)`.
    pub(super) fn trace(&self, cause: Cause) -> String {
        // A package's first cause moved before it did, so this walk cannot circle.
        let before = |cause: &Cause| match *cause {
            Cause::Change(_) | Cause::Graduation => None,
            Cause::Dependency(package) | Cause::Cohort { with: package, .. } => {
                Some(self.release(package)?.causes.first()?.0)
            }
        };
        let mut chain: Vec<_> =
            std::iter::successors(Some(cause), before).take(DEEPEST_CHAIN).collect();
        let change =
            chain.pop_if(|last| matches!(last, Cause::Change(_))).map(|change| self.name(change));
        let mut links: Vec<_> = chain.into_iter().map(|link| self.name(link)).collect();
        if links.len() > LONGEST_CHAIN {
            let end = if change.is_some() { links.len() - 1 } else { links.len() };
            links.splice(LONGEST_CHAIN - 2..end, ["…".to_owned()]);
        }
        let verb = if matches!(cause, Cause::Dependency(_)) { "depends on " } else { "" };
        match change {
            Some(change) if links.is_empty() => change,
            Some(change) => format!("{verb}{} ({change})", links.join(" → ")),
            None => format!("{verb}{}", links.join(" → ")),
        }
    }

    fn name(&self, cause: Cause) -> String {
        let workspace = self.workspace;
        match cause {
            Cause::Change(change) => workspace[change].changeset.id.clone(),
            Cause::Graduation => "ends its prerelease series".into(),
            Cause::Dependency(package) => workspace[package].id.clone(),
            Cause::Cohort { group: Some(group), with } => {
                format!("in group {} with {}", workspace[group].id, workspace[with].id)
            }
            Cause::Cohort { group: None, with } => {
                format!("shares its version with {}", workspace[with].id)
            }
        }
    }
}
