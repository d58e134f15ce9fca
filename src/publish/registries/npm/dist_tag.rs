//! The dist-tag of an upload. Only the highest stable version may ask for `latest`.

use crate::version::Version;

const LATEST: &str = "latest";

/// `wished` is the manifest's `publishConfig.tag`, and `highest` the registry's stable version.
pub(super) fn of(
    version: &Version,
    channel: Option<&str>,
    wished: Option<&str>,
    highest: Option<&Version>,
) -> String {
    let wished = wished.filter(|tag| *tag != LATEST);
    let identifier = version.pre.split('.').next().filter(|first| !first.is_empty());
    // A stable version that is told `latest` goes by the usual rule, which still spares a backport.
    let named = channel.or(wished).filter(|tag| *tag != LATEST || identifier.is_some());
    match named.or(identifier) {
        Some(name) => usable(name),
        None if highest.is_some_and(|highest| highest.cmp_precedence(version).is_gt()) => {
            format!("release-{}.{}", version.major, version.minor)
        }
        None => LATEST.into(),
    }
}

/// `name` in the letters that a tag may have, and unlike `latest` or any range.
fn usable(name: &str) -> String {
    let name = name.replace(|it: char| !it.is_ascii_alphanumeric() && !"._".contains(it), "-");
    // `v2`, `x` and `1.x` are all ranges.
    let mut rest = name.trim_start_matches('v').chars();
    let is_word = match rest.next() {
        Some('x' | 'X') => rest.next().is_some_and(|second| second.is_ascii_alphabetic()),
        first => first.is_some_and(|first| first.is_ascii_alphabetic()),
    };
    if is_word && name != LATEST { name } else { format!("pre-{name}") }
}
