//! Whether a range allows a version, exactly as its package manager would judge.

use semver::{Version, VersionReq};

use super::comparator::{Comparator, Operator, comparators};
use super::{parts, previews, python, step};

/// A package manager's language for version ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Dialect {
    Cargo,
    Npm,
    Dart,
    /// `v1.2.3`, which is the least version that will do.
    Go,
    Pep440,
    Poetry,
}

impl Dialect {
    /// Whether `range`, which has no protocol, allows `version`. `None` if it is not a range.
    pub(crate) fn allows(self, range: &str, version: &Version) -> Option<bool> {
        match self {
            Self::Cargo => Some(VersionReq::parse(range).ok()?.matches(version)),
            Self::Npm => npm_allows(range, version),
            Self::Dart => dart_allows(range, version),
            Self::Go => go_allows(range, version),
            Self::Pep440 | Self::Poetry => python::allows(self, range, version),
        }
    }

    /// The range that allows `version` and no other.
    pub(crate) fn exactly(self, version: &Version) -> String {
        match self {
            Self::Pep440 | Self::Poetry => match python::spell(version) {
                Some(spelt) => format!("=={spelt}"),
                None => format!("==={version}"),
            },
            Self::Cargo => format!("={version}"),
            Self::Npm | Self::Dart => version.to_string(),
            Self::Go => format!("v{version}"),
        }
    }

    /// Whether a range is one version with no operator. Go does not build a module that asks for
    /// less than its dependencies do, so such a range follows every release.
    pub(crate) fn names_one_version(self) -> bool {
        self == Self::Go
    }

    /// The lower bound of a range that has no `||`, if it has one.
    pub(crate) fn floor(self, range: &str) -> Option<Version> {
        let floors = comparators(self, range)?.into_iter().filter(|one| !one.operator.is_ceiling());
        floors.map(|one| one.version).max()
    }
}

fn npm_allows(range: &str, version: &Version) -> Option<bool> {
    let mut allowed = false;
    for alternative in range.split("||") {
        // `nodejs_semver` skips words it does not know, and would take `foo 1.2.3` for a range.
        let all = comparators(Dialect::Npm, alternative)?;
        if let [pin] = &all[..]
            && matches!(pin.operator, Operator::Bare | Operator::Exact)
            && pin.precision == 3
            && pin.version.pre.is_empty()
        {
            // Large workspaces pin their own packages thousands of times, and a pin needs no matcher.
            allowed |= pin.version.cmp_precedence(version).is_eq();
            continue;
        }
        // It also misses that npm reads `<2` as `<2.0.0-0`.
        let shut_out = all.iter().any(|one| {
            one.operator == Operator::Below && one.precision < 3 && previews(version, &one.version)
        });
        // What can still fail is a range that nothing satisfies, or a number too large for npm.
        let npm_version = nodejs_semver::Version::parse(version.to_string());
        if let (Ok(range), Ok(version)) = (nodejs_semver::Range::parse(alternative), npm_version) {
            allowed |= !shut_out && range.satisfies(&version);
        }
    }
    Some(allowed)
}

fn go_allows(range: &str, version: &Version) -> Option<bool> {
    let least = Version::parse(range.strip_prefix('v')?).ok()?;
    Some(version.cmp_precedence(&least).is_ge())
}

/// Dart orders versions as [`Version`] does, build metadata included.
fn dart_allows(range: &str, version: &Version) -> Option<bool> {
    if range.trim() == "any" {
        return Some(true);
    }
    let all = comparators(Dialect::Dart, range)?;
    let mut allowed = true;
    for comparator in &all {
        let bound = &comparator.version;
        allowed &= match comparator.operator {
            _ if comparator.precision < 3 => return None,
            Operator::Bare => version == bound,
            Operator::Above => version > bound,
            Operator::AtLeast => version >= bound,
            Operator::AtMost => version <= bound,
            Operator::Below => version < bound && !dart_hides_prerelease(&all, bound, version),
            Operator::Caret if all.len() == 1 => {
                let breaking = step(bound, usize::from(bound.major == 0))?;
                version >= bound && parts(version) < parts(&breaking)
            }
            Operator::Caret | Operator::Tilde | Operator::Exact => return None,
        };
    }
    (!all.is_empty()).then_some(allowed)
}

/// `<2.0.0` shuts out the prereleases of 2.0.0, unless the range starts at one of them.
fn dart_hides_prerelease(all: &[Comparator<'_>], ceiling: &Version, version: &Version) -> bool {
    ceiling.build.is_empty()
        && previews(version, ceiling)
        && !all
            .iter()
            .any(|floor| !floor.operator.is_ceiling() && previews(&floor.version, ceiling))
}

#[cfg(test)]
mod tests {
    use super::Dialect::{Cargo, Dart, Npm};
    use crate::version::version;

    #[test]
    fn each_manager_judges_in_its_own_way() {
        for (dialect, range, inside, outside) in [
            (Cargo, "1.2.3", "1.9.0", "2.0.0"),
            (Cargo, "=1.2.3", "1.2.3+zlib", "1.2.4"),
            (Cargo, "*", "3.0.0", "3.0.0-rc.0"),
            (Npm, "1.2.3", "1.2.3+7", "1.9.0"),
            (Npm, "", "3.0.0", "3.0.0-rc.0"),
            (Npm, "^0.0.3", "0.0.3", "0.0.4"),
            (Npm, "^1.0.0-rc.0", "1.0.0-rc.1", "1.1.0-rc.1"),
            (Npm, ">=2.0.0-a <2 || 1", "1.0.0", "2.0.0-rc.0"),
            (Npm, "v1 - 2 || 4.x", "2.9.0", "3.0.0"),
            (Dart, "^0.0.3", "0.0.9", "0.1.0"),
            (Dart, "^1.0.0", "1.1.0-rc.0", "2.0.0-rc.0"),
            (Dart, "1.0.0", "1.0.0", "1.0.0+1"),
            (Dart, ">1.0.0+9", "1.0.0+10", "1.0.0"),
            (Dart, ">=1.0.0<2.0.0", "1.9.0-rc.0", "2.0.0-rc.0"),
            (Dart, ">=2.0.0-a <2.0.0", "2.0.0-rc.0", "2.0.0"),
        ] {
            assert_eq!(dialect.allows(range, &version(inside)), Some(true), "{range}");
            assert_eq!(dialect.allows(range, &version(outside)), Some(false), "{range}");
        }
    }

    #[test]
    fn other_text_is_no_range() {
        for (dialect, texts) in [
            (Cargo, ["", "v1", "1 || 2", ">=1 <2", "any"]),
            (Npm, ["latest", "foo 1.2.3", "user/repo#1.0.0", "1 - ", "../1"]),
            (Dart, ["", "*", "^1.0", "~1.0.0", "^1.0.0 <2.0.0"]),
        ] {
            for text in texts {
                assert_eq!(dialect.allows(text, &version("1.2.3")), None, "{text}");
            }
        }
    }
}
