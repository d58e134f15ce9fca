//! PEP 440 versions, as far as they have a twin in semantic versioning.
//!
//! `1.1.0b0` is `1.1.0-beta.0`, `1.1.0.dev3` is `1.1.0-dev.3` and `1.0.0.post1` is `1.0.0+post.1`.

mod specifier;

use pep440_rs::PrereleaseKind;
use semver::{BuildMetadata, Prerelease, Version};

pub(crate) use specifier::as_locked;
pub(super) use specifier::{allows, follow};

/// `None` for text that is no version, or has an epoch, a local part or a fourth number.
pub(crate) fn read(text: &str) -> Option<Version> {
    let written: pep440_rs::Version = text.parse().ok()?;
    let numbers = written.release();
    if written.epoch() != 0 || written.is_local() || numbers.iter().skip(3).any(|&part| part != 0) {
        return None;
    }
    let pre = written.pre().map(|pre| match pre.kind {
        PrereleaseKind::Alpha => format!("alpha.{}", pre.number),
        PrereleaseKind::Beta => format!("beta.{}", pre.number),
        PrereleaseKind::Rc => format!("rc.{}", pre.number),
    });
    let post = written.post().map(|number| format!("post.{number}"));
    let dev = written.dev().map(|number| format!("dev.{number}"));
    // `1.0.post1.dev0` comes after 1.0, where no prerelease can.
    if post.is_some() && dev.is_some() {
        return None;
    }
    Some(Version {
        pre: Prerelease::new(&pre.into_iter().chain(dev).collect::<Vec<_>>().join(".")).ok()?,
        build: BuildMetadata::new(&post.unwrap_or_default()).ok()?,
        ..super::stable([0, 1, 2].map(|index| numbers.get(index).copied().unwrap_or(0)))
    })
}

/// `version` in PEP 440, if that has a way to say it. A snapshot becomes a `.dev` release.
pub(crate) fn spell(version: &Version) -> Option<pep440_rs::Version> {
    let twin = || {
        let text = version.to_string().replace("+post.", ".post");
        // PEP 440 takes `-pre.1` and `-1` too, but as versions that would be read back as others.
        text.parse().ok().filter(|_| read(&text).as_ref() == Some(version))
    };
    let snapshot = || {
        let mut words = version.pre.split(['.', '-']);
        let moment = words.find_map(|word| word.parse().ok().filter(|_| is_moment(word)))?;
        Some(pep440_rs::Version::new(super::parts(version)).with_dev(Some(moment)))
    };
    twin().or_else(snapshot)
}

/// Whether a number is as long as a time in milliseconds, or a date and a time to the second.
fn is_moment(number: &str) -> bool {
    matches!(number.len(), 13 | 14)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::version::version;

    #[test]
    fn versions_are_read_and_spelt() {
        for (written, meant, spelt) in [
            ("1.2", "1.2.0", "1.2.0"),
            ("v2024.01.3.0", "2024.1.3", "2024.1.3"),
            ("1.1.0b0", "1.1.0-beta.0", "1.1.0b0"),
            ("1.0-RC1", "1.0.0-rc.1", "1.0.0rc1"),
            ("1.0.0.dev0", "1.0.0-dev.0", "1.0.0.dev0"),
            ("1.0.0a1.dev2", "1.0.0-alpha.1.dev.2", "1.0.0a1.dev2"),
            ("1.0.0.post1", "1.0.0+post.1", "1.0.0.post1"),
        ] {
            assert_eq!(read(written), Some(version(meant)));
            assert_eq!(spell(&version(meant)).unwrap().to_string(), spelt);
        }
    }

    #[test]
    fn what_has_no_twin_is_refused() {
        for text in ["1!2.0", "1.2.3.4", "1.0+local", "1.0.post1.dev0", "next", ""] {
            assert_eq!(read(text), None, "{text}");
        }
        for text in ["1.0.0-next.0", "1.0.0-pre.0", "1.0.0-1", "1.0.0-beta", "1.0.0+7"] {
            assert_eq!(spell(&version(text)), None, "{text}");
        }
    }

    #[test]
    fn a_snapshot_is_a_dev_release() {
        let spelt = spell(&version("0.0.0-canary-20300102000000")).unwrap();
        assert_eq!(spelt.to_string(), "0.0.0.dev20300102000000");
    }
}
