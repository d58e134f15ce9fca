//! Keys of monochange whose feature `mc` does not have. None is ignored in silence.

use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::text::{Document, Entry, Node, Source, Value};

#[derive(Debug, Problem, thiserror::Error)]
enum Lacking {
    #[error("`mc` does not support `{0}`, and ignores it")]
    #[diagnostic(severity(Warning), help("remove it; versions and tags are the same without it"))]
    Harmless(String),
    #[error("`mc` does not support `{0}`, which would change a version or a tag")]
    #[diagnostic(help("remove it, or keep to monochange for this repository"))]
    Decisive(String),
}

/// A dotted path in which `*` stands for any key, `a|b` for either and `**` for any keys; lists
/// are looked through. Then the value that asks for nothing, if there is one.
type Key = (&'static str, Option<&'static str>);

const HARMLESS: &[Key] = &[
    ("package|group.*.bump_ceiling|classification_enforced", None),
    ("package.*.cli|values|display_version", None),
    ("version_scheme", None),
    ("ecosystems.*.semver_checks", None),
    ("changelog.streams|outputs", None),
    ("changelog.types.*.stream", None),
    ("changesets.classification", None),
    ("prerelease.release_notes", Some("true")),
    ("source.pull_requests.verified_commits", Some("false")),
    ("source.releases.attestations", Some("false")),
    ("source.releases.changelog_output", Some("default")),
    ("package|ecosystems.*.publish.timeout", None),
    ("package|ecosystems.*.publish.fail_on_duplicate", Some("false")),
    ("package|ecosystems.*.publish.flow", Some("direct")),
    ("package|ecosystems.*.publish.trusted_publishing.mode", Some("required")),
];

const DECISIVE: &[Key] = &[
    ("group.*.packages.max_bump", Some("major")),
    ("**.versioned_files.missing_field_behavior", Some("ignore")),
    ("**.versioned_files.value_template", None),
];

/// Reports the keys above and takes them out, so that they do not count as unknown too.
pub(super) fn remove(document: &mut Document, problems: &mut Diagnostics) {
    let harmless: fn(String) -> Lacking = Lacking::Harmless;
    for (keys, problem) in [(HARMLESS, harmless), (DECISIVE, Lacking::Decisive)] {
        for (path, neutral) in keys {
            let path: Vec<_> = path.split('.').collect();
            take(&mut document.root, &path, &mut |entry| {
                if neutral.is_none_or(|neutral| !says_only(&entry.node, neutral)) {
                    problems.push(report(&document.source, entry, problem));
                }
            });
        }
    }
}

/// Whether `node` is `value`, or a table of nothing else.
fn says_only(node: &Node, value: &str) -> bool {
    match &node.value {
        Value::Table(entries) => entries.iter().all(|entry| says_only(&entry.node, value)),
        Value::Bool(flag) => flag.to_string() == value,
        _ => node.as_str() == Some(value),
    }
}

fn report(source: &Source, entry: Entry, problem: fn(String) -> Lacking) -> Diagnostic {
    source.report(entry.key_span, problem(entry.key))
}

fn take(node: &mut Node, path: &[&str], found: &mut impl FnMut(Entry)) {
    let matches =
        |part: &str, entry: &Entry| part == "*" || part.split('|').any(|key| key == entry.key);
    match (&mut node.value, path) {
        (Value::List(items), _) => items.iter_mut().for_each(|item| take(item, path, found)),
        (Value::Table(entries), [last]) => {
            entries.edit().extract_if(.., |entry| matches(last, entry)).for_each(found)
        }
        (Value::Table(entries), ["**", next, rest @ ..]) => {
            for entry in entries.edit() {
                let path = if matches(next, entry) { rest } else { path };
                take(&mut entry.node, path, found);
            }
        }
        (Value::Table(entries), [first, rest @ ..]) => {
            for entry in entries.edit().iter_mut().filter(|entry| matches(first, entry)) {
                take(&mut entry.node, rest, found);
            }
        }
        _ => {}
    }
}
