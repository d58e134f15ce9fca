//! Rewrites a range to track a new version, in the style its author chose.

use std::ops::Range;

use semver::{BuildMetadata, Version};

use super::comparator::{Comparator, Operator, comparators};
use super::{Dialect, parts, previews, python, stable, step};

impl Dialect {
    /// `range` rewritten to track `version`, with only the necessary bytes changed.
    ///
    /// The result allows `version`, except that npm's `*` stays even for a prerelease: workspaces
    /// use it to mean "the local copy". Cargo would refuse to load such a workspace, so its `*`
    /// gives way. `None` if the text is no range, or has no safe rewrite.
    pub(crate) fn follow(self, range: &str, version: &Version) -> Option<String> {
        if matches!(self, Self::Pep440 | Self::Poetry) {
            return python::follow(self, range, version);
        }
        let allowed = self.allows(range, version)?;
        let target = Target::new(self, version);
        let followed = match (self, range.trim()) {
            (Self::Npm, "" | "*" | "x" | "X") | (Self::Dart, "any") => return Some(range.into()),
            (Self::Go, _) => format!("v{}", target.plain),
            _ if !range.contains("||") => target.rewrite(range)?,
            _ if allowed => return Some(range.into()),
            _ => target.add_alternative(range)?,
        };
        self.allows(&followed, version)?.then_some(followed)
    }
}

/// Bytes of a range, and the text that replaces them.
type Splice = (Range<usize>, String);

/// The version to follow.
struct Target<'a> {
    dialect: Dialect,
    version: &'a Version,
    /// The version without build metadata.
    plain: Version,
}

impl<'a> Target<'a> {
    fn new(dialect: Dialect, version: &'a Version) -> Self {
        let plain = Version { build: BuildMetadata::EMPTY, ..version.clone() };
        Self { dialect, version, plain }
    }

    /// Appends an alternative modelled on the last one that can follow the version.
    fn add_alternative(&self, range: &str) -> Option<String> {
        let added = range.rsplit("||").find_map(|old| self.rewrite(old.trim()))?;
        let (before, last) = range.rsplit_once("||")?;
        let separator = &range[before.trim_end().len()..range.len() - last.trim_start().len()];
        let (kept, padding) = range.split_at(range.trim_end().len());
        Some(format!("{kept}{separator}{added}{padding}"))
    }

    /// Rewrites a range that has no alternatives.
    fn rewrite(&self, range: &str) -> Option<String> {
        let all = comparators(self.dialect, range)?;
        let Some(floor) = all.iter().find(|one| !one.operator.is_ceiling()) else {
            // A lone ceiling says "not beyond this", and gives no hint of what else would do.
            return self.dialect.allows(range, self.version)?.then(|| range.to_owned());
        };
        let mut rewritten = range.to_owned();
        // From the right, so that the spans still to come stay true.
        for comparator in all.iter().rev() {
            let written = &range[comparator.operator_span.start..comparator.span.end];
            if !comparator.operator.is_ceiling() {
                for (span, text) in self.move_floor(comparator, written).into_iter().rev() {
                    rewritten.replace_range(span, &text);
                }
            } else if !self.is_under(&floor.version, comparator)? {
                let ceiling = self.next_ceiling(&floor.version, comparator)?;
                rewritten.replace_range(comparator.span.clone(), &ceiling);
            }
        }
        Some(rewritten)
    }

    /// The changes, from left to right, that make anything but a ceiling track the version.
    fn move_floor(&self, floor: &Comparator<'_>, written: &str) -> Vec<Splice> {
        let is_pin = matches!(floor.operator, Operator::Bare | Operator::Exact);
        let is_wildcard =
            floor.has_wildcard() || (self.dialect == Dialect::Npm && is_pin && floor.precision < 3);
        let still_allows = || self.dialect.allows(written, self.version) == Some(true);
        let operator = |text: &str| (floor.operator_span.clone(), text.to_owned());
        let number = |text: String| (floor.span.clone(), text);

        // Only Dart compares build metadata.
        let with_build =
            self.dialect == Dialect::Dart && (is_pin || !floor.version.build.is_empty());
        let full = number(if with_build { self.version } else { &self.plain }.to_string());

        match floor.operator {
            Operator::Above if still_allows() => vec![],
            Operator::Above => vec![operator(">="), full],
            _ if !is_wildcard => vec![full],
            _ if still_allows() => vec![],
            _ if self.version.pre.is_empty() => vec![number(in_shape(self.version, floor))],
            // No wildcard matches a prerelease, so the operator of the same reach takes over.
            _ if is_pin => vec![operator(if floor.precision == 2 { "~" } else { "^" }), full],
            _ => vec![full],
        }
    }

    /// Whether `ceiling` allows the version once the floor has moved, which matters to prereleases.
    fn is_under(&self, floor: &Version, ceiling: &Comparator<'_>) -> Option<bool> {
        // Whoever wrote `>=1.0.0 <2.0.0` did not mean to allow 2.0.0-rc.0.
        if ceiling.operator == Operator::Below
            && previews(self.version, &ceiling.version)
            && !previews(floor, &ceiling.version)
        {
            return Some(false);
        }
        let and = if self.dialect == Dialect::Cargo { "," } else { " " };
        let below = if ceiling.operator == Operator::Below { "<" } else { "<=" };
        let range = format!(">={}{and}{below}{}", self.plain, ceiling.text);
        self.dialect.allows(&range, self.version)
    }

    /// The nearest ceiling over the version that is as round as the old one, and spelt alike.
    fn next_ceiling(&self, floor: &Version, ceiling: &Comparator<'_>) -> Option<String> {
        let old = parts(&ceiling.version);
        let is_inclusive = ceiling.operator == Operator::AtMost;
        if is_inclusive && ceiling.precision < 3 {
            // Cargo's `<=2` matches no prerelease of any 2.x.
            if self.dialect == Dialect::Cargo && !self.version.pre.is_empty() {
                return Some(stable(parts(self.version)).to_string());
            }
            return Some(in_shape(self.version, ceiling));
        }
        let shared = parts(floor).iter().zip(&old).take_while(|(a, b)| a == b).count();
        if is_inclusive && (old[2] != 0 || shared == 3) {
            // `1.0.0 - 1.9.9` spans one major, so it becomes `2.0.0 - 2.9.9`.
            let mut new = old;
            new[..shared].copy_from_slice(&parts(self.version)[..shared]);
            let new = stable(new);
            let least = if self.dialect == Dialect::Dart { self.version } else { &self.plain };
            return Some(least.max(&new).to_string());
        }
        let width = old.iter().rposition(|&part| part != 0)?;
        Some(in_shape(&step(self.version, width)?, ceiling))
    }
}

/// `version` with as many parts as `model` has, and the same suffix.
fn in_shape(version: &Version, model: &Comparator<'_>) -> String {
    parts(version).map(|part| part.to_string())[..model.precision].join(".") + model.suffix
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Dialect::{self, Cargo, Dart, Npm};
    use crate::version::version;

    #[test]
    fn ranges_keep_their_style() {
        for (dialect, old, new, expected) in [
            (Cargo, "=1.0.0", "1.1.0+zlib", "=1.1.0"),
            (Cargo, "1", "1.1.0", "1.1.0"),
            (Cargo, "~ 1.2", "2.0.0", "~ 2.0.0"),
            (Cargo, ">=1.2,  <2", "2.1.0", ">=2.1.0,  <3"),
            (Cargo, "<2, >=1", "1.1.0", "<2, >=1.1.0"),
            (Cargo, "<2", "1.1.0", "<2"),
            (Cargo, "1.2.*", "1.3.1", "1.3.*"),
            (Cargo, "*", "2.0.0", "*"),
            (Cargo, "*", "2.0.0-rc.0", "^2.0.0-rc.0"),
            (Npm, "*", "2.0.0-rc.0", "*"),
            (Npm, "", "2.0.0", ""),
            (Npm, "^v1.0.0", "2.0.0+7", "^v2.0.0"),
            (Npm, ">1.0.0", "2.0.0", ">1.0.0"),
            (Npm, ">1.0.0", "2.0.0-rc.0", ">=2.0.0-rc.0"),
            (Npm, ">=1.0.0 <2.0.0", "2.0.0", ">=2.0.0 <3.0.0"),
            (Npm, ">=1.2.0 <1.3.0-0", "1.3.0", ">=1.3.0 <1.4.0-0"),
            (Npm, ">=2.0.0-rc.0 <2.0.0", "2.0.0", ">=2.0.0 <3.0.0"),
            (Npm, ">=1.0.0 <=1.0.0", "1.0.1", ">=1.0.1 <=1.0.1"),
            (Npm, "1.0.0 - 1.9.9", "2.0.0", "2.0.0 - 2.9.9"),
            (Npm, "1.0.0 - 2.0.0", "2.1.0", "2.1.0 - 3.0.0"),
            (Npm, "1.x - 2.x", "3.1.0", "3.x - 3.x"),
            (Npm, ">=1 <2", "2.0.0-rc.0", ">=2.0.0-rc.0 <3"),
            (Npm, "1", "1.5.0", "1"),
            (Npm, "1.x.x", "2.1.0", "2.x.x"),
            (Npm, "1.2.x", "1.3.0-rc.0", "~1.3.0-rc.0"),
            (Npm, "^1.0.0 || ^2.0.0", "2.1.0", "^1.0.0 || ^2.0.0"),
            (Npm, "^1.0.0 || ^2.0.0", "3.0.0", "^1.0.0 || ^2.0.0 || ^3.0.0"),
            (Npm, "1.x||2.x", "3.0.0", "1.x||2.x||3.x"),
            (Dart, "any", "2.0.0-rc.0", "any"),
            (Dart, "^1.4.2", "1.4.3+38", "^1.4.3"),
            (Dart, "1.4.2", "1.4.3+38", "1.4.3+38"),
            (Dart, ">=1.0.0 <2.0.0", "2.0.0+1", ">=2.0.0 <3.0.0"),
        ] {
            assert_eq!(dialect.follow(old, &version(new)).as_deref(), Some(expected), "{old}");
        }
    }

    #[test]
    fn a_lone_ceiling_or_a_tag_cannot_follow() {
        for dialect in [Cargo, Npm, Dart] {
            for range in ["<2.0.0", "<=1.9.0", "latest"] {
                assert_eq!(dialect.follow(range, &version("2.0.0")), None, "{range}");
            }
        }
    }

    const FULL: &str = r"[0-2]\.[0-2]\.[0-2](-rc\.[01])?(\+[12])?";

    /// Ranges with a floor, which can therefore follow any version.
    fn ranges() -> impl Strategy<Value = (Dialect, String)> {
        let any = format!(r"({FULL}|[0-2](\.[0-2])?(\.[*x])?)");
        let top = r"[1-3]\.[0-2]\.[0-2](-0)?";
        let ceiling = format!(r"({top}|[1-3](\.[0-2])?)");
        let npm = format!(r"((\^|~|=|>=?)?v?{any}|>=? ?{any} <=?{ceiling}|{any} - {ceiling})");
        let patterns = [
            (Cargo, format!(r"\*|(\^|~|=|>=?)? ?{any}|>=?{any}, ?<=?{ceiling}")),
            (Npm, format!(r"{npm}( \|\| {npm})?")),
            (Dart, format!(r"any|(\^|>=?)?{FULL}|>=?{FULL} <=?{top}")),
        ];
        prop::strategy::Union::new(patterns.map(|(dialect, pattern)| {
            let texts = prop::string::string_regex(&pattern).expect("the patterns are valid");
            (Just(dialect), texts)
        }))
    }

    proptest! {
        #![proptest_config(crate::seeded::cases(2000))]

        #[test]
        fn a_followed_range_allows_the_version_and_settles((dialect, range) in ranges(), new in FULL) {
            let new = version(&new);
            let followed = dialect.follow(&range, &new).expect("a range with a floor can follow");
            prop_assert_eq!(dialect.allows(&followed, &new), Some(true));
            prop_assert_eq!(dialect.follow(&followed, &new), Some(followed));
        }

        #[test]
        fn only_ranges_are_followed(text in r"[-+*^~<>=|,. vx012é\u{a0}]{0,9}|\PC{0,9}", new in FULL) {
            let new = version(&new);
            for dialect in [Cargo, Npm, Dart] {
                let followed = dialect.follow(&text, &new);
                prop_assert!(followed.is_none() || dialect.allows(&text, &new).is_some());
            }
        }
    }
}
