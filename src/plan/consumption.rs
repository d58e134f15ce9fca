//! Which changesets a release uses up, and which stay pending.

use std::fmt;

use super::Plan;
use crate::config::NamePattern;
use crate::diagnostic::{Diagnostics, Problem};
use crate::workspace::{Change, ChangeIndex, Package, Workspace};

/// Why a changeset stays.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Held {
    /// It has no bump, and none of its packages is released.
    NoBump,
    Private,
    Ignored,
    NotSelected,
    Versionless,
}

impl fmt::Display for Held {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoBump => "has no bump, and waits for a release of its packages",
            Self::NotSelected => "is not needed by the packages that were asked for",
            Self::Ignored => "names only packages that the config ignores",
            Self::Versionless => "names only packages that have no version",
            Self::Private => "names only private packages, which the policy does not version",
        })
    }
}

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{frozen}` is never versioned, but this changeset also names `{other}`, which is")]
#[diagnostic(help("split it in two: it cannot both ship and stay"))]
struct Mixed {
    frozen: String,
    other: String,
}

/// Why the policy never versions `package`, if it does not.
pub(super) fn frozen(workspace: &Workspace, package: &Package) -> Option<Held> {
    let policy = &workspace.config.policy;
    let ignored = NamePattern::picks(&policy.ignore, &package.id).then_some(Held::Ignored);
    ignored.or((package.manifest.private && !policy.private).then_some(Held::Private)).or((package
        .version
        .is_none()
        && policy.is_changesets())
    .then_some(Held::Versionless))
}

/// Separates the changes that can ship from those whose packages are never versioned.
pub(super) fn set_aside_frozen<'a>(
    workspace: &'a Workspace,
    problems: &mut Diagnostics,
) -> (Vec<&'a Change>, Vec<(ChangeIndex, Held)>) {
    let (mut live, mut held) = (Vec::new(), Vec::new());
    for change in &workspace.pending.changes {
        // A group is frozen only if all its members are.
        let reasons: Vec<_> = change
            .aims
            .iter()
            .map(|aim| {
                let reasons = workspace
                    .members(aim.target)
                    .iter()
                    .map(|member| frozen(workspace, &workspace[*member]));
                (aim, reasons.reduce(Option::and).flatten())
            })
            .collect();
        let frozen = reasons.iter().find_map(|(aim, reason)| Some((aim, (*reason)?)));
        match (frozen, reasons.iter().find(|(_, reason)| reason.is_none())) {
            (None, _) => live.push(change),
            (Some((_, reason)), None) => held.push((change.index, reason)),
            (Some((aim, _)), Some((other, _))) => {
                let error = Mixed {
                    frozen: workspace.id(aim.target).into(),
                    other: workspace.id(other.target).into(),
                };
                problems.push(change.changeset.source.report(aim.span.clone(), error));
            }
        }
    }
    (live, held)
}

impl Plan<'_> {
    pub(super) fn consume(&mut self, changes: &[&Change]) {
        let workspace = self.workspace;
        for change in changes {
            let ships = !workspace.config.policy.holds_notes()
                || change.aims.is_empty()
                || change.aims.iter().any(|aim| {
                    !aim.caused_by.is_empty()
                        || workspace
                            .members(aim.target)
                            .iter()
                            .any(|member| self.release(*member).is_some())
                });
            if ships {
                self.consumed.push(change.index);
            } else {
                self.held.push((change.index, Held::NoBump));
            }
        }
        self.held.sort_by_key(|(change, _)| *change);
    }
}
