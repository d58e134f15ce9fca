//! The commits of a branch that cancel each other.

use std::collections::HashMap;

use crate::diagnostic::Result;
use crate::git::{Commit, Logged, Repository};

/// For each revert and each commit that one undoes, the place in `log` of the other.
pub(super) fn pairs(
    repository: &Repository,
    base: &str,
    log: &[Logged],
) -> Result<HashMap<usize, usize>> {
    let mut pairs = HashMap::new();
    // The newest first, so that a commit stands again once its revert is reverted.
    for (at, Logged { commit, .. }) in log.iter().enumerate().rev() {
        let (sha, subject) = (reverted_sha(commit), reverted_subject(commit));
        if pairs.contains_key(&at) || sha.or(subject).is_none() {
            continue;
        }
        let latest = |fits: &dyn Fn(&Commit) -> bool| {
            (0..at).rfind(|earlier| !pairs.contains_key(earlier) && fits(&log[*earlier].commit))
        };
        let mut undone = sha.and_then(|sha| latest(&|earlier| earlier.sha.starts_with(sha)));
        // A rebase leaves the old hash in the message.
        if undone.is_none() && !sha.map_or(Ok(false), |sha| repository.descends(base, sha))? {
            undone = latest(&|earlier| {
                let is_reapplied = commit.subject().starts_with("Reapply");
                subject.is_some()
                    && subject
                        == if is_reapplied {
                            reverted_subject(earlier)
                        } else {
                            Some(earlier.subject())
                        }
            });
        }
        pairs.extend(undone.into_iter().flat_map(|undone| [(at, undone), (undone, at)]));
    }
    Ok(pairs)
}

fn reverted_sha(commit: &Commit) -> Option<&str> {
    let rest = commit.message.lines().find_map(|line| line.strip_prefix("This reverts commit "))?;
    rest.split(|digit: char| !digit.is_ascii_hexdigit()).next().filter(|sha| sha.len() >= 4)
}

/// What follows `Revert`, `revert:`, or the `Reapply` that git writes for the revert of a revert.
fn reverted_subject(commit: &Commit) -> Option<&str> {
    let (word, rest) = commit.subject().split_once(' ')?;
    let quoted = || Some(rest.strip_prefix('"')?.rsplit_once('"')?.0);
    match word.to_lowercase().as_str() {
        "revert" | "reapply" => quoted(),
        "revert:" => quoted().or(Some(rest)),
        _ => None,
    }
}
