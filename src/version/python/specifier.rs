//! PEP 440's version specifiers, and Poetry's constraints, which add `^`, `~` and `||` to them.

use std::ops::Range;
use std::sync::LazyLock;

use pep440_rs::{Version, VersionSpecifier, VersionSpecifiers};
use regex::Regex;

use crate::version::Dialect;

/// Whether `range` allows `version`. `None` if it is not a range.
pub(in crate::version) fn allows(
    dialect: Dialect,
    range: &str,
    version: &semver::Version,
) -> Option<bool> {
    let version = super::spell(version);
    let mut allowed = false;
    for alternative in alternatives(dialect, range) {
        let all = clauses(dialect, alternative)?;
        allowed |= version.as_ref().is_some_and(|new| all.iter().all(|one| one.allows(new)));
    }
    Some(allowed)
}

/// `range` rewritten to track `version`, if there is a safe way.
pub(in crate::version) fn follow(
    dialect: Dialect,
    range: &str,
    version: &semver::Version,
) -> Option<String> {
    let (allowed, new) = (allows(dialect, range, version)?, super::spell(version)?);
    let followed = match &alternatives(dialect, range)[..] {
        [only] => rewrite(dialect, only, &new)?,
        _ if allowed => range.to_owned(),
        several => {
            let added = several.iter().rev().find_map(|old| rewrite(dialect, old.trim(), &new))?;
            format!("{} || {added}", range.trim_end())
        }
    };
    allows(dialect, &followed, version)?.then_some(followed)
}

/// A specifier as uv records it: normalised, in order of version, and without blanks.
pub(crate) fn as_locked(range: &str) -> Option<String> {
    let all: VersionSpecifiers = range.parse().ok()?;
    Some(all.iter().map(ToString::to_string).collect::<Vec<_>>().join(","))
}

fn alternatives(dialect: Dialect, range: &str) -> Vec<&str> {
    match dialect {
        Dialect::Poetry => range.split("||").flat_map(|part| part.split('|')).collect(),
        _ => vec![range],
    }
}

/// An operator and a version, such as `>=1.2` or `==1.*`.
struct Clause<'a> {
    operator: &'a str,
    operator_span: Range<usize>,
    /// Where the version is, without a wildcard.
    span: Range<usize>,
    version: Version,
    is_wildcard: bool,
    /// What it amounts to in PEP 440.
    meaning: Vec<VersionSpecifier>,
}

/// The clauses of a range that has no alternatives. `None` if it holds anything else.
fn clauses(dialect: Dialect, range: &str) -> Option<Vec<Clause<'_>>> {
    static CLAUSE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(===?|[~!<>]=|[<>^~=]|)\s*v?([0-9][0-9A-Za-z.!+_-]*?)((?:\.\*)*)(?:[\s,]+|$)")
            .expect("the pattern is valid")
    });
    match (dialect, range.trim()) {
        (Dialect::Poetry, "*") => return Some(Vec::new()),
        (Dialect::Poetry, _) => {}
        _ => drop(range.parse::<VersionSpecifiers>().ok()?),
    }
    let (mut all, mut end) = (Vec::new(), 0);
    for found in CLAUSE.captures_iter(range) {
        let (whole, operator, number) = (found.get(0)?, found.get(1)?, found.get(2)?);
        if !range[end..whole.start()].trim().is_empty() {
            return None;
        }
        end = whole.end();
        let (version, is_wildcard) = (number.as_str().parse().ok()?, !found[3].is_empty());
        all.push(Clause {
            meaning: meaning(operator.as_str(), &version, is_wildcard)?,
            operator: operator.as_str(),
            operator_span: operator.range(),
            span: number.range(),
            version,
            is_wildcard,
        });
    }
    (end == range.len() && !all.is_empty()).then_some(all)
}

fn meaning(operator: &str, version: &Version, is_wildcard: bool) -> Option<Vec<VersionSpecifier>> {
    let (wildcard, numbers) = (if is_wildcard { ".*" } else { "" }, version.release());
    let up_to = |index| Some(format!(">={version},<{}", step(version, index, index + 1)?));
    let last = numbers.len() - 1;
    let text = match operator {
        "^" => up_to(numbers.iter().position(|&part| part != 0).unwrap_or(last))?,
        "~" => up_to(last.min(1))?,
        "" | "=" => format!("=={version}{wildcard}"),
        _ => format!("{operator}{version}{wildcard}"),
    };
    text.split(',').map(|one| one.parse().ok()).collect()
}

fn rewrite(dialect: Dialect, range: &str, new: &Version) -> Option<String> {
    let all = clauses(dialect, range)?;
    let has_floor = all.iter().any(|one| !matches!(one.operator, "<" | "<=" | "!="));
    let mut rewritten = range.to_owned();
    // From the right, so that the spans still to come stay true.
    for clause in all.iter().rev() {
        let old = &clause.version;
        let length = old.release().len();
        let moved = match clause.operator {
            "<" | "<=" | "!=" | ">" if clause.allows(new) => continue,
            // Its author ruled this very version out, or gave no hint of what else would do.
            "!=" => return None,
            _ if !has_floor => return None,
            "<" => {
                let roundness = old.release().iter().rposition(|&part| part != 0)?;
                old.clone().with_release(step(new, roundness, length)?.release())
            }
            _ if clause.is_wildcard => Version::new(numbers(new, length)),
            // The number of parts says how far these reach.
            "~=" => shortened(new, length),
            "~" if length == 1 => shortened(new, length),
            _ => new.clone(),
        };
        rewritten.replace_range(clause.span.clone(), &moved.to_string());
        if clause.operator == ">" {
            rewritten.replace_range(clause.operator_span.clone(), ">=");
        }
    }
    Some(rewritten)
}

impl Clause<'_> {
    fn allows(&self, version: &Version) -> bool {
        self.meaning.iter().all(|specifier| specifier.contains(version))
    }
}

/// The first `length` numbers of `version`, with zeros for those that it lacks.
fn numbers(version: &Version, length: usize) -> Vec<u64> {
    version.release().iter().copied().chain(std::iter::repeat(0)).take(length).collect()
}

/// The highest version of `length` numbers that is not above `version`.
fn shortened(version: &Version, length: usize) -> Version {
    let same = version.clone().with_release(numbers(version, length));
    if same == *version { same } else { Version::new(same.release()) }
}

/// The first version of `length` numbers whose number at `index` is one higher.
fn step(version: &Version, index: usize, length: usize) -> Option<Version> {
    let mut numbers = numbers(version, index + 1);
    numbers[index] = numbers[index].checked_add(1)?;
    numbers.resize(length, 0);
    Some(Version::new(numbers))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::version::Dialect::{Pep440, Poetry};
    use crate::version::{python, version};

    #[test]
    fn ranges_keep_their_style() {
        for (dialect, old, new, expected) in [
            (Pep440, "== 1.0", "1.1.0-beta.0", Some("== 1.1.0b0")),
            (Pep440, "===1.0.0", "1.0.1", Some("===1.0.1")),
            (Pep440, "~=1.0", "2.1.3", Some("~=2.1")),
            (Pep440, "~=1.0.0", "1.1.3", Some("~=1.1.3")),
            (Pep440, "~=1.0", "2.0.0-rc.1", Some("~=2.0rc1")),
            (Pep440, "==1.*", "2.1.0", Some("==2.*")),
            (Pep440, ">=1.2, <2.0", "2.0.0-rc.0", Some(">=2.0.0rc0, <3.0")),
            (Pep440, "<1.3,>1,!=1.2.1", "1.3.0", Some("<1.4,>1,!=1.2.1")),
            (Pep440, ">=1,!=1.1.*", "1.1.0", None),
            (Pep440, "<2", "2.0.0", None),
            (Pep440, "^1.0", "2.0.0", None),
            (Poetry, "^1.0", "2.0.0", Some("^2.0.0")),
            (Poetry, "~1", "2.1.0", Some("~2")),
            (Poetry, "1.2.*", "1.3.0", Some("1.3.*")),
            (Poetry, ">=1 <2", "2.0.0", Some(">=2.0.0 <3")),
            (Poetry, "^1 || ^2", "2.1.0", Some("^1 || ^2")),
            (Poetry, "^1 || ^2", "3.0.0", Some("^1 || ^2 || ^3.0.0")),
            (Poetry, "*", "3.0.0", Some("*")),
            (Poetry, "main 1.0", "3.0.0", None),
        ] {
            assert_eq!(dialect.follow(old, &version(new)).as_deref(), expected, "{old}");
        }
    }

    #[test]
    fn poetrys_operators_have_their_reach() {
        for (range, inside, outside) in [
            ("^1.2", "1.9.0", "2.0.0-rc.0"),
            ("^0.2.3", "0.2.9", "0.3.0"),
            ("^0.0", "0.0.9", "0.1.0"),
            ("~1.2.3", "1.2.9", "1.3.0"),
            ("1.2", "1.2.0", "1.2.1"),
        ] {
            assert_eq!(Poetry.allows(range, &version(inside)), Some(true), "{range}");
            assert_eq!(Poetry.allows(range, &version(outside)), Some(false), "{range}");
        }
    }

    const NEW: &str = r"[0-2]\.[0-2]\.[0-2](-(alpha|rc|dev)\.[01])?";
    const SPECIFIER: &str = concat!(
        r"(===?|~=|>=?) ?[0-2](\.[0-2]){1,3}(rc1|\.dev0|\.post1)?|==[0-2](\.[0-2])?\.\*",
        r"|>=?[0-2](\.[0-2]){0,2}, ?<=?[1-3](\.[0-2]){0,2}(a0)?(,!=7\.1)?"
    );

    proptest! {
        #![proptest_config(crate::seeded::cases(2000))]

        #[test]
        fn a_followed_specifier_allows_the_version_and_settles(range in SPECIFIER, new in NEW) {
            let new = version(&new);
            let followed = Pep440.follow(&range, &new).expect("a range with a floor can follow");
            let parsed: pep440_rs::VersionSpecifiers = followed.parse().unwrap();
            prop_assert!(parsed.contains(&python::spell(&new).unwrap()));
            prop_assert_eq!(Pep440.follow(&followed, &new), Some(followed));
        }

        #[test]
        fn any_text_is_followed_or_refused(text in r"[*^~<>=!|,. va012é]{0,9}", new in NEW) {
            let new = version(&new);
            for dialect in [Pep440, Poetry] {
                let followed = dialect.follow(&text, &new);
                prop_assert!(followed.is_none_or(|range| dialect.allows(&range, &new) == Some(true)));
            }
        }
    }
}
