//! Splits a range into comparators such as `>=1.2`, remembering where each was written.

use std::ops::Range;

use semver::Version;

use super::{Dialect, stable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Bare,
    Exact,
    Caret,
    Tilde,
    Above,
    AtLeast,
    Below,
    AtMost,
}

impl Operator {
    /// Longest first, so that `>=` is not read as `>`.
    const SPELLINGS: [(&str, Self); 8] = [
        (">=", Self::AtLeast),
        ("<=", Self::AtMost),
        ("~>", Self::Tilde),
        (">", Self::Above),
        ("<", Self::Below),
        ("=", Self::Exact),
        ("^", Self::Caret),
        ("~", Self::Tilde),
    ];

    pub(super) fn is_ceiling(self) -> bool {
        matches!(self, Self::Below | Self::AtMost)
    }
}

/// An operator and a version, which may be partial.
#[derive(Debug)]
pub(super) struct Comparator<'a> {
    /// The two ends of `1.0.0 - 2.0.0` count as `>=` and `<=`.
    pub(super) operator: Operator,
    /// Where the operator is, or would go.
    pub(super) operator_span: Range<usize>,
    /// The version as written, less any `v`.
    pub(super) text: &'a str,
    /// Where `text` is.
    pub(super) span: Range<usize>,
    /// The version, with zeros for missing parts.
    pub(super) version: Version,
    /// How many parts are given as numbers: one in `1` and in `1.x.x`.
    pub(super) precision: usize,
    /// What follows the numbers: `.x.x`, `-beta.1` or nothing.
    pub(super) suffix: &'a str,
}

impl Comparator<'_> {
    pub(super) fn has_wildcard(&self) -> bool {
        self.precision < 3 && !self.suffix.is_empty()
    }
}

/// The comparators of a range that has no `||`. `None` if it holds anything else.
pub(super) fn comparators(dialect: Dialect, range: &str) -> Option<Vec<Comparator<'_>>> {
    let offset = |rest: &str| range.len() - rest.len();
    let is_gap = |c: char| c.is_whitespace() || (c == ',' && dialect == Dialect::Cargo);
    let mut found = Vec::new();
    let mut hyphenated = false;
    let mut rest = range.trim_start();
    while !rest.is_empty() {
        let (spelling, operator) = Operator::SPELLINGS
            .into_iter()
            .find(|(spelling, _)| rest.starts_with(spelling))
            .unwrap_or(("", Operator::Bare));
        let operator_span = offset(rest)..offset(rest) + spelling.len();
        rest = rest[spelling.len()..].trim_start();
        if dialect == Dialect::Npm {
            rest = rest.strip_prefix('v').unwrap_or(rest);
        }

        let start = offset(rest);
        rest = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || ".-+*".contains(c));
        let span = start..offset(rest);
        let text = &range[span.clone()];
        let (version, precision, suffix) = partial_version(text)?;
        found.push(Comparator { operator, operator_span, text, span, version, precision, suffix });

        rest = rest.trim_start_matches(is_gap);
        if dialect == Dialect::Npm
            && !hyphenated
            && let Some(end) = rest.strip_prefix("- ")
        {
            hyphenated = true;
            rest = end.trim_start();
        }
    }
    if hyphenated {
        let [floor, ceiling] = found.as_mut_slice() else { return None };
        if floor.operator != Operator::Bare || ceiling.operator != Operator::Bare {
            return None;
        }
        (floor.operator, ceiling.operator) = (Operator::AtLeast, Operator::AtMost);
    }
    Some(found)
}

/// Reads `1.2.3-rc.1`, `1.2` or `1.x` into a comparator's version, precision and suffix.
fn partial_version(text: &str) -> Option<(Version, usize, &str)> {
    if let Ok(version) = Version::parse(text) {
        let suffix = text.find(['-', '+']).map_or("", |start| &text[start..]);
        return Some((version, 3, suffix));
    }
    let mut parts = [0; 3];
    let (mut precision, mut end) = (0, 0);
    for (index, field) in text.split('.').enumerate() {
        let part = parts.get_mut(index)?;
        if matches!(field, "*" | "x" | "X") {
            continue;
        }
        let number = field.parse().ok().filter(|_| !field.starts_with('+'))?;
        // npm ignores numbers after a wildcard.
        if precision == index {
            *part = number;
            precision += 1;
            end += usize::from(index > 0) + field.len();
        }
    }
    Some((stable(parts), precision, &text[end..]))
}
