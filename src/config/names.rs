//! Patterns over package names, as Changesets' `ignore`, `fixed` and `linked` have them.

use serde::{Deserialize, Serialize};

use crate::glob::{Glob, GlobError};

/// A glob that may also hold `@(a|b)` and one `!(a|b)`, or start with `!` to take names out again.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct NamePattern {
    written: String,
    negated: bool,
    within: Glob,
    except: Option<Glob>,
}

impl NamePattern {
    pub(crate) fn is_pattern(text: &str) -> bool {
        text.contains(['*', '?', '[', '{', '(', '!'])
    }

    /// Whether `name` is among those that the list picks. The last pattern that matches decides.
    pub(crate) fn picks<'a>(
        patterns: impl DoubleEndedIterator<Item = &'a Self> + Clone,
        name: &str,
    ) -> bool {
        let matches = |pattern: &&Self| {
            pattern.within.matches(name)
                && !pattern.except.as_ref().is_some_and(|except| except.matches(name))
        };
        match patterns.clone().rfind(matches) {
            Some(pattern) => !pattern.negated,
            // A list that only takes names out starts from all of them.
            None => patterns
                .map(|pattern| pattern.negated)
                .reduce(|all, negated| all && negated)
                .unwrap_or(false),
        }
    }
}

impl TryFrom<String> for NamePattern {
    type Error = GlobError;

    fn try_from(written: String) -> Result<Self, GlobError> {
        let positive = written.strip_prefix('!').filter(|rest| !rest.starts_with('('));
        let pattern = positive.unwrap_or(&written);
        let glob = |text: &str| {
            Glob::new(
                &text.replace("@(", "{").replace('(', "{").replace(')', "}").replace('|', ","),
            )
        };
        let parts = pattern
            .split_once("!(")
            .and_then(|(before, rest)| Some((before, rest.split_once(')')?)));
        let (within, except) = match parts {
            Some((before, (inner, after))) => {
                let anything = if before.is_empty() && after.is_empty() && inner.contains('/') {
                    "**"
                } else {
                    "*"
                };
                (
                    glob(&format!("{before}{anything}{after}"))?,
                    Some(glob(&format!("{before}({inner}){after}"))?),
                )
            }
            None => (glob(pattern)?, None),
        };
        Ok(Self { negated: positive.is_some(), within, except, written })
    }
}

impl From<NamePattern> for String {
    fn from(pattern: NamePattern) -> Self {
        pattern.written
    }
}
