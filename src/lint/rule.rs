//! What a rule is made of.

use serde::Serialize;

use super::RULES;
use super::context::{ChangesetContext, ManifestContext};
use super::options::Setting;
use crate::diagnostic::{Severity, Suggestion};
use crate::ecosystem::Ecosystem;

/// `mc lint explain` and the rule reference are made from these fields.
#[derive(Debug)]
pub(crate) struct Rule {
    /// A family ends in a placeholder, as `changesets/types/<type>` does.
    pub(crate) id: &'static str,
    /// What it reports, on one line.
    pub(crate) summary: &'static str,
    /// Why that matters and what the fix does, in Markdown.
    pub(crate) explanation: &'static str,
    /// A whole file that breaks the rule, and the same file mended.
    pub(crate) bad: &'static str,
    pub(crate) good: &'static str,
    /// A rule that has a fix lists [`Setting::FIX`].
    pub(crate) options: &'static [Setting],
    pub(super) check: Check,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Check {
    Manifest(Ecosystem, fn(&mut ManifestContext)),
    Changeset(fn(&mut ChangesetContext)),
}

impl Rule {
    /// The rule with this id, or the family that it belongs to.
    pub(crate) fn find(id: &str) -> Option<&'static Self> {
        RULES.iter().copied().find(|rule| rule.id == id || rule.parameter(id).is_some())
    }

    pub(crate) fn suggest(id: &str) -> Suggestion {
        Suggestion::new(id, RULES.iter().map(|rule| rule.id))
    }

    /// What `id` has in place of this family's placeholder.
    pub(super) fn parameter<'a>(&self, id: &'a str) -> Option<&'a str> {
        id.strip_prefix(self.id.split_once('<')?.0).filter(|parameter| !parameter.is_empty())
    }
}

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    Off,
    Warning,
    Error,
}

impl Level {
    pub(super) const NAMES: [&str; 3] = ["off", "warning", "error"];

    pub(super) fn parse(name: &str) -> Option<Self> {
        [Self::Off, Self::Warning, Self::Error].into_iter().find(|level| level.as_str() == name)
    }

    pub(crate) fn as_str(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub(super) fn severity(self) -> Option<Severity> {
        match self {
            Self::Off => None,
            Self::Warning => Some(Severity::Warning),
            Self::Error => Some(Severity::Error),
        }
    }
}
