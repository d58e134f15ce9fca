//! Version arithmetic, and ranges as each package manager reads them. Nothing here does I/O.

mod bump;
mod comparator;
mod dialect;
mod follow;
pub(crate) mod python;

pub use bump::Bump;
pub(crate) use bump::{ZeroMajor, next_prerelease, raise};
pub(crate) use dialect::Dialect;
pub(crate) use semver::Version;

/// Major, minor and patch, for rules that treat them by position.
fn parts(version: &Version) -> [u64; 3] {
    [version.major, version.minor, version.patch]
}

/// The version that has these parts and nothing more.
fn stable([major, minor, patch]: [u64; 3]) -> Version {
    Version::new(major, minor, patch)
}

/// Whether `version` is a prerelease of the stable version `release`.
fn previews(version: &Version, release: &Version) -> bool {
    !version.pre.is_empty() && release.pre.is_empty() && parts(version) == parts(release)
}

/// The first stable version whose part at `index` is one higher. `None` on overflow.
fn step(version: &Version, index: usize) -> Option<Version> {
    let mut parts = parts(version);
    parts[index] = parts[index].checked_add(1)?;
    parts[index + 1..].fill(0);
    Some(stable(parts))
}

#[cfg(test)]
fn version(text: &str) -> Version {
    text.parse().expect("tests name valid versions")
}
