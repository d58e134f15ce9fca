//! Bumps, and the versions they lead to.

use std::fmt;

use schemars::JsonSchema;
use semver::{Prerelease, Version};
use serde::{Deserialize, Serialize};

use super::{parts, stable, step};

/// How far a change moves a version. A larger bump compares greater.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Bump {
    /// The version stays.
    #[default]
    None,
    /// A compatible fix.
    Patch,
    /// A compatible addition.
    Minor,
    /// A breaking change.
    Major,
}

impl Bump {
    /// Every bump, smallest first.
    pub const ALL: [Self; 4] = [Self::None, Self::Patch, Self::Minor, Self::Major];

    /// The names of [`Self::ALL`], in the same order.
    pub const NAMES: [&str; 4] = ["none", "patch", "minor", "major"];

    /// The name, in lower case.
    #[must_use]
    pub const fn as_str(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Reads a name in any letter case.
    #[must_use]
    pub fn parse(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|bump| bump.as_str().eq_ignore_ascii_case(name))
    }

    /// The highest part in which two versions differ, and at least a patch.
    #[must_use]
    pub fn between(old: &Version, new: &Version) -> Self {
        if old.major != new.major {
            Self::Major
        } else if old.minor != new.minor {
            Self::Minor
        } else {
            Self::Patch
        }
    }
}

impl fmt::Display for Bump {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// What a bump means below 1.0.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ZeroMajor {
    /// A major bump raises the minor, and a minor bump the patch.
    Shift,
    /// A major bump gives 1.0.0.
    Literal,
}

/// The stable version that `bump` leads to, without build metadata. `None` on overflow.
///
/// As in npm, a prerelease that already carries the bump only loses its suffix.
/// [`Bump::None`] gives the version back untouched.
pub(crate) fn raise(version: &Version, bump: Bump, zero: ZeroMajor) -> Option<Version> {
    let shift = usize::from(zero == ZeroMajor::Shift && version.major == 0);
    let index = match bump {
        Bump::None => return Some(version.clone()),
        Bump::Major => shift,
        Bump::Minor => 1 + shift,
        Bump::Patch => 2,
    };
    if !version.pre.is_empty() && parts(version)[index + 1..].iter().all(|&part| part == 0) {
        Some(stable(parts(version)))
    } else {
        step(version, index)
    }
}

/// The next prerelease by npm's rule, without build metadata. `None` on overflow.
///
/// The last number in the suffix counts up, and a suffix with no number gains a `0`.
pub(crate) fn next_prerelease(version: &Version) -> Option<Version> {
    if version.pre.is_empty() {
        let pre = Prerelease::new("0").ok()?;
        return Some(Version { pre, ..step(version, 2)? });
    }
    let mut fields: Vec<String> = version.pre.split('.').map(str::to_owned).collect();
    let is_number = |field: &&mut String| field.bytes().all(|byte| byte.is_ascii_digit());
    match fields.iter_mut().rfind(is_number) {
        Some(counter) => *counter = counter.parse::<u64>().ok()?.checked_add(1)?.to_string(),
        None => fields.push("0".to_owned()),
    }
    Some(Version { pre: Prerelease::new(&fields.join(".")).ok()?, ..stable(parts(version)) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::version::version;

    #[test]
    fn names_are_read_in_any_case() {
        for bump in Bump::ALL {
            assert_eq!(Bump::parse(&bump.to_string().to_uppercase()), Some(bump));
            assert_eq!(serde_json::json!(bump), bump.as_str());
        }
        assert_eq!(Bump::parse("huge"), None);
    }

    #[test]
    fn between_is_the_highest_part_that_differs() {
        for (new, bump) in [("2.0.0", Bump::Major), ("1.3.0", Bump::Minor), ("1.2.3", Bump::Patch)]
        {
            assert_eq!(Bump::between(&version("1.2.3-rc.1"), &version(new)), bump);
        }
    }

    #[test]
    fn bumps_raise_versions() {
        use ZeroMajor::{Literal, Shift};
        for (old, zero, expected) in [
            ("1.2.3+7", Shift, ["1.2.3+7", "1.2.4", "1.3.0", "2.0.0"]),
            ("0.2.3", Shift, ["0.2.3", "0.2.4", "0.2.4", "0.3.0"]),
            ("0.2.3", Literal, ["0.2.3", "0.2.4", "0.3.0", "1.0.0"]),
            ("1.0.0-b.1", Shift, ["1.0.0-b.1", "1.0.0", "1.0.0", "1.0.0"]),
            ("1.0.1-b.0", Shift, ["1.0.1-b.0", "1.0.1", "1.1.0", "2.0.0"]),
            ("0.3.0-b.0", Shift, ["0.3.0-b.0", "0.3.0", "0.3.0", "0.3.0"]),
        ] {
            let raised = Bump::ALL.map(|bump| raise(&version(old), bump, zero));
            assert_eq!(raised, expected.map(|new| Some(version(new))), "{old}");
        }
        assert_eq!(raise(&Version::new(u64::MAX, 0, 0), Bump::Major, Shift), None);
    }

    #[test]
    fn prereleases_count_up() {
        for (old, new) in [
            ("1.0.0-beta.9+7", Some("1.0.0-beta.10")),
            ("1.0.0-beta", Some("1.0.0-beta.0")),
            ("1.0.0-1.2.rc", Some("1.0.0-1.3.rc")),
            ("1.0.0", Some("1.0.1-0")),
            ("1.0.0-18446744073709551615", None),
        ] {
            assert_eq!(next_prerelease(&version(old)), new.map(version), "{old}");
        }
    }
}
